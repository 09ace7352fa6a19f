import { join } from 'node:path';
import { uniqueSuffix, type Environment } from '@llm-proxy/base';
import { LLM_PORT } from '@llm-proxy/sandbox';
import { discardWork, hasStoredWork, removeTree } from '@llm-proxy/workspace';
import { LlmProxyManager } from '../manager.ts';
import type { RunOptions, RunResult } from '../options/library-types.ts';
import { DEMO } from '../options/proxy-values.ts';
import { readSandboxOptions } from '../sandboxing/resolve-command.ts';
import { openSourcesAndStore } from '../state/sources-and-store.ts';
import { diagnose, pathsIn, type SandboxContents } from './diagnose.ts';
import type { CheckResult } from './check-result.ts';

const LINES_SHOWN = 15;
const MAX_LINE_LENGTH = 300;
const BYTES_READ = 256 * 1024;

/** Starts the command under a shell, as an agent's tool does. The sandbox is then not fitted to the command's name. */
const AS_A_CHILD = ['sh', '-c', 'exec 2>&1; "$@"', 'sh'];
/** Prints those of its arguments that do not exist, and then the names of all variables. */
const LIST_CONTENTS = ['sh', '-c', 'for path; do [ -e "$path" ] || echo "$path"; done; env | sed "s/=.*//"', 'sh'];

/** Runs a project's command as an agent would, with no LLM, and says what the sandbox lacked. */
export async function checkCommand(options: RunOptions, env: Environment): Promise<CheckResult[]> {
  const { store, sources } = await openSourcesAndStore(options, env);
  const { port = LLM_PORT, noHostTools, workspace } = readSandboxOptions(options, sources);
  const warnings = new Set<string>();
  const manager = new LlmProxyManager({ stateDir: store.stateDir, env, onWarning: (text) => warnings.add(text) });
  // The real state folder is used so that the same files are hidden, but the trial takes no real run's place.
  const runId = `doctor-${uniqueSuffix()}`;
  const folder = join(store.runsDir, runId);
  const own = {
    runId,
    attempt: 0,
    upstream: DEMO,
    auditLog: join(folder, 'audit.jsonl'),
    socket: `/tmp/llm-proxy-${runId}.sock`,
  };
  const run = (command: string[]): Promise<RunResult> =>
    manager.run({
      ...options,
      ...own,
      session: undefined,
      noSession: true,
      command,
      stdio: 'capture',
      forwardSignals: true,
    });

  try {
    const { exitCode, timedOut, stdout, stderr } = await run([...AS_A_CHILD, ...options.command]);
    const results: CheckResult[] = [...warnings].map((message) => ({ check: 'sandbox', status: 'warn', message }));
    if (exitCode === 0) return [...results, { check: 'command', status: 'ok', message: 'It passes in the sandbox.' }];

    // eslint-disable-next-line no-control-regex
    const output = (stdout + stderr).slice(-BYTES_READ).replace(/\x1b\[[\d;]*m|\r/g, '');
    const probe = await run([...LIST_CONTENTS, ...pathsIn(output)]);
    const probeLines = probe.stdout.split('\n');
    const contents: SandboxContents = {
      missingPaths: probeLines.filter((line) => line.startsWith('/')),
      variables: probeLines,
    };
    const cures = diagnose({ output, hostEnv: env, bridgePort: port, noHostTools }, contents);
    const ending = timedOut ? 'It reached --timeout.' : `It exited with ${exitCode}.`;
    const advice =
      cures.length === 0 ? ' Nothing in its output points at the sandbox: check that it passes on the host.' : '';
    return [
      ...results,
      ...lastLinesOf(output).map((message): CheckResult => ({ check: 'output', status: 'warn', message })),
      { check: 'command', status: 'fail', message: ending + advice },
      ...cures.map((message): CheckResult => ({ check: 'missing', status: 'fail', message })),
    ];
  } finally {
    // Nobody will apply a trial's copy, so it is dropped. Changes in the real folder stay, as after any run.
    if (workspace === 'copy') await discardWork(store.storageOf(own), env);
    if (!hasStoredWork(store.storageOf(own))) removeTree(folder);
  }
}

function lastLinesOf(output: string): string[] {
  const lines = output.split('\n').filter((line) => line.trim());
  return lines.slice(-LINES_SHOWN).map((line) => line.replaceAll('\t', '  ').slice(0, MAX_LINE_LENGTH));
}
