import { fstatSync } from 'node:fs';
import { isatty } from 'node:tty';
import { homeOf, realPath, UsageError, type SecretCheck } from '@llm-proxy/base';
import {
  CONTAINER_KINDS,
  EGRESS_CA,
  EGRESS_SOCKET,
  LLM_SOCKET,
  prepareSandbox,
  refuseMountsInside,
  resolveRequest,
  SANDBOXES,
  writableSources,
  type ExecResult,
  type Launch,
  type Mount,
  type SandboxRequest,
} from '@llm-proxy/sandbox';
import { CONTAINER_OPTIONS, SANDBOX_OPTIONS } from '../options/declared.ts';
import type { SandboxOptions } from '../options/library-types.ts';
import { refuseDefaultIn } from '../options/open-sources.ts';
import type { Values } from '../options/option.ts';
import type { Sources } from '../options/sources.ts';
import type { RunState, RunStore } from '../state/run-store.ts';
import { RUNTIME_ROOT, runtimeFiles } from '../state/runtime-dir.ts';
import { bridgeEnv } from './bridge-env.ts';
import { configPaths, refuseLinkedConfig } from './guard-config.ts';

export interface CommandContext {
  store: RunStore;
  sources: Sources;
  checkSecrets: SecretCheck;
  warn: (message: string) => void;
  /** Standard input was where the key came from, and could be read again. */
  stdinHeldKey?: boolean;
}

export type PreparedCommand = (state: RunState, hostEnded: Promise<unknown>) => Promise<ExecResult>;

/** A flag that chooses a sandbox with no image also sets aside what the file says of containers. */
export function readSandboxOptions(options: Partial<SandboxOptions>, sources: Sources): Values<typeof SANDBOX_OPTIONS> {
  const values = sources.read(SANDBOX_OPTIONS, options);
  if (options.sandbox === undefined || CONTAINER_KINDS.includes(values.sandbox)) return values;
  return { ...values, ...sources.withoutFile.read(CONTAINER_OPTIONS, options) };
}

/** Checks all that can be checked before a run exists, so that a mistake leaves nothing behind. */
export async function prepareCommand(options: SandboxOptions, context: CommandContext): Promise<PreparedCommand> {
  const { store, sources, checkSecrets } = context;
  const values = readSandboxOptions(options, sources);
  const request = resolveRequest({ ...values, command: options.command }, sources.env);
  const writable = writableSources(request.mounts);
  refuseDefaultIn(sources.withoutFile.read(SANDBOX_OPTIONS, options).workdir ?? '.', sources.file, sources.env);
  refuseLinkedConfig(sources, writable);
  await refuseSecrets(request, checkSecrets);
  refuseMountsInside(request.mounts, [store.runsDir, RUNTIME_ROOT]);
  const runSandbox = await prepareSandbox(SANDBOXES[values.sandbox], request, checkSecrets);

  return (state, hostEnded) => {
    const { stdio, onTerminal } = chooseStreams(options, state, context);
    const runs = [state, ...store.all()];
    return runSandbox({
      protections: {
        secret: privatePaths(store, runs),
        unasked: [homeOf(sources.env), store.stateDir, '/run'],
        readOnly: [...configPaths(sources, writable), ...runs.flatMap(({ configFile }) => configFile ?? [])],
        emptyFile: runtimeFiles(state.runtimeDir).empty,
      },
      sockets: socketMounts(state),
      env: bridgeEnv(state),
      scratchRoot: state.runtimeDir,
      stdio,
      supervision: { ...options, timeoutMs: values.timeout, onTerminal, hostEnded },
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
