// A copy is made to be mounted at the real folder's path, with its git folder mounted in it. A sandbox that cannot mount
// uses it where it lies. So for as long as it does, the copy is "moved in": the git folder is its `.git`, and the
// absolute paths that git and package managers have recorded lead into the copy.
//
// Everything else reads a copy only after `moveOut`. Both steps can be repeated, so one that was cut off is simply run
// again. No sandbox may have the copy meanwhile.
import { existsSync, mkdirSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Move } from '@llm-proxy/base';
import { toRaw } from '../files/raw-path.ts';
import { lstatOf, restoreOwnerAccess } from '../files/tree.ts';
import type { PrivateRepository } from '../git/private-repository.ts';
import { readJson, saveJson, type CopyManifest } from './manifest.ts';
import { rewritePaths } from './recorded-paths.ts';
import { treeOf } from './snapshot.ts';

const MARK_FORMAT = 1;

const markOf = (folder: string): string => join(folder, 'moved-in');
/** What was at the copy's `.git` before: an empty folder, or a worktree's `.git` file. */
const parkedOf = (folder: string): string => join(folder, 'parked-dot-git');

export const isMovedIn = (folder: string): boolean => readJson(markOf(folder), MARK_FORMAT) !== undefined;

const mainOf = ({ repositories, top }: CopyManifest): PrivateRepository | undefined =>
  repositories.find((repository) => repository.top === top && !repository.parent);

/** The private git folders that other sandboxes mount, each with where this one finds it. */
export function gitFolderMoves(folder: string, manifest: CopyManifest): Move[] {
  const mounted = manifest.repositories.filter(({ parent, isInCopy }) => !parent && !isInCopy);
  const placeOf = (repository: PrivateRepository): string =>
    repository === mainOf(manifest) ? join(treeOf(folder), '.git') : join(folder, repository.name, 'git');
  return mounted.map((repository) => [repository.gitDir, placeOf(repository)]);
}

export function moveIn(folder: string, manifest: CopyManifest): void {
  saveJson(markOf(folder), { v: MARK_FORMAT });
  const main = mainOf(manifest);
  if (main) {
    const dotGit = join(treeOf(folder), '.git');
    if (lstatOf(toRaw(dotGit))) renameSync(dotGit, parkedOf(folder));
    renameSync(join(folder, main.name, 'git'), dotGit);
  }
  rewritePaths(folder, manifest, gitFolderMoves(folder, manifest), 'in');
}

export function moveOut(folder: string, manifest: CopyManifest): void {
  if (!isMovedIn(folder)) return;
  rewritePaths(folder, manifest, gitFolderMoves(folder, manifest), 'out');
  const main = mainOf(manifest);
  if (main) {
    const dotGit = join(treeOf(folder), '.git');
    const gitFolder = join(folder, main.name, 'git');
    for (const each of [treeOf(folder), dotGit]) restoreOwnerAccess(toRaw(each));
    if (!existsSync(gitFolder)) {
      // The agent may have removed its `.git`, or left a link there.
      const isFolder = lstatOf(toRaw(dotGit))?.isDirectory();
      if (isFolder) renameSync(dotGit, gitFolder);
      else {
        rmSync(dotGit, { force: true });
        mkdirSync(gitFolder);
      }
    }
    if (lstatOf(toRaw(parkedOf(folder)))) renameSync(parkedOf(folder), dotGit);
  }
  rmSync(markOf(folder));
}
