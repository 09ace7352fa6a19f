// Saves what `undo` will need. A file that is as git has it is not copied: its repository holds it.
import { linkSync, mkdirSync, rmSync, writeFileSync, type Dirent } from 'node:fs';
import { dirname, join } from 'node:path';
import { isWithinAny } from '@llm-proxy/base';
import { mapInBatches } from '../files/in-batches.ts';
import { foldersAbove, onDisk, toRaw, type RawPath } from '../files/raw-path.ts';
import { canWrite } from '../files/reach.ts';
import { filesOf, identityOf, lstatOf, type Tree } from '../files/tree.ts';
import { copyEntry } from '../files/write.ts';
import type { UsersLists } from '../git/home-settings.ts';
import type { HostRepository } from '../git/host-repository.ts';
import { copyIndex } from '../git/index-entries.ts';
import { objectFolders, valueOf } from '../git/repository.ts';
import { linesOf, type GitProgram } from '../git/run-git.ts';
import { sterileGit, useIgnores, withAttributes } from '../git/sterile.ts';
import type { GitPlaces } from '../guard/git-places.ts';
import { saveJson, type LiveSession } from '../store/session.ts';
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
/** Of each kind, the files nearest the top are saved first. */
const LIMITS = {
  work: { each: 100 * MiB, bytes: 1024 * MiB, files: 50_000 },
  ignored: { each: 8 * MiB, bytes: 64 * MiB, files: 1000 },
};
/** The files whose bytes follow from what git has. A filter other than LFS may drop some, as one that redacts does. */
const RESTORABLE = ['!filter', 'filter=lfs'].map((filter) => `:(attr:!ident !working-tree-encoding ${filter})`);

export interface UndoSubject {
  program: GitProgram | undefined;
  session: LiveSession;
  tree: Tree;
  places: GitPlaces;
  around: Pick<HostRepositories, 'guarded' | 'nested'>;
  store: string;
  usersLists: UsersLists;
  /** What another command's agent may have left. Like a masked file, it is never stored. */
  planted: RawPath[];
}

interface Listing {
  unchanged: Set<RawPath>;
  /** Tracked or not, git does not ignore these. */
  unignored: Set<RawPath>;
  /** Folders that look like installed packages, but hold a project's own files. */
  trackedPackages: Set<RawPath>;
}

export async function saveUndoPoint(point: string, subject: UndoSubject): Promise<void> {
  const { program, session, around, store } = subject;
  const { roots, hidden, closed } = session;
  const places = placesForUndo(session, subject.tree, subject.places);
  const masked = [...session.masked.map(toRaw), ...subject.planted];
  const own = around.guarded.filter(
    ({ top, gitDir }) => canWrite(session, top) || session.repositories.some((each) => each.gitDir === gitDir),
  );
  mkdirSync(join(point, 'files'), { recursive: true, mode: 0o700 });
  const listing: Listing = { unchanged: new Set(), unignored: new Set(), trackedPackages: new Set() };
  const checkouts = program
    ? await mapInBatches([...[...own, ...around.nested].entries()], ([n, repository]) =>
        saveCheckout(
          program,
          repository,
          checkoutFolderIn(point, n),
          listing,
          subject.usersLists,
          own.includes(repository),
        ),
      )
    : [];

  const isLeftOut = (folder: RawPath, entries: Dirent[]): boolean =>
    holdsPackages(folder, entries) && !listing.trackedPackages.has(folder);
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
  // A plant that is set aside meanwhile must not be moved back.
  const movableIdentity = (path: RawPath): string => (subject.planted.includes(path) ? '' : (identityOf(path) ?? ''));
  const start: UndoStart = {
    v: 1,
    roots,
    hidden,
    closed,
    checkouts,
    gitFolders: places.gitFolders.filter((folder) => !listing.unchanged.has(`${folder}/HEAD`)),
    folders: Object.fromEntries([...covered.keys()].map((folder) => [folder, folderFacts(folder)])),
    saved: {},
    unsaved: Object.fromEntries([...leftOut, ...masked].map((path) => [path, movableIdentity(path)])),
    masked,
    parts: session.parts.map(({ path, fingerprint }) => ({ path, fingerprint })),
  };
  const files = [...filesOf(covered)].filter((path) => !listing.unchanged.has(path) && !isWithinAny(path, masked));
  saveFiles(files, listing, point, start);
  saveJson(join(point, 'start.json'), start);
}

/** Git looks at a copy of the index, and with no settings, so it runs no filter and writes nothing of the user's. */
async function saveCheckout(
  program: GitProgram,
  repository: HostRepository,
  folder: string,
  listing: Listing,
  usersLists: UsersLists,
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

  // A file that is changed has a second line. Only `H` is one that git has compared with its entry.
  const entries = new Map<RawPath, string>();
  for (const line of tracked) {
    const path = line.slice(line.indexOf('\t') + 1);
    const [tag, mode, id] = line.split(' ', 3);
    if (tag === 'H' && mode !== '160000') entries.set(path, `${mode} ${id}`);
    else entries.delete(path);
  }
  writeFileSync(
    join(folder, 'unchanged'),
    linesOf(
      [...entries].map(([path, entry]) => `${entry}\t${path}`),
      '\0',
    ),
    'latin1',
  );
  const prefix = `${toRaw(top)}/`;
  for (const path of entries.keys()) {
    listing.unchanged.add(prefix + path);
    if (MAY_BE_IN_PACKAGES.test(path))
      for (const above of foldersAbove(path)) listing.trackedPackages.add(prefix + above);
  }
  for (const path of unignored) if (!entries.has(path)) listing.unignored.add(prefix + path);

  const state = isOwn ? await gitStateOf(program, repository, refs) : undefined;
  return { top, gitDir, commonDir, objectFormat, state };
}

function saveFiles(files: RawPath[], { unignored }: Listing, point: string, start: UndoStart): void {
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
