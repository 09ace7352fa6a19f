// A copy is made to be mounted at the real folder's path, with its git folder mounted in it. A sandbox that cannot mount
// uses it where it lies. So for as long as it does, the copy is "moved in": the git folder is its `.git`, and the
// absolute paths that git and package managers have recorded lead into the copy.
//
// Everything else reads a copy only after `moveOut`. Both steps can be repeated, so one that was cut off is simply run
// again. No sandbox may have the copy meanwhile.
import {
  existsSync,
  mkdirSync,
  readFileSync,
  readlinkSync,
  renameSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { errorCode, movePaths, type Move } from '@llm-proxy/base';
import { onDisk, toRaw, type RawPath } from '../files/raw-path.ts';
import { lstatOf, restoreOwnerAccess, walk } from '../files/tree.ts';
import { replaceText } from '../files/write.ts';
import { borrowedBy, type PrivateRepository } from '../git/private-repository.ts';
import type { CopyManifest } from './manifest.ts';
import { treeOf } from './snapshot.ts';

const MAX_FILE_BYTES = 1024 * 1024;
/** The files in which git records where a repository or a worktree is. */
const GIT_POINTER = /\/(\.git|worktrees\/[^/]+\/gitdir)$/;
const ALTERNATES = /\/objects\/info\/alternates$/;
/** The files in which pip, uv, Poetry and pnpm record where the project is. A venv's `bin` counts too. */
const INSTALL_RECORD =
  /\/site-packages\/([^/]+\.(pth|egg-link)|__editable__[^/]+\.py|[^/]+\/direct_url\.json)$|\/node_modules\/(\.bin\/[^/]+|\.modules\.yaml|\.pnpm-workspace-state[^/]*)$/;
const AMONG_INSTALLS = /\/(node_modules|site-packages|vendor)\//;

const markOf = (folder: string): string => join(folder, 'moved-in');
/** What was at the copy's `.git` before: an empty folder, or a worktree's `.git` file. */
const parkedOf = (folder: string): string => join(folder, 'parked-dot-git');

export const isMovedIn = (folder: string): boolean => existsSync(markOf(folder));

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
  writeFileSync(markOf(folder), '');
  const main = mainOf(manifest);
  if (main) {
    const dotGit = join(treeOf(folder), '.git');
    if (lstatOf(toRaw(dotGit))) renameSync(dotGit, parkedOf(folder));
    renameSync(join(folder, main.name, 'git'), dotGit);
  }
  rewritePaths(folder, manifest, 'in');
}

export function moveOut(folder: string, manifest: CopyManifest): void {
  if (!isMovedIn(folder)) return;
  rewritePaths(folder, manifest, 'out');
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

function rewritePaths(folder: string, manifest: CopyManifest, direction: 'in' | 'out'): void {
  const oriented = (moves: Move[]): Move[] =>
    moves.map(([from, to]) => (direction === 'in' ? [toRaw(from), toRaw(to)] : [toRaw(to), toRaw(from)]));
  const gitFolders = gitFolderMoves(folder, manifest);
  const projectMoves = oriented([[manifest.top, treeOf(folder)], ...gitFolders]);
  const objectMoves = oriented([
    ...manifest.repositories.flatMap(borrowedBy).map(({ source, target }): Move => [target, source]),
    [manifest.top, treeOf(folder)],
    ...gitFolders,
  ]);

  // The walk follows no link, so nothing outside the copy is written.
  const tree = walk([treeOf(folder), ...gitFolders.map(([, place]) => place)], { force: true });
  const isInVenvsBin = (path: RawPath): boolean =>
    dirname(path).endsWith('/bin') && lstatOf(`${dirname(dirname(path))}/pyvenv.cfg`) !== undefined;
  for (const [parent, entries] of tree) {
    for (const entry of entries) {
      const path = `${parent}/${entry.name}`;
      try {
        // A link of the user's that git may track stays as it is. One that the agent made into the copy must not.
        if (entry.isSymbolicLink() && (direction === 'out' || AMONG_INSTALLS.test(path)))
          rewriteLink(path, projectMoves);
        if (!entry.isFile()) continue;
        if (ALTERNATES.test(path)) rewriteFile(path, objectMoves);
        else if (GIT_POINTER.test(path) || INSTALL_RECORD.test(path) || isInVenvsBin(path))
          rewriteFile(path, projectMoves);
      } catch (error) {
        // A file that the agent has made unreadable, or has put out of reach, must not hold up the rest of its work.
        if (!['EACCES', 'ENAMETOOLONG'].includes(errorCode(error) ?? '')) throw error;
      }
    }
  }
}

function rewriteLink(path: RawPath, moves: Move[]): void {
  const target = readlinkSync(onDisk(path), 'latin1');
  const moved = movePaths(target, moves);
  if (moved === target || !target.startsWith('/')) return;
  restoreOwnerAccess(dirname(path));
  rmSync(onDisk(path));
  symlinkSync(onDisk(moved), onDisk(path));
}

function rewriteFile(path: RawPath, moves: Move[]): void {
  if ((lstatOf(path)?.size ?? 0) > MAX_FILE_BYTES) return;
  const text = readFileSync(onDisk(path), 'latin1');
  const moved = text.includes('\0') ? text : movePaths(text, moves);
  if (moved === text) return;
  restoreOwnerAccess(dirname(path));
  replaceText(path, moved, {});
}
