// Makes what a plan needs, and when the command has ended, brings its work back.
import { mkdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describeError, isWithin, isWithinAny, realPath, statOf } from '@llm-proxy/base';
import type { Changes } from './after/changes.ts';
import { closeLive, type Closed, type StartFacts } from './after/close-live.ts';
import type { LiveWork } from './after/finish-live.ts';
import { tempParentIn } from './after/rescue.ts';
import type { Moves } from './after/relocate.ts';
import { activeHooks } from './after/summarise-live.ts';
import type { HostRepositories } from './before/look-around.ts';
import {
  fileTimeNow,
  makeLiveFolder,
  openLive,
  startWatchdog,
  type OpenLive,
  type SandboxFacts,
} from './before/open-live.ts';
import type { WorkspacePlan } from './before/plan-workspace.ts';
import { saveUndoPoint } from './before/save-undo-point.ts';
import { HeldFolder } from './files/links.ts';
import { fromRaw, toRaw } from './files/raw-path.ts';
import { canWrite, type Reach } from './files/reach.ts';
import { removeTree, type Tree } from './files/tree.ts';
import { handOver } from './files/write.ts';
import { homeSettings, usersListsOf, type UsersLists } from './git/home-settings.ts';
import type { HostRepository } from './git/host-repository.ts';
import type { GitProgram } from './git/run-git.ts';
import { showOutside } from './git/sub-folder.ts';
import { unsharePackages } from './guard/hard-links.ts';
import type { OpenCopy } from './open-copy.ts';
import { writableSources, type Mount, type SandboxUser, type WorkspaceRequest } from './request.ts';
import { copyFolder, saveSession, type LiveSession, type Storage } from './store/session.ts';
import { undoPointOf } from './store/undo-point.ts';

/** How long a sandbox may outlive its runner. Bubblewrap dies with it, and the other kinds have to be killed. */
const LINGERS_MS = { bubblewrap: 200, other: 3000 };
const FIRST_STEP_MS = 250;
const TEMPORARY_FOLDERS = ['/tmp', '/var/tmp'];

export interface WorkspaceOptions {
  storage: Storage;
  /** The caller's files. Neither `secret` nor `records` are copied or committed, and `secret` must stay masked. */
  protections: { secret: string[]; records: string[]; readOnly: string[] };
  emptyFile: string;
  user: SandboxUser;
  /** Whether the sandbox would have an empty folder of its own at this path. */
  isUnused: (folder: string) => boolean;
  warn: (message: string) => void;
}

export interface Workspace {
  /** In place of the user's. */
  mounts: Mount[];
  /** Never shown. */
  secret: string[];
  readOnly: string[];
  /** Each is shown wherever a mount would show the host's file at its target. */
  substitutes: Mount[];
  standIns: Map<string, string>;
  /** For the sandbox's home and environment. */
  files: Record<string, string>;
  env: Record<string, string>;
  /** Paths of the host that are covered, and that must not be replaced while the command runs. */
  covered: string[];
  /** `failures` are what is not safe or did not come back. */
  close: () => Promise<{ changes: Changes; failures: string[] }>;
}

/** What the command writes in place. With a copy that is only the other writable mounts. */
interface RealPart {
  mounts: Mount[];
  reach: Reach;
  tree: Tree;
  around: HostRepositories;
}

/** What is known of a command before anything is made for it. */
interface Command {
  request: WorkspaceRequest;
  plan: WorkspacePlan;
  options: WorkspaceOptions;
  real: RealPart;
  sandbox: SandboxFacts;
  usersLists: UsersLists;
  tempParent: string | undefined;
}

export async function openWorkspace(
  request: WorkspaceRequest,
  plan: WorkspacePlan,
  options: WorkspaceOptions,
): Promise<Workspace> {
  const command = describeCommand(request, plan, options);
  const { real, sandbox } = command;
  const unshared = unsharePackages(real.tree);
  if (unshared > 0)
    options.warn(
      `${unshared} installed files were hard links into a package store. They are now copies, so that no edit reaches other projects.`,
    );

  const folder = makeLiveFolder(options.storage);
  const { live, copy, mounts } = await makeFolders(command, folder).catch((error: unknown) => {
    removeTree(folder);
    throw error;
  });
  const closeRealPart = await startRealPart(command, live, folder);
  return {
    mounts: [...real.mounts, ...mounts, ...live.mounts],
    substitutes: live.mounts,
    secret: [...plan.standIns.keys(), ...live.secret],
    readOnly: live.readOnly,
    standIns: sandbox.standIns,
    ...homeSettings(plan.around.settings, request.hostEnv, writableSources(plan.mounts)),
    covered: coveredOnHost(command, live),
    close: async () => {
      const closed = await closeRealPart();
      return { changes: together(plan.mode, await copy?.close(), closed), failures: closed.failures };
    },
  };
}

function describeCommand(request: WorkspaceRequest, plan: WorkspacePlan, options: WorkspaceOptions): Command {
  const { protections, user, emptyFile, warn } = options;
  const secretFiles = [...protections.secret, ...protections.records].flatMap(
    (path) => (statOf(path)?.isFile() && realPath(path)) || [],
  );
  const standIns = new Map([...plan.standIns, ...secretFiles.map((path) => [path, ''] as const)]);
  return {
    request,
    plan,
    options,
    real: realPartOf(plan, request.workdir),
    sandbox: { standIns, emptyFile, owner: user, statsDiffer: user.isContainer, warn },
    usersLists: usersListsOf(plan.around.settings, request.hostEnv, writableSources(plan.mounts)),
    tempParent: tempParentOf(request, plan, options),
  };
}

/** Makes what the sandbox gets from us: private git folders, the copy, and the folders around the working folder. */
async function makeFolders(
  command: Command,
  folder: string,
): Promise<{ live: OpenLive; copy?: OpenCopy; mounts: Mount[] }> {
  const { request, plan, options, real, sandbox, tempParent } = command;
  const { program, mode } = plan;
  const mainIsWritable = canWrite(real.reach, request.workdir);
  const live = await openLive({ ...real, program, isShared: mode === 'shared', mainIsWritable }, folder, sandbox);
  const mounts = plan.outside ? showOutside(plan.outside, join(folder, 'outside'), sandbox.standIns) : [];
  const copy = mode === 'copy' && program ? await openCopyOf(command, program) : undefined;
  mounts.push(...(copy?.mounts ?? []));
  if (tempParent) mounts.push(mountTempParent(tempParent, copy ? copyFolder(options.storage) : folder, options.user));
  return { live, copy, mounts };
}

async function openCopyOf(command: Command, program: GitProgram): Promise<OpenCopy> {
  const { request, plan, options, real, sandbox, usersLists, tempParent } = command;
  const { workdir } = request;
  const { openCopy } = await import('./open-copy.ts');
  const copyPlan = {
    program,
    workdir,
    usersLists,
    tempParent,
    hidden: plan.hidden,
    main: plan.around.main,
    tree: plan.project.writable,
    mounted: real.mounts.flatMap(({ source, target }) =>
      source === target && isWithin(source, workdir) ? source : [],
    ),
    nested: plan.around.nested.filter((each) => !real.around.nested.includes(each)),
    locked: options.protections.readOnly,
  };
  return openCopy(copyPlan, copyFolder(options.storage), sandbox);
}

/** Saves the undo point and the session, and starts the watchdog. Returns the step that ends the command. */
async function startRealPart(command: Command, live: OpenLive, folder: string): Promise<() => Promise<Closed>> {
  const { request, plan, options, real, usersLists } = command;
  const { program, around } = plan;
  const { storage, user } = options;
  const writesRealFolders = real.reach.roots.length > 0;
  if (writesRealFolders) await tryToSaveUndoPoint(command, live, undoPointOf(storage, folder));
  const lingersMs = user.isContainer || !request.canMoveMounts ? LINGERS_MS.other : LINGERS_MS.bubblewrap;
  const watchdog = writesRealFolders ? startWatchdog({ folder, storage, lingersMs }, program) : undefined;
  const session: LiveSession = {
    ...live.session,
    watchdog: watchdog?.process,
    tempParent: plan.mode === 'copy' ? undefined : command.tempParent,
    startedMs: fileTimeNow(folder),
  };
  saveSession(folder, session);

  const findMoves = followRoots(real.reach.roots);
  const repositories = [...real.around.guarded, ...real.around.nested];
  const hooks = repositories.flatMap((each) => activeHooks(each, around.home));
  const atStart: StartFacts = {
    workdir: request.workdir,
    tree: real.tree,
    main: around.main,
    repositories,
    usersLists,
    hooks,
  };
  const work = { program, folder, session, storage };
  const stopSteps = startSteps(work, user);
  return async () => {
    const notes = await stopSteps();
    const closed = await closeLive(work, atStart, findMoves(), user.filesWereLent?.() ?? false);
    watchdog?.dismiss();
    return { ...closed, notes: [...notes, ...closed.notes] };
  };
}

/** Keeps git in step on both sides, once the command has lasted a moment. Returns the step that ends that, and gives its notes. */
function startSteps({ program, ...work }: LiveWork, user: SandboxUser): () => Promise<string[]> {
  const ending = new AbortController();
  let running = Promise.resolve<string[]>([]);
  const start = (git: GitProgram): void => {
    const options = { user, statsDiffer: user.isContainer, signal: ending.signal };
    running = import('./during/keep-in-step.ts')
      .then(({ keepInStep }) => keepInStep({ ...work, program: git }, options))
      .catch((error: unknown) => [`Git was not kept in step until the end: ${describeError(error)}.`]);
  };
  const timer = program && work.session.repositories.length > 0 ? setTimeout(start, FIRST_STEP_MS, program) : undefined;
  return () => {
    clearTimeout(timer);
    ending.abort();
    return running;
  };
}

async function tryToSaveUndoPoint(
  { plan, options, real, usersLists }: Command,
  live: OpenLive,
  point: string,
): Promise<void> {
  try {
    await saveUndoPoint(point, { ...live, ...real, program: plan.program, store: options.storage.store, usersLists });
  } catch (error) {
    removeTree(point);
    options.warn(`This command cannot be undone: ${describeError(error)}. Check for space under --state-dir.`);
  }
}

function coveredOnHost({ plan, options, real, sandbox }: Command, { session }: OpenLive): string[] {
  const shown = { roots: real.mounts.map(({ source }) => source), hidden: plan.hidden };
  const fixedGitDirs = session.repositories.flatMap(({ gitDir, parent, identity }) =>
    parent || identity ? [] : gitDir,
  );
  const { secret, readOnly } = options.protections;
  return [...sandbox.standIns.keys(), ...secret, ...readOnly, ...fixedGitDirs].filter(
    (path) => canWrite(shown, path) && statOf(path),
  );
}

function realPartOf({ mode, mounts: all, hidden, around, project }: WorkspacePlan, workdir: string): RealPart {
  if (mode !== 'copy')
    return { mounts: all, reach: { roots: writableSources(all), hidden }, tree: project.writable, around };
  const mounts = all.filter(({ target }) => target !== workdir);
  const reach = { roots: writableSources(mounts), hidden };
  const rawRoots = reach.roots.map(toRaw);
  const isReal = (repository: HostRepository): boolean => repository !== around.main && canWrite(reach, repository.top);
  return {
    mounts,
    reach,
    tree: new Map([...project.writable].filter(([folder]) => isWithinAny(folder, rawRoots))),
    around: {
      ...around,
      main: undefined,
      guarded: around.guarded.filter(isReal),
      nested: around.nested.filter(isReal),
    },
  };
}

/** The folder around the repository, if the sandbox could write it and would lose it. */
function tempParentOf(
  { canMoveMounts, tmpSize }: WorkspaceRequest,
  plan: WorkspacePlan,
  { isUnused }: WorkspaceOptions,
): string | undefined {
  const folder = plan.around.main && dirname(plan.around.main.top);
  if (!folder || !canMoveMounts || !isWithinAny(folder, TEMPORARY_FOLDERS)) return undefined;
  // Ours is on the disk, and has no size.
  if (tmpSize !== undefined && TEMPORARY_FOLDERS.includes(folder)) return undefined;
  return isUnused(folder) && !plan.mounts.some(({ target }) => isWithin(folder, target)) ? folder : undefined;
}

function mountTempParent(target: string, workspaceFolder: string, user: SandboxUser): Mount {
  const source = tempParentIn(workspaceFolder);
  mkdirSync(source, { recursive: true });
  handOver(source, user);
  return { source, target, writable: true, role: 'made' };
}

/** Returns the step that tells which of these folders have been renamed since, and ends the watch. */
function followRoots(roots: string[]): () => Moves {
  const held = roots.flatMap((root) =>
    statOf(root)?.isDirectory() ? { root, folder: new HeldFolder(toRaw(root)) } : [],
  );
  return () => {
    const moves: Moves = new Map();
    for (const { root, folder } of held) {
      const now = fromRaw(folder.currentPath());
      folder.close();
      if (now !== root && statOf(now)) moves.set(root, now);
    }
    return moves;
  };
}

const together = (workspace: Changes['workspace'], copied: Changes | undefined, closed: Closed): Changes => ({
  workspace,
  files: [...(copied?.files ?? []), ...closed.files],
  commits: [...(copied?.commits ?? []), ...closed.commits],
  notes: [...(copied?.notes ?? []), ...closed.notes],
});
