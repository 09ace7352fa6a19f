// Opens a run's copy of the working folder for one command. Loaded only with --workspace copy.
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describeError, isWithin, linkTarget, quoted, realPath, UsageError } from '@llm-proxy/base';
import type { Mount, MovedWorkspace } from './request.ts';
import type { Changes } from './after/changes.ts';
import { chownTree } from './files/write.ts';
import { withLock } from './store/lock.ts';
import { mountsOf } from './git/private-repository.ts';
import { objectFolders } from './git/repository.ts';
import type { SandboxTraits } from './before/open-live.ts';
import { readCopyManifest, type CopyManifest } from './store/manifest.ts';
import { makeCopy, type CopyPlan } from './before/make-copy.ts';
import { changesOf, markInUse, isInUse, readCopy } from './after/read-copy.ts';
import { gitFolderMoves, isMovedIn, moveIn, moveOut } from './store/moved-copy.ts';
import { inCopy, treeOf } from './store/snapshot.ts';

export interface OpenCopy {
  mounts: Mount[];
  moved?: MovedWorkspace;
  /** Where the copy has these paths of the working folder, leaving out any that an earlier command has moved. */
  locate: (paths: string[]) => string[];
  /** Call when the sandbox has ended. Resolves with undefined while another command is still using the copy. */
  close: () => Promise<Changes | undefined>;
}

/** For a sandbox that cannot mount. */
export interface MoveInSteps {
  /** Adds to the copy what the sandbox is to see of the repository outside the working folder. */
  fillOutside: (tree: string) => void;
}

/** The run's copy, which is made when it is first needed. */
export async function openCopy(
  plan: CopyPlan,
  folder: string,
  sandbox: SandboxTraits,
  moveInSteps?: MoveInSteps,
): Promise<OpenCopy> {
  if (!readCopyManifest(folder)) await makeCopy(plan, folder, sandbox);
  const manifest = readCopyManifest(folder) as CopyManifest;
  if (manifest.workdir !== plan.workdir)
    throw new UsageError(
      `This run has a copy of ${quoted(manifest.workdir)} already. Apply it first, or use another run.`,
    );
  const isExposed = (path: string): boolean =>
    isWithin(path, manifest.workdir) &&
    ![...manifest.masked, ...manifest.hidden].includes(path) &&
    existsSync(inCopy(folder, manifest, path));
  const exposed = plan.userHidden.find(isExposed);
  if (exposed)
    throw new UsageError(
      `This run's copy was made without hiding ${quoted(exposed)}. Apply or discard it first, or use another run.`,
    );
  const leave = await withLock(folder, async () => {
    if (!isInUse(folder)) arrange(folder, manifest, moveInSteps);
    else if (isMovedIn(folder) !== (moveInSteps !== undefined))
      throw new UsageError("Another kind of sandbox is using this run's copy. Wait for it, or use the same --sandbox.");
    return markInUse(folder);
  });

  const mounts = moveInSteps ? mountsAtOwnPath(folder, manifest) : mountsAtRealPath(folder, manifest, sandbox);
  const moved: MovedWorkspace | undefined = moveInSteps && {
    workdir: inCopy(folder, manifest, manifest.workdir),
    moves: [[manifest.top, treeOf(folder)]],
  };
  const readChanges = async (): Promise<Changes | undefined> => {
    if (isInUse(folder)) return undefined;
    const copy = await readCopy(plan.program, folder, manifest);
    return changesOf(copy, manifest);
  };
  const close = (): Promise<Changes | undefined> => {
    leave();
    return withLock(folder, readChanges).catch((error: unknown) => ({
      workspace: 'copy',
      files: [],
      commits: [],
      notes: [`The copy cannot be read: ${describeError(error)}.`],
    }));
  };
  const locate = (paths: string[]): string[] =>
    paths
      .filter((path) => isWithin(path, manifest.workdir))
      .map((path) => inCopy(folder, manifest, path))
      .filter((path) => realPath(dirname(path)) === dirname(path) && linkTarget(path) === undefined);
  return { mounts, moved, locate, close };
}

function arrange(folder: string, manifest: CopyManifest, moveInSteps: MoveInSteps | undefined): void {
  // A command that was killed leaves the copy moved in.
  moveOut(folder, manifest);
  if (!moveInSteps) return;
  moveInSteps.fillOutside(treeOf(folder));
  moveIn(folder, manifest);
}

function mountsAtRealPath(folder: string, manifest: CopyManifest, { owner, emptyFile }: SandboxTraits): Mount[] {
  const source = inCopy(folder, manifest, manifest.workdir);
  const mounted = manifest.repositories.filter(({ parent, isInCopy }) => !parent && !isInCopy);
  for (const path of [source, ...mounted.map(({ name }) => join(folder, name, 'git'))]) chownTree(path, owner);
  return [
    { source, target: manifest.workdir, writable: true, role: 'made' },
    ...manifest.repositories.flatMap((repository) => mountsOf(repository, folder, true, emptyFile)),
  ];
}

/** Each path is where the host has it. */
function mountsAtOwnPath(folder: string, manifest: CopyManifest): Mount[] {
  const gitFolders = gitFolderMoves(folder, manifest).map(([, place]) => place);
  const workdir = inCopy(folder, manifest, manifest.workdir);
  const objects = manifest.repositories.flatMap((repository) =>
    [objectFolders(repository), realPath(join(repository.commonDir, 'lfs/objects')) ?? []].flat(),
  );
  const at =
    (writable: boolean) =>
    (path: string): Mount => ({ source: path, target: path, writable });
  return [...[...objects, treeOf(folder)].map(at(false)), ...[workdir, ...gitFolders].map(at(true))];
}
