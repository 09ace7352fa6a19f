import { fstatSync } from 'node:fs';
import { basename } from 'node:path';
import { isatty } from 'node:tty';
import type { RunIdentity } from '@llm-proxy/audit';
import { homeOf, realPath, UsageError, type SecretCheck } from '@llm-proxy/base';
import { prepareSandbox, refuseMountsInside, SANDBOXES, type Launch, type SandboxRequest } from '@llm-proxy/sandbox';
import { type Changes } from '@llm-proxy/workspace';
import { connectControl, RemoteLog } from '../proxy-process/control.ts';
import { debugProgramVersions } from '../debug-lines.ts';
import type { ExecResult } from '../options/library-types.ts';
import type { Sources } from '../options/sources.ts';
import { refusePortClash } from '../settings/services.ts';
import { guardedPaths } from '../state/guarded-paths.ts';
import { keepKeyCommandsFrom } from '../state/key-command-paths.ts';
import { type RunState, type RunStore } from '../state/run-store.ts';
import { RUNTIME_ROOT, runtimeFiles } from '../state/runtime-dir.ts';
import { bridgeEnv, socketMounts } from './bridge-env.ts';
import { isEmpty, linesOf, summaryOf } from './changes.ts';
import { configPaths } from './guard-config.ts';
import type { ResolvedCommand } from './resolve-command.ts';

export interface CommandContext {
  run: RunIdentity;
  store: RunStore;
  sources: Sources;
  checkSecrets: SecretCheck;
  warn: (message: string) => void;
  /** Standard input was where the key came from, and could be read again. */
  stdinHeldKey?: boolean;
  /** Takes the changes of a command that ends in an error; by default they are warnings. */
  onFailure?: (changes: Changes) => void;
  onStart?: (start: CommandStart) => void;
}

export interface CommandStart extends RunIdentity {
  workspace: string;
  workdir: string;
}

export type PreparedCommand = (state: RunState, proxyEnded: Promise<unknown>) => Promise<ExecResult>;

/** Checks all that can be checked before a run exists, so that a mistake leaves nothing behind. */
export async function prepareCommand(resolved: ResolvedCommand, context: CommandContext): Promise<PreparedCommand> {
  const { store, sources, checkSecrets, warn } = context;
  const { request, writable } = resolved;
  debugProgramVersions([resolved.sandbox, 'socat', 'git'], sources.env, writable);
  await refuseSecrets(request, checkSecrets);
  refuseMountsInside(request.mounts, [store.runsDir, store.workspacesDir, RUNTIME_ROOT]);
  const hidden = [homeOf(sources.env), store.stateDir, store.runsDir, store.workspacesDir, RUNTIME_ROOT, '/run'];
  const runSandbox = await prepareSandbox(SANDBOXES[resolved.sandbox], request, {
    checkSecrets,
    warn,
    hidden,
    storage: store.storageOf(context.run),
  });

  return async (state, proxyEnded) => {
    const port = resolved.port ?? state.port;
    refusePortClash(port, state.egress !== undefined, state.services ?? []);
    const { stdio, onTerminal } = chooseStreams(resolved, state, context);
    await keepKeyCommandsFrom(writable);
    const watcher = resolved.stopAtLimit ? await connectControl(state) : undefined;
    const budgetSpent = (await watcher?.watchBudget())?.spent;
    const log = new RemoteLog(state);
    const command = { type: 'command', program: basename(request.command[0] ?? ''), folder: request.workdir } as const;
    void log.tell(command);
    context.onStart?.({ ...context.run, workspace: request.workspace ?? 'live', workdir: request.workdir });
    let changes: Changes | undefined;
    let isRecorded = false;
    const result = await runSandbox({
      guardedUnder: (roots) => {
        const guarded = guardedPaths(store, state, roots);
        return { ...guarded, readOnly: [...configPaths(sources, writable), ...guarded.readOnly] };
      },
      emptyFile: runtimeFiles(state.runtimeDir).empty,
      sockets: socketMounts(state),
      env: bridgeEnv({ ...state, port }),
      scratchRoot: state.runtimeDir,
      stdio,
      supervision: { ...resolved, timeoutMs: resolved.timeout, onTerminal, proxyEnded, budgetSpent },
      onChanges: async (all) => {
        changes = isEmpty(all) ? undefined : all;
        isRecorded = changes !== undefined && (await log.tell({ type: 'workspace', ...summaryOf(changes) }));
      },
    })
      .then(async (ended) => (await log.tell({ ...command, exitCode: ended.exitCode }), ended))
      .catch((error: unknown) => {
        if (changes && context.onFailure) context.onFailure(changes);
        else if (changes) linesOf(changes).forEach((line) => warn(line));
        throw error;
      })
      .finally(() => (watcher?.close(), log.close()));
    if (changes && !isRecorded) linesOf(changes).forEach((line) => warn(line));
    return { ...result, ...(changes && { changes }) };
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

function chooseStreams(
  { stdio }: ResolvedCommand,
  state: RunState,
  context: CommandContext,
): Pick<Launch, 'stdio' | 'onTerminal'> {
  if (stdio === 'capture') return { stdio: ['pipe', 'pipe', 'pipe'], onTerminal: false };
  const holdsKey =
    fstatSync(0).isFile() && (context.stdinHeldKey || state.secretFiles.includes(realPath('/dev/stdin') ?? ''));
  return { stdio: [holdsKey ? 'ignore' : 0, 1, 2], onTerminal: [0, 1, 2].some(isatty) };
}
