import { join } from 'node:path';
import { uniqueSuffix, type Environment } from '@llm-proxy/base';
import { LLM_PORT } from '@llm-proxy/sandbox';
import { discardWork, hasStoredWork, removeTree } from '@llm-proxy/workspace';
import { LlmProxyManager } from '../manager.ts';
import type { RunOptions, RunResult } from '../options/library-types.ts';
import { DEMO } from '../options/proxy-values.ts';
import { readSandboxOptions } from '../sandboxing/resolve-command.ts';
import { openScope } from '../state/scope.ts';
import { diagnose, pathsIn, type Inside } from './diagnose.ts';
import type { Finding } from './finding.ts';

const LINES_SHOWN = 15;
const BYTES_READ = 256 * 1024;

/** Starts the command as an agent's shell tool does, so that its name chooses nothing. */
const AS_A_CHILD = ['sh', '-c', 'exec 2>&1; "$@"', 'sh'];
const LOOK = ['sh', '-c', 'for path; do [ -e "$path" ] || echo "$path"; done; env | sed "s/=.*//"', 'sh'];

/** Runs a project's command as an agent would, with no LLM, and says what the sandbox lacked. */
export async function checkCommand(options: RunOptions, env: Environment): Promise<Finding[]> {
  const { store, sources } = await openScope(options, env);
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
    manager.run({ ...options, ...own, command, stdio: 'capture', forwardSignals: true });

  try {
    const { exitCode, timedOut, stdout, stderr } = await run([...AS_A_CHILD, ...options.command]);
    const findings: Finding[] = [...warnings].map((message) => ({ check: 'sandbox', status: 'warn', message }));
    if (exitCode === 0) return [...findings, { check: 'command', status: 'ok', message: 'It passes in the sandbox.' }];

    // eslint-disable-next-line no-control-regex
    const output = (stdout + stderr).slice(-BYTES_READ).replace(/\x1b\[[\d;]*m|\r/g, '');
    const said = (await run([...LOOK, ...pathsIn(output)])).stdout.split('\n');
    const inside: Inside = { missingPaths: said.filter((line) => line.startsWith('/')), variables: said };
    const cures = diagnose({ output, hostEnv: env, bridgePort: port, noHostTools }, inside);
    const ending = timedOut ? 'It reached --timeout.' : `It exited with ${exitCode}.`;
    const advice =
      cures.length === 0 ? ' Nothing in its output points at the sandbox: check that it passes on the host.' : '';
    const lastLines = output
      .split('\n')
      .filter((line) => line.trim())
      .slice(-LINES_SHOWN);
    return [
      ...findings,
      ...lastLines.map((line): Finding => ({
        check: 'output',
        status: 'warn',
        message: line.replaceAll('\t', '  ').slice(0, 300),
      })),
      { check: 'command', status: 'fail', message: ending + advice },
      ...cures.map((message): Finding => ({ check: 'missing', status: 'fail', message })),
    ];
  } finally {
    // A trial's copy is nobody's work. What it did in the real folder stays, as after any run.
    if (workspace === 'copy') await discardWork(store.storageOf(own), env);
    if (!hasStoredWork(store.storageOf(own))) removeTree(folder);
  }
}
