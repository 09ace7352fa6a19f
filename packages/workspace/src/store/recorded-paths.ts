// Git, package managers and build tools record where a project is. This points their records into a copy, or back at the real folder.
import { lutimesSync, readFileSync, readlinkSync, renameSync, symlinkSync } from 'node:fs';
import { dirname, isAbsolute, relative } from 'node:path';
import { errorCode, isWithin, isWithinAny, movePaths, readSmallFile, uniqueSuffix, type Move } from '@llm-proxy/base';
import { fromRaw, onDisk, toRaw, type RawPath } from '../files/raw-path.ts';
import { lstatOf, restoreOwnerAccess, walk, type Tree } from '../files/tree.ts';
import { replaceText } from '../files/write.ts';
import { borrowedBy } from '../git/private-repository.ts';
import { PNPM_STORE_IN_COPY } from '../request.ts';
import type { CopyManifest } from './manifest.ts';
import { treeOf } from './snapshot.ts';

const MAX_FILE_BYTES = 1024 * 1024;
/** The files in which git records where a repository or a worktree is. */
const GIT_POINTER = /\/(\.git|worktrees\/[^/]+\/gitdir)$/;
const ALTERNATES = /\/objects\/info\/alternates$/;
/** The files in which pip, uv, Poetry and pnpm record where the project is. A venv's `bin` counts too. */
const INSTALL_RECORD =
  /\/site-packages\/([^/]+\.(pth|egg-link)|__editable__[^/]+\.py|[^/]+\/direct_url\.json)$|\/node_modules\/(\.bin\/[^/]+|\.modules\.yaml|\.pnpm-workspace-state[^/]*)$/;
/** A folder that holds one of these was configured by CMake, Meson or autoconf, and names each source by its path. */
const BUILD_FOLDER_MARKS = ['CMakeCache.txt', 'build.ninja', 'config.status'];
const BUILD_RECORD =
  /\/(Makefile2?|CMakeCache\.txt|link\.txt|config\.status|[^/]+\.(cmake|make|ninja|internal|d|Po|Plo|la))$/;
const AMONG_INSTALLS = /\/(node_modules|site-packages|vendor)\//;
const PNPM_RECORD = '/node_modules/.modules.yaml';
const PNPM_STORE = /(?<=^ *"?storeDir"?: *["']?)\/[^\n"']+(?=\/v\d+["']?,?$)/m;

type Direction = 'in' | 'out';

/** `gitFolders` are the real git folders, each with where the sandbox finds its private one. */
export function rewritePaths(folder: string, manifest: CopyManifest, gitFolders: Move[], direction: Direction): void {
  const oriented = (moves: Move[]): Move[] =>
    moves.map(([from, to]) => (direction === 'in' ? [toRaw(from), toRaw(to)] : [toRaw(to), toRaw(from)]));
  const intoCopy: Move[] = [[manifest.top, treeOf(folder)], ...gitFolders];
  const borrowed = manifest.repositories.flatMap(borrowedBy).map(({ source, target }): Move => [target, source]);
  const projectMoves = oriented(intoCopy);
  const objectMoves = oriented([...borrowed, ...intoCopy]);
  const relativeMoves = relativePointers(manifest, intoCopy);

  // The walk follows no link, so nothing outside the copy is written.
  const tree = walk([treeOf(folder), ...gitFolders.map(([, place]) => place)], { force: true });
  const buildFolders = (manifest.buildFolders ?? []).map((path) => `${toRaw(treeOf(folder))}/${path}`);

  const movesFor = (path: RawPath): Move[] | undefined => {
    const relativeMove = relativeMoves.get(path);
    if (relativeMove) return oriented([relativeMove, ...intoCopy]);
    if (ALTERNATES.test(path)) return objectMoves;
    if (BUILD_RECORD.test(path) && isWithinAny(path, buildFolders)) return projectMoves;
    return GIT_POINTER.test(path) || INSTALL_RECORD.test(path) || isInVenvsBin(path) ? projectMoves : undefined;
  };
  const rewriteFile = (path: RawPath): void => {
    const moves = movesFor(path);
    if (moves) editText(path, (text) => movePaths(text, moves));
    if (!path.endsWith(PNPM_RECORD)) return;
    const store = direction === 'in' ? storeBeside(path) : storeNamedIn(movePaths(path, projectMoves));
    if (store) editText(path, (text) => text.replace(PNPM_STORE, () => store));
  };

  for (const [parent, entries] of tree) {
    for (const entry of entries) {
      const path = `${parent}/${entry.name}`;
      try {
        // Going in, only links among installed packages move, since git may track the others. Going out, all do.
        const isLinkToMove = entry.isSymbolicLink() && (direction === 'out' || AMONG_INSTALLS.test(path));
        if (isLinkToMove) rewriteLink(path, projectMoves);
        if (entry.isFile()) rewriteFile(path);
      } catch (error) {
        // A file that the agent has made unreadable, or has put out of reach, must not hold up the rest of its work.
        if (!['EACCES', 'ENAMETOOLONG'].includes(errorCode(error) ?? '')) throw error;
      }
    }
  }
}

/**
 * A submodule and its git folder name each other by relative paths. In a linked worktree those leave the project, and
 * so lead nowhere from the copy. Returns the change that each of the two files needs.
 */
function relativePointers({ repositories, top: projectTop }: CopyManifest, intoCopy: Move[]): Map<RawPath, Move> {
  const pointers = new Map<RawPath, Move>();
  for (const { parent, top, gitDir } of repositories) {
    if (!parent || isWithin(gitDir, projectTop)) continue;
    const movedTop = movePaths(top, intoCopy);
    const movedGitDir = movePaths(gitDir, intoCopy);
    pointers.set(toRaw(`${movedTop}/.git`), [relative(top, gitDir), movedGitDir]);
    pointers.set(toRaw(`${movedGitDir}/config`), [relative(gitDir, top), movedTop]);
  }
  return pointers;
}

/**
 * The configured build folders of a new copy, by their paths from the top. One with a tracked file is left out, since a
 * changed file there could be committed.
 */
export function findBuildFolders(folder: string, tree: Tree, tracked: Iterable<RawPath>): RawPath[] {
  const top = toRaw(treeOf(folder));
  const configured = [...tree].flatMap(([path, entries]) =>
    path !== top && entries.some(({ name }) => BUILD_FOLDER_MARKS.includes(name)) ? path.slice(top.length + 1) : [],
  );
  return configured.filter((each) => ![...tracked].some((path) => path.startsWith(`${each}/`)));
}

const isInVenvsBin = (path: RawPath): boolean =>
  dirname(path).endsWith('/bin') && lstatOf(`${dirname(dirname(path))}/pyvenv.cfg`) !== undefined;

const storeBeside = (record: RawPath): RawPath => `${record.slice(0, -PNPM_RECORD.length)}/${PNPM_STORE_IN_COPY}`;

const storeNamedIn = (record: RawPath): RawPath | undefined =>
  PNPM_STORE.exec(toRaw(readSmallFile(fromRaw(record)) ?? ''))?.[0];

function rewriteLink(path: RawPath, moves: Move[]): void {
  const target = readlinkSync(onDisk(path), 'latin1');
  const moved = movePaths(target, moves);
  if (moved === target || !isAbsolute(target)) return;
  restoreOwnerAccess(dirname(path));
  const draft = onDisk(`${dirname(path)}/llm-proxy-${uniqueSuffix()}`);
  symlinkSync(onDisk(moved), draft);
  renameSync(draft, onDisk(path));
}

/** The file keeps its times, so that it is not taken for the agent's work. */
function editText(path: RawPath, edit: (text: string) => string): void {
  const stats = lstatOf(path);
  if (!stats || stats.size > MAX_FILE_BYTES) return;
  const text = readFileSync(onDisk(path), 'latin1');
  const edited = text.includes('\0') ? text : edit(text);
  if (edited === text) return;
  restoreOwnerAccess(dirname(path));
  replaceText(path, edited, {});
  lutimesSync(onDisk(path), stats.atimeMs / 1000, stats.mtimeMs / 1000);
}
