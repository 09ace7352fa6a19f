// The life of one command, in two phases. `prepareSandbox` checks all that it can before a run exists. Once the run's
// proxy listens, `runInSandbox` opens the workspace, assembles the plan, runs the command and closes the workspace.
import { mkdtempSync } from 'node:fs';
import { basename, join } from 'node:path';
import {
  attempt,
  debug,
  debugStack,
  describeError,
  errorCode,
  isWithin,
  isWithinAny,
  ownTurn,
  quoted,
  realPath,
  type SecretCheck,
} from '@llm-proxy/base';
import {
  applyWork,
  chownTree,
  openWorkspace,
  planWorkspace,
  removeTree,
  rootsOf,
  survey,
  workdirInSandbox,
  type Changes,
  type MovedWorkspace,
  type Storage,
  type Workspace,
} from '@llm-proxy/workspace';
import { assemblePlan, type Protections } from './assemble-plan.ts';
import { prepareHome, type Home } from './home/prepare-home.ts';
import { ownIds } from './kinds/identity-files.ts';
import { guardRecords } from './plan/many-records.ts';
import { PUBLISH_FOLDER, SANDBOX_HOME } from './plan/places.ts';
import type { HostView, Mount, PreparedSandbox, Sandbox, SandboxRequest } from './plan/sandbox.ts';
import { runPlan } from './process/run-plan.ts';
import type { ExecResult, Supervision } from './process/supervise.ts';
import { offlineSettings, type WaysOut } from './tools/offline.ts';

/** The exit code of a command that succeeded, but left something that is not safe or did not come back. */
const EXIT_WORKSPACE_FAILED = 125;

export interface PrepareOptions {
  checkSecrets: SecretCheck;
  warn: (message: string) => void;
  /** Folders of the host that stay hidden when a folder around them is mounted. */
  hiddenFolders: string[];
  storage: Storage;
  notesFolder: string;
}

/** Paths of the host that belong to this run or to others. */
interface GuardedPaths {
  secret: string[];
  readOnly: string[];
  /** Past runs' logs and transcripts. */
  records: string[];
}

/** What a run supplies to its sandboxes. None of it exists until the run's proxy listens. */
export interface RunResources {
  /** Returns what to protect at or below these paths of the host. */
  guardedUnder: (roots: string[]) => GuardedPaths;
  /** The mask for a file that has no other text to show. */
  emptyFile: string;
  /** The run's sockets, which are the only ways out of the sandbox, and the gateway's certificates. */
  sockets: Mount[];
  /** The folder that keeps the agents' conversations, if the command has a session. */
  sessionFolder?: string;
  /** The folder in which the shim makes a socket for each published port, if there is one. */
  publishFolder?: string;
  waysOut: WaysOut;
  /** The variables that point clients at the bridge. */
  env: Record<string, string>;
  /** A private folder that is hidden from every sandbox. */
  scratchRoot: string;
}

/** `onChanges` is called however the command ended, unless the workspace could not be opened or closed. */
export type RunInSandbox = (
  resources: RunResources,
  supervision: Supervision,
  onChanges: (changes: Changes) => Promise<void>,
) => Promise<ExecResult>;

/** What the first phase hands to the second. */
interface CheckedCommand extends PrepareOptions {
  request: SandboxRequest;
  workspacePlan: Awaited<ReturnType<typeof planWorkspace>>;
  sandbox: PreparedSandbox;
}

type ClosedWorkspace = Awaited<ReturnType<Workspace['close']>>;

interface CommandResources extends RunResources {
  /** Returns a private folder that goes when the command has ended. */
  scratch: () => string;
}

interface RunProtections extends GuardedPaths, Protections {
  warnings: string[];
}

/** Checks all that can be checked without starting anything, and returns the step that runs the command. */
export async function prepareSandbox(
  kind: Sandbox,
  request: SandboxRequest,
  options: PrepareOptions,
): Promise<RunInSandbox> {
  await ownTurn();
  const { checkSecrets, storage } = options;
  const hiddenFolders = options.hiddenFolders.map((path) => realPath(path) ?? path);
  const project = survey(request, hiddenFolders);
  // The workspace's plan waits for git, and the sandbox looks for the host's tools in the meantime.
  const [workspacePlan, sandbox] = await Promise.all([
    planWorkspace(request, { project, hidden: hiddenFolders, storage, checkSecrets }),
    kind({ ...request, notesFolder: options.notesFolder }, project, checkSecrets),
  ]);
  const command = { ...options, hiddenFolders, request, workspacePlan, sandbox };
  return (resources, supervision, onChanges) => {
    const scratch = lazyScratchFolder(resources.scratchRoot);
    return runInSandbox(command, { ...resources, scratch: scratch.path }, supervision, onChanges).finally(
      scratch.remove,
    );
  };
}

async function runInSandbox(
  command: CheckedCommand,
  resources: CommandResources,
  supervision: Supervision,
  onChanges: (changes: Changes) => Promise<void>,
): Promise<ExecResult> {
  await ownTurn();
  const runsProtections = chooseProtections(command, resources);
  for (const warning of [...command.workspacePlan.warnings, ...runsProtections.warnings]) command.warn(warning);
  const { userHidden } = command.workspacePlan;
  const home = await homeFor(command, resources, [
    ...runsProtections.secret,
    ...userHidden.files,
    ...userHidden.folders,
  ]);
  const protections = withHome(runsProtections, home);
  const workspace = await openWorkspaceFor(command, protections, resources);

  if (workspace.moved) command.warn(describeMove(workspace.moved, command.workspacePlan.standsForLive));

  const { view } = command.sandbox;
  const usersWords = [...command.request.command, ...Object.values(command.request.env)];
  const offline = offlineSettings(view.offline, resources.waysOut, usersWords);

  const runIn = async (sandbox: PreparedSandbox): Promise<ExecResult> => {
    const plan = await assemblePlan({
      ...command,
      ...resources,
      view: sandbox.view,
      workspace,
      home,
      protections,
      offline,
    });
    await ownTurn();
    return runPlan(sandbox.launch, plan, supervision);
  };
  // A failure is held back, because the workspace must be closed and its changes reported either way.
  const [outcome] = await Promise.allSettled([runWithFallback(command.sandbox, runIn, command.warn)]);

  await ownTurn();
  const closed = await workspace.close();
  const { changes, failures } = command.workspacePlan.standsForLive ? await applyCopy(command, closed) : closed;
  debug('the workspace is closed');
  const toolsNotes = notesOn(changes, { ...view.notesOnChange, ...offline.notesOnChange });
  await onChanges({ ...changes, notes: [...changes.notes, ...toolsNotes, ...failures] });
  if (outcome.status === 'rejected') throw outcome.reason;
  const result = outcome.value;
  // The next step of a script or a CI job must not go on as if all were well.
  if (failures.length > 0 && result.exitCode === 0) return { ...result, exitCode: EXIT_WORKSPACE_FAILED };
  return result;
}

function describeMove({ workdir }: MovedWorkspace, isApplied: boolean): string {
  const then = isApplied ? 'which is applied to your folder when it ends' : 'which apply brings back';
  return `The command works in a copy at ${quoted(workdir)}, ${then}. It cannot use /tmp, and has $TMPDIR instead.`;
}

/** The copy is kept if it cannot be applied. If another command still has it, the last one applies it. */
async function applyCopy({ storage, request }: CheckedCommand, closed: ClosedWorkspace): Promise<ClosedWorkspace> {
  try {
    const applied = (await applyWork(storage, request.hostEnv)).at(-1);
    const notes = [...closed.changes.notes, ...(applied?.notes ?? [])];
    return { ...closed, changes: { ...closed.changes, workspace: 'live', notes } };
  } catch (error) {
    if (errorCode(error) === 'in_use') return closed;
    return { ...closed, failures: [...closed.failures, `The work is still in the copy. ${describeError(error)}`] };
  }
}

const notesOn = ({ files }: Changes, notesOnChange: HostView['notesOnChange']): string[] =>
  Object.entries(notesOnChange).flatMap(([name, note]) =>
    files.some(({ path }) => basename(path) === name) ? note : [],
  );

function chooseProtections(
  { request, workspacePlan, sandbox }: CheckedCommand,
  resources: RunResources,
): RunProtections {
  const roots = [...rootsOf(workspacePlan), ...sandbox.view.mounts.map(({ source }) => source)];
  const { secret, readOnly, records } = resources.guardedUnder(roots);

  // A copy is made without the records, so they need a mask only if another mount shows the originals.
  const isLeftOutOfCopy = (path: string): boolean => workspacePlan.mode === 'copy' && isWithin(path, request.workdir);
  const isInOtherMount = (path: string): boolean =>
    request.mounts.some(({ source, target }) => target !== request.workdir && isWithin(path, source));
  const recordsToMask = records.filter((path) => !isLeftOutOfCopy(path) || isInOtherMount(path));

  const { maskedFiles, ...folderGuards } = guardRecords(recordsToMask, secret, roots);
  return { secret: [...secret, ...maskedFiles], readOnly, records, ...folderGuards };
}

/** Prepares the home, with every folder and file of ours that the command's user must be able to use. */
async function homeFor(
  { request, workspacePlan, storage, sandbox, checkSecrets, warn }: CheckedCommand,
  { env: bridgeEnv, sessionFolder, publishFolder, scratch }: CommandResources,
  secret: string[],
): Promise<Home> {
  const sandboxHome = sandbox.homeIn?.(scratch()) ?? sandbox.view.env.HOME ?? SANDBOX_HOME;
  const sandboxWorkdir = workdirInSandbox(request, workspacePlan, storage);
  const options = { bridgeEnv, sandboxHome, sandboxWorkdir, sessionFolder, secret, checkSecrets, scratch };
  const cure = 'Check for space in /tmp, or add --no-agent-settings.';
  const home = await attempt('sandbox_failed', "copy the agents' set-up", cure, () => prepareHome(request, options));
  if (publishFolder) {
    home.mounts.push({ source: publishFolder, target: PUBLISH_FOLDER, writable: true, role: 'support' });
    home.env.LLM_PROXY_PUBLISH_SOCKETS = PUBLISH_FOLDER;
  }
  for (const { source } of home.mounts) chownTree(source, sandbox.user ?? ownIds());
  for (const warning of home.warnings) warn(warning);
  return home;
}

/** The agents' logins are guarded like the runs' own secrets: masked, and neither copied nor committed. */
const withHome = (protections: RunProtections, { masks, readOnly }: Home): RunProtections => ({
  ...protections,
  secret: [...protections.secret, ...masks.keys()],
  readOnly: [...protections.readOnly, ...readOnly],
});

async function openWorkspaceFor(
  { request, workspacePlan, sandbox, storage, warn }: CheckedCommand,
  { secret, readOnly, records }: GuardedPaths,
  { emptyFile, waysOut }: RunResources,
): Promise<Workspace> {
  const protections = { secret, readOnly, records };
  const user = sandbox.user ?? { ...ownIds(), isContainer: false };
  const takenByTools = [...sandbox.view.mounts.map(({ target }) => target), ...sandbox.view.fresh];
  const isUnused = (path: string): boolean => !isWithinAny(path, takenByTools);
  const workspace = await attempt(
    'workspace_failed',
    'prepare the workspace',
    'Check for space under --state-dir.',
    () =>
      openWorkspace(request, workspacePlan, {
        protections,
        emptyFile,
        storage,
        user,
        isUnused,
        egressHosts: waysOut.hosts,
        warn,
      }),
  );
  debug(`the workspace is ready: ${workspacePlan.mode}`);
  return workspace;
}

/**
 * Tries the sandbox's plainer form if it could not be made. `sandbox_failed` means that the command has not started.
 */
async function runWithFallback(
  sandbox: PreparedSandbox,
  runIn: (sandbox: PreparedSandbox) => Promise<ExecResult>,
  warn: (message: string) => void,
  alreadySaid: string[] = [],
): Promise<ExecResult> {
  const { warnings } = sandbox.view;
  for (const warning of warnings) if (!alreadySaid.includes(warning)) warn(warning);
  try {
    return await runIn(sandbox);
  } catch (error) {
    if (errorCode(error) !== 'sandbox_failed' || !sandbox.fallback) throw error;
    debugStack('the first try failed', error);
    return runWithFallback(await sandbox.fallback(), runIn, warn, [...alreadySaid, ...warnings]);
  }
}

/** Many commands need no scratch folder, so it is made when its path is first asked for. */
function lazyScratchFolder(parent: string): { path: () => string; remove: () => void } {
  let folder: string | undefined;
  return {
    path: () => {
      folder ??= mkdtempSync(join(parent, 'sandbox-'));
      return folder;
    },
    remove: () => {
      if (folder) removeTree(folder);
    },
  };
}
