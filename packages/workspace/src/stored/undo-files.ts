// Puts the files of one undo point back. A file that has changed again since the command is spared.
import { chmodSync, mkdirSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { isWithin, isWithinAny } from '@llm-proxy/base';
import { fromRaw, onDisk, toRaw, type RawPath } from '../files/raw-path.ts';
import { filesOf, identityOf, lstatOf, restoreOwnerAccess, removeRaw, walkRaw } from '../files/tree.ts';
import { copyTree } from '../files/write.ts';
import { idOf, readIndex } from '../git/index-entries.ts';
import { lfsHashIn, lfsObjectPath, typesOf } from '../git/objects.ts';
import { objectFolders } from '../git/repository.ts';
import type { Git, GitProgram } from '../git/run-git.ts';
import { sterileGit } from '../git/sterile.ts';
import { blobFile, writeBlobs } from '../git/trees.ts';
import { gitFoldersOf } from '../guard/baseline.ts';
import { readData } from '../guard/part.ts';
import {
  checkoutFolderIn,
  isHashed,
  savedFile,
  signatureOf,
  type SavedCheckout,
  type UndoEdit,
  type UndoEnd,
  type UndoStart,
} from '../store/undo-point.ts';
import { isBlocked, obstacleAbove, type FileTransaction } from './file-transaction.ts';
import { keepMode } from './write-edits.ts';

/** These files of a git folder belong together. Sparing one while the others are put back would leave a mixed state. */
const STATE_OF_A_REPOSITORY = /^(HEAD|index|packed-refs|refs\/(heads\/.*|stash)|reftable\/.*)$/s;
/** Git writes these even in `git status`, a fetch or an automatic gc, so they are no sign of the user's work. */
const WRITTEN_BY_GIT_ITSELF = /\/(index|FETCH_HEAD|gc\.log)$/;

export interface UndoContext {
  program: GitProgram | undefined;
  point: string;
  start: UndoStart;
  end: UndoEnd;
  files: FileTransaction;
}

export interface FilePlan {
  pending: UndoEdit[];
  moves: UndoEnd['moves'];
  spared: RawPath[];
  /** Git folders in which the user has gone on working. */
  conflicts: RawPath[];
}

export async function planFiles(context: UndoContext): Promise<FilePlan> {
  const { end, files } = context;
  const isReachable = (path: RawPath): boolean => obstacleAbove(path, files.rootOf(path)) === undefined;
  const movable = end.moves.filter(({ now, identity }) => isReachable(now) && identityOf(now) === identity);
  const vacated = new Set(movable.map(({ now }) => now));
  const unchangedSince: UndoEdit[] = [];
  const spared: RawPath[] = [];
  for (const edit of end.edits) {
    const now = isReachable(edit.path) && !vacated.has(edit.path) ? signatureOf(edit.path) : undefined;
    if (now === edit.before) continue;
    if (hasSameContent(now, edit.after) || (await isSameIndex(context, edit, 'now'))) unchangedSince.push(edit);
    else if (!(await isSameIndex(context, edit, 'before'))) spared.push(edit.path);
  }

  const removed = new Set([...unchangedSince.flatMap(({ path, source }) => (source ? [] : path)), ...vacated]);
  const hasRoom = (path: RawPath): boolean => removed.has(path) || !isBlocked(path, files.rootOf(path), removed);
  const moves = movable.filter(({ was }) => removed.has(was) || (hasRoom(was) && !lstatOf(was)));
  const stuck = new Set(movable.flatMap((move) => (moves.includes(move) ? [] : move.now)));
  const isPossible = ({ path, source }: UndoEdit): boolean => !source || (hasRoom(path) && !stuck.has(path));
  const pending = unchangedSince.filter(isPossible);
  spared.push(...unchangedSince.filter((edit) => !isPossible(edit)).map(({ path }) => path), ...stuck);
  return { pending, moves, spared, conflicts: gitFoldersInUse(context, pending, spared) };
}

/** Compares two signatures without their permission bits, since a `chmod` alone is no reason to spare a file. */
function hasSameContent(a: string | undefined, b: string | undefined): boolean {
  const withoutPermissions = (signature: string | undefined): string | undefined =>
    signature?.replace(/^(\d+)\d{4}/, '$1');
  return withoutPermissions(a) === withoutPermissions(b);
}

/** The nested git folders in which the user has gone on working, so that they can be put back only in part. */
function gitFoldersInUse({ start, end }: UndoContext, pending: UndoEdit[], spared: RawPath[]): RawPath[] {
  const edited = new Set([
    ...end.edits.map(({ path }) => path),
    ...end.addedObjects,
    ...end.moves.map(({ now }) => now),
  ]);
  return [...new Set([...start.gitFolders, ...end.gitFolders])].filter((folder) => {
    const isState = (path: RawPath): boolean =>
      isWithin(path, folder) && STATE_OF_A_REPOSITORY.test(path.slice(folder.length + 1));
    const head = `${folder}/HEAD`;
    const movesBranch = pending.some(({ path }) => isState(path) && basename(path) !== 'index');
    const wasSwitched = !edited.has(head) && (lstatOf(head)?.mtimeMs ?? 0) > end.endedMs;
    const isRemoved = pending.some(({ path, source }) => path === head && !source);
    const isNewSince = (path: RawPath): boolean => !edited.has(path) && !WRITTEN_BY_GIT_ITSELF.test(path);
    return (
      spared.some(isState) ||
      (movesBranch && wasSwitched) ||
      (isRemoved && [...filesOf(walkRaw([folder], {}))].some(isNewSince))
    );
  });
}

/** Whether an index as the command left it has the same entries as it has now, or as it had before. */
async function isSameIndex(
  { program, point, start }: UndoContext,
  edit: UndoEdit,
  other: 'now' | 'before',
): Promise<boolean> {
  const { path, source, savedAfter } = edit;
  const before = source && 'saved' in source ? savedFile(point, source.saved) : undefined;
  const otherFile = other === 'now' ? path : before;
  if (!program || savedAfter === undefined || !otherFile || !lstatOf(otherFile)?.isFile()) return false;
  const objectFormat = start.checkouts.find(({ gitDir }) => toRaw(gitDir) === dirname(path))?.objectFormat ?? 'sha1';
  const git = sterileGit(program, join(point, 'indexes'), objectFormat);
  const read = (file: RawPath): Promise<unknown> =>
    readIndex(git.with({ GIT_INDEX_FILE: fromRaw(file) }), objectFormat);
  return Promise.all([savedFile(point, savedAfter), otherFile].map(read)).then(
    ([a, b]) => isDeepStrictEqual(a, b),
    () => false,
  );
}

/** Returns the files that could not be put back as they were. */
export async function restoreFiles(context: UndoContext, { pending, moves }: FilePlan): Promise<RawPath[]> {
  const { point, start, end, files } = context;
  const changedFolders = Object.entries(end.changedFolders).sort(([a], [b]) => (a < b ? -1 : 1));
  const hasNoObstacle = (folder: RawPath): boolean => obstacleAbove(`${folder}/x`, files.rootOf(folder)) === undefined;
  // The agent may have made a folder read-only.
  for (const folder of [...Object.keys(end.changedFolders), ...end.addedFolders].sort())
    if (hasNoObstacle(folder)) restoreOwnerAccess(folder);
  const taken = moves.map(({ was, now }) => ({ was, held: files.takeOut(now) }));
  for (const { path, source } of pending) if (!source) files.remove(path);
  for (const folder of end.addedFolders.toSorted().reverse()) files.removeIfEmpty(folder);
  for (const [folder] of changedFolders) if (hasNoObstacle(folder)) files.makeFolder(folder);
  for (const { was, held } of taken) files.putIn(held, was);

  // Files in git folders keep their old times, since git compares its index's time with those of the working files.
  const gitFolders = [...start.gitFolders, ...gitFoldersOf(start.checkouts).map(toRaw)];
  for (const { path, source } of pending) {
    if (!source || !('saved' in source)) continue;
    const draft = files.draftFor(path);
    copyTree(savedFile(point, source.saved), draft);
    if (!isWithinAny(path, gitFolders)) touch(draft);
    files.write(draft, path);
  }
  // The files that come from git go last, because their objects may be among the files that were just put back.
  const inexact: RawPath[] = [];
  for (const [n, checkout] of start.checkouts.entries()) {
    const wanted = pending.flatMap(({ path, source }) =>
      source && 'checkout' in source && source.checkout === n ? { path, entry: source.entry } : [],
    );
    if (wanted.length > 0) inexact.push(...(await restoreFromGit(context, n, checkout, wanted)));
  }
  for (const [folder, mode] of changedFolders.toReversed()) if (hasNoObstacle(folder)) chmodSync(onDisk(folder), mode);
  return inexact;
}

/**
 * With its old time, a source file would look older than what the agent built.
 * A large file's time is its signature.
 */
function touch(draft: RawPath): void {
  if (lstatOf(draft)?.isFile() && isHashed(draft)) utimesSync(onDisk(draft), new Date(), new Date());
}

async function restoreFromGit(
  { program, point, files }: UndoContext,
  n: number,
  checkout: SavedCheckout,
  wanted: { path: RawPath; entry: string }[],
): Promise<RawPath[]> {
  if (!program) throw new Error('git is not installed');
  const folder = checkoutFolderIn(point, n);
  const git = sterileGit(program, folder, checkout.objectFormat, objectFolders(checkout));
  const present = await typesOf(
    git,
    wanted.map(({ entry }) => idOf(entry)),
  );
  const inexact = wanted.flatMap(({ path, entry }) => (present.has(idOf(entry)) ? [] : path));
  const available = wanted.filter(({ entry }) => present.has(idOf(entry)));
  const sizes = await sizesInIndex(git);
  const top = toRaw(checkout.top);

  for (const root of new Set(available.map(({ path }) => files.rootOf(path)))) {
    const here = available.filter(({ path }) => files.rootOf(path) === root);
    const drafts = files.draftFor(`${root}/x`);
    mkdirSync(onDisk(drafts));
    await writeBlobs(
      git,
      folder,
      here.map(({ entry }) => `${entry} 0`),
      drafts,
    );
    for (const [index, { path }] of here.entries()) {
      const draft = blobFile(drafts, index);
      if (!convert(draft, sizes.get(path.slice(top.length + 1)), checkout)) inexact.push(path);
      keepMode(path, draft);
      files.write(draft, path);
    }
  }
  return inexact;
}

/** The size that each file had in the working folder. Git has 0 for one that it did not look at, or does not trust. */
async function sizesInIndex(git: Git): Promise<Map<RawPath, number>> {
  const details = await git.run(['ls-files', '-z', '--debug']);
  return new Map(
    [...details.matchAll(/([^\0]+)\0(?:.*\n){4} *size: (\d+).*\n/gy)].map(([, path = '', size]) => [
      path,
      Number(size),
    ]),
  );
}

/** Turns a blob into the working file, by fetching its LFS object or adding CRLF. Returns whether that succeeded. */
function convert(draft: RawPath, size: number | undefined, { commonDir }: SavedCheckout): boolean {
  const stats = lstatOf(draft);
  // The index stores a size in 32 bits.
  if (!stats?.isFile() || !size || stats.size % 2 ** 32 === size) return true;
  const hash = stats.size < 1024 ? lfsHashIn(readData(draft)) : undefined;
  if (hash) {
    const object = toRaw(lfsObjectPath(commonDir, hash));
    if (!lstatOf(object)?.isFile()) return false;
    removeRaw(draft);
    copyTree(object, draft);
    chmodSync(onDisk(draft), stats.mode);
    utimesSync(onDisk(draft), new Date(), new Date());
    return true;
  }
  const withCrlf = readFileSync(onDisk(draft), 'latin1').replace(/\r?\n/g, '\r\n');
  if (withCrlf.length === size) writeFileSync(onDisk(draft), withCrlf, 'latin1');
  return withCrlf.length === size;
}
