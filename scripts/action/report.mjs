// The GitHub Action's last step, which also runs when the command failed or the job was cancelled.
import { execFileSync } from 'node:child_process';
import { appendFileSync, writeFileSync } from 'node:fs';
import { LlmProxyManager } from '../../dist/index.js';

const { STATE_DIR: stateDir, GITHUB_OUTPUT, GITHUB_STEP_SUMMARY } = process.env;
const manager = new LlmProxyManager({ stateDir, config: '/dev/null' });
const [run] = await manager.list();

if (run) {
  // After a cancel the proxy may still be sealing its log.
  const { runId, costUsd, auditLogPath, head } = await manager.stop(run);
  const cost = costUsd?.toFixed(12).replace(/\.?0+$/, '') ?? '';
  const outputs = { 'run-id': runId, cost, 'audit-log': auditLogPath, head };
  for (const [name, value] of Object.entries(outputs)) appendFileSync(GITHUB_OUTPUT, `${name}=${value}\n`);
  const cli = `${import.meta.dirname}/../../dist/llm-proxy-manager.cjs`;
  appendFileSync(
    GITHUB_STEP_SUMMARY,
    execFileSync(process.execPath, [cli, 'report', '--config=/dev/null', '--markdown', auditLogPath]),
  );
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
  }
}
