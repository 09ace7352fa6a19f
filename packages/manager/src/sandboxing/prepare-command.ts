import { fstatSync } from 'node:fs';
import { isatty } from 'node:tty';
import {
  homeOf,
  parseDuration,
  quoted,
  realPath,
  UsageError,
  type Environment,
  type SecretCheck,
} from '@llm-proxy/base';
import {
  EGRESS_CA,
  EGRESS_SOCKET,
  LLM_SOCKET,
  prepareSandbox,
  refuseMountsInside,
  resolveRequest,
  SANDBOXES,
  type ExecResult,
  type Launch,
  type Mount,
  type SandboxRequest,
} from '@llm-proxy/sandbox';
import type { SandboxOptions } from '../options/library-types.ts';
import type { RunState, RunStore } from '../state/run-store.ts';
import { RUNTIME_ROOT, runtimeFiles } from '../state/runtime-dir.ts';
import { bridgeEnv } from './bridge-env.ts';

export interface CommandContext {
  store: RunStore;
  env: Environment;
  checkSecrets: SecretCheck;
  warn: (message: string) => void;
  /** Standard input was where the key came from, and could be read again. */
  stdinHeldKey?: boolean;
}

export type PreparedCommand = (state: RunState, hostEnded: Promise<unknown>) => Promise<ExecResult>;

/** Checks all that can be checked before a run exists, so that a mistake leaves nothing behind. */
export async function prepareCommand(options: SandboxOptions, context: CommandContext): Promise<PreparedCommand> {
  const { store, env: hostEnv, checkSecrets } = context;
  const kind = options.sandbox ?? 'bwrap';
  const prepare = Object.hasOwn(SANDBOXES, kind) ? SANDBOXES[kind] : undefined;
  if (!prepare)
    throw new UsageError(`--sandbox must be one of ${Object.keys(SANDBOXES).join(', ')}; got ${quoted(kind)}.`);
  const timeoutMs = options.timeout === undefined ? undefined : parseDuration(options.timeout, '--timeout');
  const request = resolveRequest(options, hostEnv);
  await refuseSecrets(request, checkSecrets);
  refuseMountsInside(request.mounts, [store.runsDir, RUNTIME_ROOT]);
  const runSandbox = await prepareSandbox(prepare, request, checkSecrets);

  return (state, hostEnded) => {
    const { stdio, onTerminal } = chooseStreams(options, state, context);
    return runSandbox({
      protections: {
        secret: privatePaths(store, [state, ...store.all()]),
        unasked: [homeOf(hostEnv), store.stateDir, '/run'],
        readOnly: [],
        emptyFile: runtimeFiles(state.runtimeDir).empty,
      },
      sockets: socketMounts(state),
      env: bridgeEnv(state),
      scratchRoot: state.runtimeDir,
      stdio,
      supervision: { ...options, timeoutMs, onTerminal, hostEnded },
      warn: context.warn,
    });
  };
}

async function refuseSecrets({ command, env }: SandboxRequest, check: SecretCheck): Promise<void> {
  const [inCommand, ...inValues] = await check([[...command, ...Object.keys(env)].join(' '), ...Object.values(env)]);
  if (inCommand)
    throw new UsageError('The command line holds the key or an injected credential. Leave it out: the proxy adds it.');
  const name = Object.keys(env)[inValues.indexOf(true)];
  if (name)
    throw new UsageError(`--env ${name} holds the key or an injected credential. Leave it out: the proxy adds it.`);
}

/** The files alone, not their folder: with --socket the folder may hold anything. */
function socketMounts({ socketPath, egress }: RunState): Mount[] {
  const files = {
    [LLM_SOCKET]: socketPath,
    ...(egress && { [EGRESS_SOCKET]: egress.socketPath, [EGRESS_CA]: egress.caBundlePath }),
  };
  return Object.entries(files).map(([target, source]) => ({ source, target, writable: false, role: 'socket' }));
}

/** The logs, sockets and key files of these runs. */
function privatePaths(store: RunStore, runs: RunState[]): string[] {
  const roots = [store.runsDir, RUNTIME_ROOT];
  const paths = runs.flatMap((run) => [run.auditLogPath, run.socketPath, ...run.secretFiles]);
  return [...roots, ...paths.filter((path) => !roots.some((root) => path.startsWith(`${root}/`)))];
}

function chooseStreams(
  { stdio }: SandboxOptions,
  state: RunState,
  context: CommandContext,
): Pick<Launch, 'stdio' | 'onTerminal'> {
  if (stdio === 'capture') return { stdio: ['pipe', 'pipe', 'pipe'], onTerminal: false };
  const holdsKey =
    fstatSync(0).isFile() && (context.stdinHeldKey || state.secretFiles.includes(realPath('/dev/stdin') ?? ''));
  return { stdio: [holdsKey ? 'ignore' : 0, 1, 2], onTerminal: [0, 1, 2].some(isatty) };
}
