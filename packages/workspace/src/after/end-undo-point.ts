// Completes an undo point after the command: records what differs from the start in end.json, and deletes the saved
// copies of the files that did not change.
import { existsSync, readFileSync, rmSync, type Dirent } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { onDisk, toRaw, type RawPath } from '../files/raw-path.ts';
import { filesOf, identityOf, lstatOf, removeTree, subTree, type Tree } from '../files/tree.ts';
import { UntrustedFolder } from '../files/untrusted-folder.ts';
import { copyTree } from '../files/write.ts';
import { placeIndex, readIndexFiles } from '../git/index-entries.ts';
import { readRefs, realGit, type Repository } from '../git/repository.ts';
import type { GitProgram } from '../git/run-git.ts';
import { isGitFolder, type GitPlaces } from '../guard/git-places.ts';
import type { Journal } from '../store/agreement.ts';
import { saveJson } from '../store/manifest.ts';
import {
  checkoutFolderIn,
  folderFacts,
  readUndoStart,
  savedFile,
  signatureOf,
  type Source,
  type UndoEdit,
  type UndoEnd,
  type UndoStart,
} from '../store/undo-point.ts';
import {
  coveredTree,
  gitFolderOfObject,
  gitStateOf,
  holdsPackages,
  isPutBackByGit,
  readUnchanged,
} from '../store/undo-scope.ts';
import { undoTarget } from './undo-target.ts';

export interface CommandEnd {
  program: GitProgram | undefined;
  store: string;
  places: GitPlaces;
  /** Whether a file's times say that it was written during the command. */
  wasWritten: (path: RawPath) => boolean;
  /** `chown` has changed the times of all files, so each is compared by its content. */
  timesAreLost: boolean;
  /** The run's name, and the journal of each repository that had a private folder, by its git folder. */
  label?: string;
  journals?: Map<string, Journal>;
}

/** An undo point in which nothing differs is removed. */
export async function endUndoPoint(point: string, atEnd: CommandEnd): Promise<void> {
  const start = readUndoStart(point);
  if (!start) return removeTree(point);
  const { states, targets, readable } = await compareGitStates(point, start, atEnd);
  // If the agent changed no setting in its private git folder, any change to the real config file is the user's.
  const usersSettings = readable.flatMap(({ gitDir, commonDir }) => {
    const journal = atEnd.journals?.get(gitDir);
    return journal && !journal.changedSettings ? toRaw(join(commonDir, 'config')) : [];
  });
  const isUndoneAsFile = (path: RawPath): boolean =>
    !usersSettings.includes(path) && !readable.some((each) => isPutBackByGit(path, each));
  const end = { ...compareFiles(point, start, atEnd, isUndoneAsFile), states, targets };

  const { edits, moves, leftOut, addedFolders, changedFolders } = end;
  const differences = [edits, moves, leftOut, addedFolders, Object.keys(changedFolders), Object.keys(states)];
  if (differences.every((list) => list.length === 0)) return removeTree(point);
  saveJson(join(point, 'end.json'), end);
  dropUnneeded(point, start, edits);
}

/** `states` and `targets` are as in `UndoEnd`. `readable` are the mounts' own repositories that git can still read. */
async function compareGitStates(
  point: string,
  start: UndoStart,
  { program, journals, label }: CommandEnd,
): Promise<{ states: UndoEnd['states']; targets: UndoEnd['states']; readable: Repository[] }> {
  const states: UndoEnd['states'] = {};
  const targets: UndoEnd['states'] = {};
  const readable: Repository[] = [];
  for (const [n, checkout] of start.checkouts.entries()) {
    const before = checkout.state;
    if (!before || !program) continue;
    // The agent may have damaged a repository so that git cannot read it. Such a repository is put back file by file.
    const refs = await readRefs(realGit(program, checkout), checkout).catch(() => undefined);
    if (!refs) continue;
    readable.push(checkout);
    const after = await gitStateOf(program, checkout, refs);
    const journal = journals?.get(checkout.gitDir);
    const indexChanged = saveIndexAfter(checkout.gitDir, checkoutFolderIn(point, n));
    if (!indexChanged && isDeepStrictEqual(after, before) && !journal?.taken.length) continue;
    states[n] = after;
    if (!journal) continue;
    const changes = { before, after, journal, checkedOut: refs.elsewhere, label: label ?? '' };
    targets[n] = await undoTarget(realGit(program, checkout), changes);
  }
  return { states, targets, readable };
}

/** Deletes what was saved only to find or to restore changes that did not happen. */
function dropUnneeded(point: string, start: UndoStart, edits: UndoEdit[]): void {
  const needed = new Set(edits.map(({ path }) => path));
  for (const [path, n] of Object.entries(start.saved))
    if (!needed.has(path)) rmSync(onDisk(savedFile(point, n)), { force: true });
  for (const n of start.checkouts.keys()) rmSync(join(checkoutFolderIn(point, n), 'unchanged'));
  saveJson(join(point, 'start.json'), { ...start, folders: {}, saved: {}, unsaved: {} });
}

/** Saves a checkout's index if it differs from the one saved at the start. Returns whether it did. */
function saveIndexAfter(gitDir: string, folder: string): boolean {
  const bytesOf = (path: string): Buffer => (existsSync(path) ? readFileSync(path) : Buffer.alloc(0));
  if (!existsSync(join(gitDir, 'index')) || bytesOf(join(gitDir, 'index')).equals(bytesOf(join(folder, 'index'))))
    return false;
  placeIndex(readIndexFiles(new UntrustedFolder(gitDir)), folder, 'index-after');
  return true;
}

function compareFiles(
  point: string,
  start: UndoStart,
  atEnd: CommandEnd,
  isUndoneAsFile: (path: RawPath) => boolean,
): Omit<UndoEnd, 'states'> {
  const { places, store } = atEnd;
  const isOld = (folder: RawPath): boolean => folder in start.folders;
  const isLeftOut = (folder: RawPath, entries: Dirent[]): boolean =>
    !isOld(folder) && (folder in start.unsaved || holdsPackages(folder, entries));
  const own = start.checkouts.filter(({ state }) => state);
  const { covered, leftOut } = coveredTree({ ...start, tree: places.tree, own, store, isLeftOut, isOld });
  const sources = new Map<RawPath, Source>(readUnchanged(point, start.checkouts));
  for (const [path, saved] of Object.entries(start.saved)) sources.set(path, { saved });
  const written = writtenFiles(covered, start, sources, atEnd);
  const present = new Set([...filesOf(covered), ...leftOut]);

  // A file that was not saved can still be moved back. Whatever was at its new path counts as deleted.
  const moves = findMoves(start, [...written, ...leftOut]);
  const movedFrom = new Set(moves.map(({ was }) => was));
  const movedTo = new Set(moves.map(({ now }) => now));
  const stayed = new Set(Object.keys(start.unsaved).filter((path) => !movedFrom.has(path)));
  const gone = [...sources.keys()].filter((path) => isOld(dirname(path)) && (!present.has(path) || movedTo.has(path)));
  const changed = [...written.filter((path) => !movedTo.has(path)), ...gone].filter(
    (path) => !stayed.has(path) && isUndoneAsFile(path),
  );

  // `covered` omits the objects of a git folder that the sandbox did not have, so `isGitFolder` alone would miss it.
  const hasHead = (entries: Dirent[]): boolean => entries.some((entry) => entry.name === 'HEAD' && entry.isFile());
  const gitFolders = [...covered].flatMap(([folder, entries]) =>
    isGitFolder(folder, entries) || (hasHead(entries) && lstatOf(`${folder}/objects`)) ? folder : [],
  );
  const isAddedObject = (path: RawPath): boolean => {
    const gitFolder = gitFolderOfObject(path) ?? '';
    return !sources.has(path) && start.gitFolders.includes(gitFolder) && isSameFolder(gitFolder, start);
  };
  const edits = changed
    .filter((path) => !isAddedObject(path))
    .map((path) => editOf(point, path, sources.get(path), present.has(path) && !movedTo.has(path)))
    .filter(({ before, after }) => before !== after);
  saveIndexesAfter(point, start, edits, gitFolders);

  const wasTouched = (path: RawPath): boolean =>
    !present.has(path) || atEnd.wasWritten(path) || [...filesOf(subTree(places.tree, path))].some(atEnd.wasWritten);
  const newPackages = leftOut.filter((folder) => !stayed.has(folder) && !movedTo.has(folder));
  const isWorthNaming = (path: RawPath): boolean => !start.masked.includes(path) && basename(path) !== '__pycache__';
  const changedFolders = Object.entries(start.folders).filter(
    ([folder, [, mode]]) => isUndoneAsFile(folder) && (!covered.has(folder) || folderFacts(folder)[1] !== mode),
  );
  return {
    v: 1,
    endedMs: Date.now(),
    edits,
    moves,
    leftOut: [...newPackages, ...[...stayed].filter(isWorthNaming).filter(wasTouched)].filter(isWorthNaming),
    addedFolders: [...covered.keys()].filter((folder) => !isOld(folder) && isUndoneAsFile(folder)),
    changedFolders: Object.fromEntries(changedFolders.map(([folder, [, mode]]) => [folder, mode])),
    addedObjects: changed.filter(isAddedObject),
    gitFolders,
  };
}

function editOf(point: string, path: RawPath, source: Source | undefined, isThere: boolean): UndoEdit {
  const before = source && ('saved' in source ? signatureOf(savedFile(point, source.saved)) : source.entry);
  return { path, source, before, after: isThere ? signatureOf(path) : undefined };
}

function saveIndexesAfter(point: string, start: UndoStart, edits: UndoEdit[], gitFolders: RawPath[]): void {
  let last = Object.values(start.saved).reduce((a, b) => Math.max(a, b), 0);
  for (const edit of edits) {
    if (!edit.after || basename(edit.path) !== 'index' || !gitFolders.includes(dirname(edit.path))) continue;
    last++;
    edit.savedAfter = last;
    copyTree(edit.path, savedFile(point, edit.savedAfter));
  }
}

const isSameFolder = (folder: RawPath, { folders }: UndoStart): boolean =>
  lstatOf(folder)?.ino === folders[folder]?.[0];

/**
 * Every file counts as written in a folder that has replaced another,
 * since a moved folder's files keep their old times.
 */
function writtenFiles(covered: Tree, start: UndoStart, sources: Map<RawPath, Source>, atEnd: CommandEnd): RawPath[] {
  const written: RawPath[] = [];
  for (const [folder, entries] of covered) {
    const isAllNew = atEnd.timesAreLost || !isSameFolder(folder, start);
    for (const path of filesOf(new Map([[folder, entries]])))
      if (isAllNew || atEnd.wasWritten(path) || !(sources.has(path) || path in start.unsaved)) written.push(path);
  }
  return written;
}

function findMoves(start: UndoStart, candidates: RawPath[]): UndoEnd['moves'] {
  const unsaved = Object.entries(start.unsaved).filter(([path, identity]) => identity && identityOf(path) !== identity);
  const wasAt = new Map(unsaved.map(([path, identity]) => [identity, path]));
  return (wasAt.size > 0 ? candidates : []).flatMap((now) => {
    const identity = identityOf(now) ?? '';
    const was = wasAt.get(identity);
    return was === undefined ? [] : { was, now, identity };
  });
}
