// Saves what `undo` will need. A tracked file with no changes is not copied, since its repository holds the content.
import { linkSync, mkdirSync, rmSync, writeFileSync, type Dirent } from 'node:fs';
import { dirname, join } from 'node:path';
import { isWithinAny } from '@llm-proxy/base';
import { mapInBatches } from '../files/in-batches.ts';
import { foldersAbove, onDisk, toRaw, type RawPath } from '../files/raw-path.ts';
import { canWrite } from '../files/reach.ts';
import { filesOf, identityOf, lstatOf, type Tree } from '../files/tree.ts';
import { copyEntry } from '../files/write.ts';
import type { GlobalGitPatterns } from '../git/home-settings.ts';
import type { HostRepository } from '../git/host-repository.ts';
import { copyIndex, GITLINK_MODE } from '../git/index-entries.ts';
import { objectFolders, valueOf } from '../git/repository.ts';
import { linesOf, type GitProgram } from '../git/run-git.ts';
import { sterileGit, useIgnores, withAttributes } from '../git/sterile.ts';
import type { GitPlaces } from '../guard/git-places.ts';
import { saveJson, type LiveManifest } from '../store/manifest.ts';
import { checkoutFolderIn, folderFacts, savedFile, type SavedCheckout, type UndoStart } from '../store/undo-point.ts';
import {
  coveredTree,
  gitFolderOfObject,
  gitStateOf,
  holdsPackages,
  MAY_BE_IN_PACKAGES,
  placesForUndo,
} from '../store/undo-scope.ts';
import type { HostRepositories } from './look-around.ts';

const MiB = 1024 * 1024;
/**
 * How much is saved of work and of ignored files. `each` limits one file's size. Files nearest the top are saved first.
 */
const LIMITS = {
  work: { each: 100 * MiB, bytes: 1024 * MiB, files: 50_000 },
  ignored: { each: 8 * MiB, bytes: 64 * MiB, files: 1000 },
};
/** Pathspecs for the files that git can restore exactly. A filter other than LFS may lose bytes, as by redacting. */
const RESTORABLE = ['!filter', 'filter=lfs'].map((filter) => `:(attr:!ident !working-tree-encoding ${filter})`);

export interface UndoPointInputs {
  program: GitProgram | undefined;
  manifest: LiveManifest;
  tree: Tree;
  places: GitPlaces;
  around: Pick<HostRepositories, 'guarded' | 'nested'>;
  store: string;
  usersLists: GlobalGitPatterns;
  /** What another command's agent may have left. Like a masked file, it is never stored. */
  planted: RawPath[];
}

interface GitFileLists {
  /** Tracked files that match the index. */
  unchanged: Set<RawPath>;
  /** Tracked or not, git does not ignore these. */
  unignored: Set<RawPath>;
  /** Folders that look like installed packages, but hold a project's own files. */
  trackedPackages: Set<RawPath>;
}

export async function saveUndoPoint(point: string, subject: UndoPointInputs): Promise<void> {
  const { program, manifest, around, store } = subject;
  const { roots, hidden, closed } = manifest;
  const places = placesForUndo(manifest, subject.tree, subject.places);
  const masked = [...manifest.masked.map(toRaw), ...subject.planted];
  const own = around.guarded.filter(
    ({ top, gitDir }) => canWrite(manifest, top) || manifest.repositories.some((each) => each.gitDir === gitDir),
  );
  mkdirSync(join(point, 'files'), { recursive: true, mode: 0o700 });
  const lists: GitFileLists = { unchanged: new Set(), unignored: new Set(), trackedPackages: new Set() };
  const checkouts: SavedCheckout[] = [];
  if (program) {
    const numbered = [...[...own, ...around.nested].entries()];
    const saved = await mapInBatches(numbered, ([n, repository]) => {
      const isOwn = own.includes(repository);
      return saveCheckout(program, repository, checkoutFolderIn(point, n), lists, subject.usersLists, isOwn);
    });
    checkouts.push(...saved);
  }

  const isLeftOut = (folder: RawPath, entries: Dirent[]): boolean =>
    holdsPackages(folder, entries) && !lists.trackedPackages.has(folder);
  const { covered, leftOut } = coveredTree({
    roots,
    hidden,
    tree: places.tree,
    own,
    closed,
    store,
    isLeftOut,
    isOld: () => true,
  });
  // A file that another agent planted gets no identity, so that `undo` cannot move it back once it has been disarmed.
  const movableIdentity = (path: RawPath): string => (subject.planted.includes(path) ? '' : (identityOf(path) ?? ''));
  const start: UndoStart = {
    v: 1,
    roots,
    hidden,
    closed,
    checkouts,
    gitFolders: places.gitFolders.filter((folder) => !lists.unchanged.has(`${folder}/HEAD`)),
    folders: Object.fromEntries([...covered.keys()].map((folder) => [folder, folderFacts(folder)])),
    saved: {},
    unsaved: Object.fromEntries([...leftOut, ...masked].map((path) => [path, movableIdentity(path)])),
    masked,
    parts: manifest.parts.map(({ path, fingerprint }) => ({ path, fingerprint })),
  };
  const files = [...filesOf(covered)].filter((path) => !lists.unchanged.has(path) && !isWithinAny(path, masked));
  saveFiles(files, lists, point, start);
  saveJson(join(point, 'start.json'), start);
}

/** Git looks at a copy of the index, and with no settings, so it runs no filter and writes nothing of the user's. */
async function saveCheckout(
  program: GitProgram,
  repository: HostRepository,
  folder: string,
  lists: GitFileLists,
  usersLists: GlobalGitPatterns,
  isOwn: boolean,
): Promise<SavedCheckout> {
  const { top, gitDir, commonDir, settings, refs } = repository;
  const objectFormat = valueOf(settings, 'extensions.objectformat') ?? 'sha1';
  const sterile = sterileGit(program, folder, objectFormat, objectFolders(repository));
  const git = withAttributes(sterile, folder, usersLists, commonDir).with({
    GIT_WORK_TREE: top,
    GIT_LITERAL_PATHSPECS: '0',
  });
  useIgnores(folder, usersLists, commonDir);
  copyIndex(gitDir, folder);
  const [tracked, unignored] = await Promise.all([
    git.lines(['ls-files', '-z', '-v', '--stage', '--modified', '--', ...RESTORABLE], '', '\0'),
    git.lines(['ls-files', '-z', '--cached', '--others', '--exclude-standard'], '', '\0'),
    // A repository that git cannot list has all its files saved.
  ]).catch((): [string[], string[]] => [[], []]);

  const entries = unchangedEntries(tracked);
  const lines = [...entries].map(([path, entry]) => `${entry}\t${path}`);
  writeFileSync(join(folder, 'unchanged'), linesOf(lines, '\0'), 'latin1');
  const prefix = `${toRaw(top)}/`;
  for (const path of entries.keys()) {
    lists.unchanged.add(prefix + path);
    if (MAY_BE_IN_PACKAGES.test(path))
      for (const above of foldersAbove(path)) lists.trackedPackages.add(prefix + above);
  }
  for (const path of unignored) if (!entries.has(path)) lists.unignored.add(prefix + path);

  const state = isOwn ? await gitStateOf(program, repository, refs) : undefined;
  return { top, gitDir, commonDir, objectFormat, state };
}

/** `MODE ID` by path, for the files that match the index, from the output of `git ls-files -v --stage --modified`. */
function unchangedEntries(lines: string[]): Map<RawPath, string> {
  const entries = new Map<RawPath, string>();
  for (const line of lines) {
    const path = line.slice(line.indexOf('\t') + 1);
    const [tag, mode, id] = line.split(' ', 3);
    // Only the tag `H` means that git compared the file with its entry. A changed file has a second line, with another
    // tag.
    if (tag === 'H' && mode !== GITLINK_MODE) entries.set(path, `${mode} ${id}`);
    else entries.delete(path);
  }
  return entries;
}

function saveFiles(files: RawPath[], { unignored }: GitFileLists, point: string, start: UndoStart): void {
  const tops = start.checkouts.map(({ top }) => toRaw(top));
  const gitFolders = [...start.gitFolders, ...start.checkouts.map(({ commonDir }) => toRaw(commonDir))];
  const isIgnored = (path: RawPath): boolean =>
    !unignored.has(path) &&
    isWithinAny(path, tops) &&
    !path.endsWith('/.git') &&
    !isWithinAny(dirname(path), gitFolders);
  const left = structuredClone(LIMITS);
  const byDepth = files.map((path) => ({ path, depth: path.split('/').length })).sort((a, b) => a.depth - b.depth);

  for (const [n, { path }] of byDepth.entries()) {
    const copy = savedFile(point, n);
    // Git never rewrites an object, so a hard link saves one at no cost in space.
    const isObject = start.gitFolders.includes(gitFolderOfObject(path) ?? '');
    if (isObject && succeeds(() => linkSync(onDisk(path), onDisk(copy)))) {
      start.saved[path] = n;
      continue;
    }
    const room = isIgnored(path) ? left.ignored : left.work;
    const stats = room.files > 0 ? lstatOf(path) : undefined;
    if (stats && stats.size <= Math.min(room.each, room.bytes) && succeeds(() => copyEntry(path, copy, stats))) {
      start.saved[path] = n;
      room.files -= 1;
      room.bytes -= stats.size;
    } else {
      if (stats) rmSync(onDisk(copy), { force: true });
      start.unsaved[path] = (stats && identityOf(path)) ?? '';
    }
  }
}

/** A file that we cannot read, link or find room for is left out, and named if the command changes it. */
function succeeds(step: () => void): boolean {
  try {
    step();
    return true;
  } catch {
    return false;
  }
}
