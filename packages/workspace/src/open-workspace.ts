// Makes what a plan needs, and when the command has ended, brings its work back.
import { mkdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describeError, isWithin, isWithinAny, realPath, statOf } from '@llm-proxy/base';
import type { Changes } from './after/changes.ts';
import { closeLive, type Closed, type Memory } from './after/close-live.ts';
import { besideFolder } from './after/rescue.ts';
import type { Moves } from './after/relocate.ts';
import { activeHooks } from './after/summarise-live.ts';
import type { Surrounding } from './before/look-around.ts';
import { fileTimeNow, makeLiveFolder, openLive, startGuard, type OpenLive, type Showing } from './before/open-live.ts';
import type { WorkspacePlan } from './before/plan-workspace.ts';
import { saveUndoPoint } from './before/save-undo-point.ts';
import { HeldFolder } from './files/links.ts';
import { fromRaw, toRaw } from './files/raw-path.ts';
import { canWrite, type Reach } from './files/reach.ts';
import { removeTree, type Tree } from './files/tree.ts';
import { handOver } from './files/write.ts';
import { homeSettings, userList } from './git/home-settings.ts';
import type { HostRepository } from './git/host-repository.ts';
import { showOutside } from './git/sub-folder.ts';
import { unsharePackages } from './guard/hard-links.ts';
import type { OpenCopy } from './open-copy.ts';
import { writableSources, type Mount, type SandboxUser, type WorkspaceRequest } from './request.ts';
import { copyFolder, saveSession, type Storage } from './store/session.ts';
import { undoPointOf } from './store/undo-point.ts';

/** How long a sandbox may outlive its runner. Bubblewrap dies with it, and the other kinds have to be killed. */
const LINGERS_MS = { bubblewrap: 200, other: 3000 };
const TEMPORARY_FOLDERS = ['/tmp', '/var/tmp'];

export interface Opening {
  storage: Storage;
  /** The caller's. */
  protections: { secret: string[]; readOnly: string[] };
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
  around: Surrounding;
}

export async function openWorkspace(
  request: WorkspaceRequest,
  plan: WorkspacePlan,
  opening: Opening,
): Promise<Workspace> {
  const { workdir, hostEnv } = request;
  const { mode, program, around, hidden } = plan;
  const { storage, protections, user, emptyFile, warn } = opening;
  const secretFiles = protections.secret.flatMap((path) => (statOf(path)?.isFile() && realPath(path)) || []);
  const standIns = new Map([...plan.standIns, ...secretFiles.map((path) => [path, ''] as const)]);
  const showing: Showing = { standIns, emptyFile, owner: user, statsDiffer: user.isContainer, warn };
  const usersIgnores = userList('ignore', around.settings, hostEnv, writableSources(plan.mounts));
  const real = realPartOf(plan, workdir);
  const beside = folderBeside(request, plan, opening);
  const unshared = unsharePackages(real.tree);
  if (unshared > 0)
    warn(
      `${unshared} installed files were hard links into a package store. They are now copies, so that no edit reaches other projects.`,
    );

  const folder = makeLiveFolder(storage);
  const made: Mount[] = [];
  let live: OpenLive;
  let copy: OpenCopy | undefined;
  try {
    const mainIsWritable = canWrite(real.reach, workdir);
    live = await openLive({ ...real, program, isShared: mode === 'shared', mainIsWritable }, folder, showing);
    if (plan.outside) made.push(...showOutside(plan.outside, join(folder, 'outside'), standIns));
    if (mode === 'copy' && program) {
      const { openCopy } = await import('./open-copy.ts');
      const copyPlan = {
        ...{ program, workdir, hidden, usersIgnores, beside, main: around.main, tree: plan.project.writable },
        mounted: real.mounts.flatMap(({ source, target }) =>
          source === target && isWithin(source, workdir) ? source : [],
        ),
        nested: around.nested.filter((each) => !real.around.nested.includes(each)),
        locked: protections.readOnly,
      };
      copy = await openCopy(copyPlan, copyFolder(storage), showing);
      made.push(...copy.mounts);
    }
    if (beside) made.push(mountBeside(beside, copy ? copyFolder(storage) : folder, user));
  } catch (error) {
    removeTree(folder);
    throw error;
  }

  const isLive = real.reach.roots.length > 0;
  const point = undoPointOf(storage, folder);
  if (isLive)
    await saveUndoPoint(point, { ...live, ...real, program, store: storage.store, usersIgnores }).catch(
      (error: unknown) => {
        removeTree(point);
        warn(`This command cannot be undone: ${describeError(error)}. Check for space under --state-dir.`);
      },
    );
  const lingersMs = user.isContainer || !request.canMoveMounts ? LINGERS_MS.other : LINGERS_MS.bubblewrap;
  const { guard, dismiss } = isLive
    ? startGuard({ folder, storage, lingersMs }, program)
    : { guard: undefined, dismiss: () => {} };
  const session = { ...live.session, guard, beside: copy ? undefined : beside, startedMs: fileTimeNow(folder) };
  saveSession(folder, session);
  const findMoves = followRoots(real.reach.roots);
  const repositories = [...real.around.guarded, ...real.around.nested];
  const hooks = repositories.flatMap((each) => activeHooks(each, around.home));
  const memory: Memory = { workdir, tree: real.tree, main: around.main, repositories, usersIgnores, hooks };

  const close: Workspace['close'] = async () => {
    const closed = await closeLive(
      { program, folder, session, storage },
      memory,
      findMoves(),
      user.filesWereLent?.() ?? false,
    );
    dismiss();
    return { changes: together(mode, await copy?.close(), closed), failures: closed.failures };
  };

  const isShown = (path: string): boolean => canWrite({ roots: real.mounts.map(({ source }) => source), hidden }, path);
  const fixedGitDirs = session.repositories.flatMap(({ gitDir, parent, identity }) =>
    parent || identity ? [] : gitDir,
  );
  return {
    mounts: [...real.mounts, ...made, ...live.mounts],
    substitutes: live.mounts,
    secret: [...plan.standIns.keys(), ...live.secret],
    readOnly: live.readOnly,
    standIns,
    ...homeSettings(around.settings, hostEnv, writableSources(plan.mounts)),
    covered: [...standIns.keys(), ...protections.secret, ...protections.readOnly, ...fixedGitDirs].filter(
      (path) => isShown(path) && statOf(path),
    ),
    close,
  };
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
function folderBeside(
  { canMoveMounts, tmpSize }: WorkspaceRequest,
  plan: WorkspacePlan,
  { isUnused }: Opening,
): string | undefined {
  const folder = plan.around.main && dirname(plan.around.main.top);
  if (!folder || !canMoveMounts || !isWithinAny(folder, TEMPORARY_FOLDERS)) return undefined;
  // Ours is on the disk, and has no size.
  if (tmpSize !== undefined && TEMPORARY_FOLDERS.includes(folder)) return undefined;
  return isUnused(folder) && !plan.mounts.some(({ target }) => isWithin(folder, target)) ? folder : undefined;
}

function mountBeside(target: string, workspaceFolder: string, user: SandboxUser): Mount {
  const source = besideFolder(workspaceFolder);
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
