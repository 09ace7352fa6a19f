// Runs several tasks at once, each in its own copy of the current repository, and puts each result on a branch.
//
// It needs Node 24, and a package.json with "type": "module". docs/reference/library.md says how to install the library.
//   node many-tasks.ts "fix the failing test" "add a README"
import { LlmProxyError, LlmProxyManager } from 'llm-proxy-manager';

const manager = new LlmProxyManager();
const batch = Date.now().toString(36);

async function runTask(task: string, index: number): Promise<string> {
  const runId = `${batch}-${index + 1}`;
  const { exitCode, summary } = await manager.run({
    runId,
    command: ['claude', '-p', task],
    workspace: 'copy',
    maxCost: 2,
    timeout: '30m',
    stdio: 'capture',
  });
  const cost = `$${summary.costUsd?.toFixed(4) ?? '?'}`;
  // A command that fails is a result, and its copy is kept.
  if (exitCode !== 0) return `failed with ${exitCode} after ${cost}; see diff --run-id ${runId}`;

  const changes = await manager.apply({ runId, branch: `agent/${runId}` });
  return `${changes.at(-1)?.branch ?? 'no change'}, for ${cost}`;
}

async function report(task: string, index: number): Promise<void> {
  try {
    console.log(`${task}: ${await runTask(task, index)}`);
  } catch (error) {
    // One task's error must not end the others.
    if (!(error instanceof LlmProxyError)) throw error;
    console.error(`${task}: ${error.message}`);
    process.exitCode = 1;
  }
}

await Promise.all(process.argv.slice(2).map(report));
