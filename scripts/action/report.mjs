// The GitHub Action's last step, which also runs when the command failed or the job was cancelled.
import { appendFileSync, writeFileSync } from 'node:fs';
import { LlmProxyManager } from '../../dist/index.js';
import { summarise } from './summarise.mjs';

const { STATE_DIR: stateDir, INPUT_BRANCH, GITHUB_OUTPUT } = process.env;
const manager = new LlmProxyManager({ stateDir, config: '/dev/null' });
const [run] = await manager.list();

if (run) {
  // After a cancel the proxy may still be sealing its log.
  const { runId, costUsd, usage, auditLogPath, head } = await manager.stop(run);
  const cost = costUsd?.toFixed(12).replace(/\.?0+$/, '') ?? '';
  const outputs = {
    'run-id': runId,
    cost,
    'audit-log': auditLogPath,
    head,
    'input-tokens': usage.inputTokens,
    'cache-read-tokens': usage.cacheReadTokens,
    'cache-write-tokens': usage.cacheWriteTokens,
    'output-tokens': usage.outputTokens,
  };
  for (const [name, value] of Object.entries(outputs)) appendFileSync(GITHUB_OUTPUT, `${name}=${value ?? ''}\n`);
  summarise();
  await handOverWork(run);
}

async function handOverWork(run) {
  try {
    const path = `${stateDir}/agent.patch`;
    writeFileSync(path, await manager.diff(run));
    appendFileSync(GITHUB_OUTPUT, `patch=${path}\n`);
  } catch (error) {
    if (error.code !== 'no_copy') throw error;
    // If the command was killed, the next step must not run git before this.
    await manager.apply(run);
    return;
  }
  if (INPUT_BRANCH?.trim()) await makeBranch(run);
}

async function makeBranch({ runId, attempt }) {
  try {
    const results = await manager.apply({ runId, attempt, branch: INPUT_BRANCH });
    appendFileSync(GITHUB_OUTPUT, `branch=${results.at(-1)?.branch ?? ''}\n`);
  } catch (error) {
    console.error(`llm-proxy-manager: ${error.message}`);
    process.exitCode = 1;
  }
}
