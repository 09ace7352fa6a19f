// Joins a command to a run: gives the sandbox package the run's sockets and the paths to protect, and logs the command.
import { existsSync, fstatSync } from 'node:fs';
import { basename } from 'node:path';
import { isatty } from 'node:tty';
import type { RunIdentity } from '@llm-proxy/audit';
import { homeOf, realPath, UsageError, type SecretCheck } from '@llm-proxy/base';
import {
  prepareSandbox,
  refuseMountsInside,
  SANDBOXES,
  type Launch,
  type RunInSandbox,
  type RunResources,
  type SandboxRequest,
} from '@llm-proxy/sandbox';
import { type Changes } from '@llm-proxy/workspace';
import { connectControl, RemoteLog } from '../proxy-process/control.ts';
import { debugProgramVersions } from '../debug-lines.ts';
import type { ExecResult } from '../options/library-types.ts';
import type { Sources } from '../options/sources.ts';
import { refusePortClash, refusePublishClash } from '../settings/services.ts';
import { cacheNotesFolderOf, guardedPaths } from '../state/guarded-paths.ts';
import { protectKeyCommandsFrom } from '../state/key-command-paths.ts';
import { type RunState, type RunStore } from '../state/run-store.ts';
import { RUNTIME_ROOT, runtimeFiles } from '../state/runtime-dir.ts';
import { openAttachments, warningForResume, type Attachments } from './attachments.ts';
import { bridgeEnv, socketMounts } from './bridge-env.ts';
import { isEmpty, changeLinesOf, changeSummaryOf } from './changes.ts';
import { configPaths } from './guard-config.ts';
import type { ResolvedCommand } from './resolve-command.ts';

export interface CommandContext {
  run: RunIdentity;
  store: RunStore;
  sources: Sources;
  checkSecrets: SecretCheck;
  warn: (message: string) => void;
  onNotice?: (message: string) => void;
  /** Whether the key was read from standard input. */
  stdinHeldKey?: boolean;
  /** Is given the changes of a command that ends in an error. Without it, they are printed as warnings. */
  onFailure?: (changes: Changes) => void;
  onStart?: (start: CommandStart) => void;
}

export interface CommandStart extends RunIdentity {
  workspace: string;
  workdir: string;
}

export type PreparedCommand = (state: RunState, proxyEnded: Promise<unknown>) => Promise<ExecResult>;

export const runFoldersOf = (store: RunStore): string[] => [
  store.runsDir,
  store.workspacesDir,
  store.sessionsDir,
  RUNTIME_ROOT,
];

/** The folders that stay hidden when a folder around them is mounted. */
export const hiddenFoldersOf = (store: RunStore, { env }: Sources): string[] => [
  homeOf(env),
  store.stateDir,
  ...runFoldersOf(store),
  '/run',
];

/** Checks all that can be checked before a run exists, so that a mistake leaves nothing behind. */
export async function prepareCommand(resolved: ResolvedCommand, context: CommandContext): Promise<PreparedCommand> {
  const { store, sources, checkSecrets, warn } = context;
  const { request, writable } = resolved;
  const programs = resolved.sandbox === 'landlock' ? ['git'] : [resolved.sandbox, 'socat', 'git'];
  debugProgramVersions(programs, sources.env, writable);
  if (resolved.sandboxNotice) context.onNotice?.(resolved.sandboxNotice);
  await refuseSecrets(request, checkSecrets);
  refuseMountsInside(request.mounts, runFoldersOf(store));
  const runInSandbox = await prepareSandbox(SANDBOXES[resolved.sandbox], request, {
    checkSecrets,
    warn,
    hiddenFolders: hiddenFoldersOf(store, sources),
    storage: store.storageOf(context.run),
    notesFolder: cacheNotesFolderOf(store),
  });
  const resumeWarning = warningForResume(resolved);
  if (resumeWarning) warn(resumeWarning);
  return (state, proxyEnded) => runCommand(runInSandbox, resolved, context, state, proxyEnded);
}

/** Runs a prepared command in a run whose proxy listens, and records its start, changes and end in the run's log. */
async function runCommand(
  runInSandbox: RunInSandbox,
  resolved: ResolvedCommand,
  context: CommandContext,
  state: RunState,
  proxyEnded: Promise<unknown>,
): Promise<ExecResult> {
  const { request } = resolved;
  const port = resolved.port ?? state.port;
  refusePortClash(port, state.egress !== undefined, state.services ?? []);
  refusePublishClash(resolved.publish, port, state.egress !== undefined, state.services ?? []);
  const streams = chooseStreams(resolved, state, context);
  await protectKeyCommandsFrom(resolved.writable);
  const budgetConnection = resolved.stopAtLimit ? await connectControl(state) : undefined;
  const budgetWatch = await budgetConnection?.watchBudget();

  const log = new RemoteLog(state);
  const disconnect = (): void => {
    budgetConnection?.close();
    log.close();
  };
  const attachments = await openAttachments(resolved, context.store, state, log).catch((error: unknown) => {
    disconnect();
    throw error;
  });
  const record = { type: 'command', program: programName(request.command[0] ?? ''), folder: request.workdir } as const;
  void log.append(record);
  context.onStart?.({ ...context.run, workspace: request.workspace ?? 'live', workdir: request.workdir });
  for (const notice of attachments.notices) context.onNotice?.(notice);

  let changes: Changes | undefined;
  let changesAreLogged = false;
  const logChanges = async (found: Changes): Promise<void> => {
    if (isEmpty(found)) return;
    changes = found;
    changesAreLogged = await log.append({ type: 'workspace', ...changeSummaryOf(found) });
  };
  const resources = resourcesOf({ ...state, port }, context, resolved.writable, attachments);
  const supervision = {
    ...resolved,
    ...streams,
    timeoutMs: resolved.timeout,
    proxyEnded,
    budgetSpent: budgetWatch?.spent,
  };

  let result: ExecResult;
  try {
    result = await runInSandbox(resources, supervision, logChanges);
    await log.append({ ...record, exitCode: result.exitCode });
  } catch (error) {
    if (changes && context.onFailure) context.onFailure(changes);
    else if (changes) warnOfChanges(changes, context.warn);
    throw error;
  } finally {
    await attachments.close().finally(disconnect);
  }
  // The run's summary is read from the log, so the user would not otherwise hear of these changes.
  if (changes && !changesAreLogged) warnOfChanges(changes, context.warn);
  return { ...result, ...(changes && { changes }) };
}

/** For the log. A whole command line in quotes, or `TOKEN=...`, must not put a prompt or a secret there. */
function programName(firstWord: string): string {
  const [start = ''] = firstWord.split(/[\s=]/);
  return basename(existsSync(firstWord) ? firstWord : start);
}

function resourcesOf(
  state: RunState,
  { store, sources }: CommandContext,
  writable: string[],
  { sessionFolder, publishFolder, env }: Attachments,
): RunResources {
  return {
    guardedUnder: (roots) => {
      const guarded = guardedPaths(store, state, roots);
      return { ...guarded, readOnly: [...configPaths(sources, writable), ...guarded.readOnly] };
    },
    emptyFile: runtimeFiles(state.runtimeDir).empty,
    sockets: socketMounts(state),
    sessionFolder,
    publishFolder,
    waysOut: {
      // A run of an earlier release does not list its hosts, so any may be allowed.
      hosts: state.egress ? (state.egress.hosts ?? ['*']) : [],
      forwardedPorts: state.services?.map(({ port }) => port) ?? [],
    },
    env: { ...bridgeEnv(state), ...env },
    scratchRoot: state.runtimeDir,
  };
}

function warnOfChanges(changes: Changes, warn: (message: string) => void): void {
  for (const line of changeLinesOf(changes)) warn(line);
}

async function refuseSecrets({ command, env }: SandboxRequest, check: SecretCheck): Promise<void> {
  const names = Object.keys(env);
  const commandAndNames = [...command, ...names].join(' ');
  const [inCommand, ...inValues] = await check([commandAndNames, ...Object.values(env)]);
  if (inCommand)
    throw new UsageError('The command line holds the key or an injected credential. Leave it out: the proxy adds it.');
  const name = names[inValues.indexOf(true)];
  if (name)
    throw new UsageError(`--env ${name} holds the key or an injected credential. Leave it out: the proxy adds it.`);
}

function chooseStreams(
  { stdio }: ResolvedCommand,
  state: RunState,
  context: CommandContext,
): Pick<Launch, 'stdio' | 'onTerminal'> {
  if (stdio === 'capture') return { stdio: ['pipe', 'pipe', 'pipe'], onTerminal: false };
  // If standard input is the file that holds the key, the command could rewind it and read the key.
  const holdsKey =
    fstatSync(0).isFile() && (context.stdinHeldKey || state.secretFiles.includes(realPath('/dev/stdin') ?? ''));
  return { stdio: [holdsKey ? 'ignore' : 0, 1, 2], onTerminal: [0, 1, 2].some(isatty) };
}
