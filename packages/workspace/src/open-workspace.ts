// Makes what a plan needs, and when the command has ended, brings its work back.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describeError, isWithin, isWithinAny, quoted, realPath, statOf } from '@llm-proxy/base';
import { writableSources, type Mount, type WorkspaceRequest, type SandboxUser } from './request.ts';
import { compareTrees, describeFiles, type Changes, type Moment } from './after/changes.ts';
import type { OpenCopy } from './open-copy.ts';
import { toRaw } from './files/raw-path.ts';
import { removeTree, type Tree } from './files/tree.ts';
import { finishLive } from './after/finish-live.ts';
import { homeSettings, userList } from './git/home-settings.ts';
import type { HostRepository } from './git/private-repository.ts';
import { showOutside } from './git/sub-folder.ts';
import { unsharePackages } from './guard/hard-links.ts';
import { dropIgnored, sharedCommits } from './after/live-changes.ts';
import { sharedControlPaths } from './before/look-around.ts';
import { fileTimeNow, makeLiveFolder, openLive, startGuard, type OpenLive, type Setting } from './before/open-live.ts';
import type { WorkspacePlan } from './before/plan-workspace.ts';
import { canWrite, copyFolder, type Storage } from './store/session.ts';

export interface Opening {
  storage: Storage;
  /** The caller's. */
  protections: { secret: string[]; readOnly: string[] };
  emptyFile: string;
  user: SandboxUser;
  /** A private folder that goes with the command. */
  scratch: () => string;
  warn: (message: string) => void;
}

export interface Workspace {
  /** Never shown. */
  secret: string[];
  readOnly: string[];
  /** Each is shown wherever a mount would show the host's file at its target. */
  substitutes: Mount[];
  /** In place of the user's. */
  mounts: Mount[];
  standIns: Map<string, string>;
  /** For the sandbox's home and environment. */
  files: Record<string, string>;
  env: Record<string, string>;
  /** Paths of the host that are covered, and that must not be replaced while the command runs. */
  covered: string[];
  /** `failures` are what is not safe or did not come back. */
  close: () => Promise<{ changes: Changes; failures: string[] }>;
}

export async function openWorkspace(
  request: WorkspaceRequest,
  plan: WorkspacePlan,
  opening: Opening,
): Promise<Workspace> {
  const { workdir, hostEnv } = request;
  const { mode, program, around, hidden } = plan;
  const { storage, protections, user } = opening;
  const secretFiles = protections.secret.flatMap((path) => (statOf(path)?.isFile() && realPath(path)) || []);
  const standIns = new Map([...plan.standIns, ...secretFiles.map((path) => [path, ''] as const)]);
  const setting: Setting = { standIns, emptyFile: opening.emptyFile, owner: user, statsDiffer: user.isContainer };

  const realMounts = plan.mounts.filter(({ target }) => mode !== 'copy' || target !== workdir);
  const reach = { roots: writableSources(realMounts), hidden };
  const isReal = (repository: HostRepository): boolean =>
    mode !== 'copy' || (repository !== around.main && canWrite(reach, repository.top));
  const tree: Tree = new Map(
    [...plan.project.writable].filter(([folder]) => mode !== 'copy' || isWithinAny(folder, reach.roots.map(toRaw))),
  );
  const usersIgnores = userList('ignore', around.settings, hostEnv, writableSources(plan.mounts));
  const unshared = unsharePackages(tree);
  if (unshared > 0)
    opening.warn(
      `${unshared} installed files were hard links into a package store. They are now copies, so that no edit reaches other projects.`,
    );

  const folder = makeLiveFolder(storage.store, storage.name);
  let live: OpenLive;
  let copy: OpenCopy | undefined;
  let outside: Mount[];
  try {
    const controlPaths = [
      ...around.controlPaths,
      ...(mode === 'shared' ? sharedControlPaths(around, reach.roots) : []),
    ];
    const repositories = mode === 'shared' ? [] : around.repositories.filter(isReal);
    const mainIsWritable = canWrite(reach, workdir);
    live = await openLive(
      { ...around, ...reach, program, repositories, controlPaths, mainIsWritable, canSubstitute: mode !== 'shared' },
      folder,
      setting,
    );
    outside = plan.outside ? showOutside(plan.outside, join(folder, 'outside'), standIns) : [];
    if (mode === 'copy' && program) {
      const copyPlan = {
        ...{ program, workdir, hidden, usersIgnores, standIns, main: around.main, tree: plan.project.writable },
        mounted: realMounts.flatMap(({ source, target }) =>
          source === target && isWithin(source, workdir) ? source : [],
        ),
        repositories: around.repositories.filter((repository) => !isReal(repository)),
        locked: protections.readOnly,
      };
      copy = await (
        await import('./open-copy.ts')
      ).openCopy(copyPlan, copyFolder(storage.store, storage.name), setting);
    }
  } catch (error) {
    removeTree(folder);
    throw error;
  }
  const since: Moment = { ms: fileTimeNow(folder), clock: 'ctimeMs' };
  const dismissGuard = reach.roots.length > 0 ? startGuard(folder, storage.label, program) : undefined;

  const close: Workspace['close'] = async () => {
    const {
      commits,
      notes,
      failures,
      tree: after,
    } = await finishLive(live.session, { program, folder, label: storage.label }, storage.keep);
    if (failures.length > 0) tryToMark(folder);
    dismissGuard?.();
    const changes: Changes = { workspace: mode, files: [], commits, notes };
    try {
      const compared = compareTrees(tree, after, { ...since, clock: user.filesWereLent?.() ? 'mtimeMs' : 'ctimeMs' });
      for (const path of secretFiles) compared.changes.delete(toRaw(path));
      if (program && around.main)
        await dropIgnored(compared.changes, around.main, usersIgnores, program, join(opening.scratch(), 'ignores'));
      if (program && mode === 'shared' && failures.length === 0)
        commits.push(...(await sharedCommits(around.repositories, program)));
      changes.files = describeFiles(compared.changes, toRaw(workdir));
      notes.push(...compared.setuid.map((path) => `The setuid or setgid bit was taken from ${quoted(path)}.`));
    } catch (error) {
      notes.push(`The changed files cannot be listed: ${describeError(error)}.`);
    }
    const copied = await copy?.close();
    return { changes: copied ? together(copied, changes) : changes, failures };
  };

  const isShown = (path: string): boolean => canWrite({ roots: realMounts.map(({ source }) => source), hidden }, path);
  const privateGitDirs = live.session.repositories.map(({ gitDir }) => gitDir);
  return {
    mounts: [...realMounts, ...outside, ...live.mounts, ...(copy?.mounts ?? [])],
    substitutes: live.mounts,
    secret: [...plan.standIns.keys(), ...live.secret],
    readOnly: live.readOnly,
    standIns,
    ...homeSettings(around.settings, hostEnv, writableSources(plan.mounts)),
    covered: [...standIns.keys(), ...protections.secret, ...protections.readOnly, ...privateGitDirs].filter(
      (path) => isShown(path) && statOf(path),
    ),
    close,
  };
}

const together = (a: Changes, b: Changes): Changes => ({
  workspace: a.workspace,
  files: [...a.files, ...b.files],
  commits: [...a.commits, ...b.commits],
  notes: [...a.notes, ...b.notes],
});

/** Tells `apply` that we are done with it, though this process may live on. */
function tryToMark(folder: string): void {
  try {
    writeFileSync(join(folder, 'left'), '');
  } catch {
    // On a full disk, `apply` has to wait for this process to end.
  }
}
