// Notes what differs from an undo point's start, and drops the saved files that will not be needed.
import { existsSync, readFileSync, rmSync, type Dirent } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { onDisk, type RawPath } from '../files/raw-path.ts';
import { filesOf, identityOf, lstatOf, removeTree, type Tree } from '../files/tree.ts';
import { UntrustedFolder } from '../files/untrusted-folder.ts';
import { copyTree } from '../files/write.ts';
import { copyIndexAs } from '../git/index-entries.ts';
import { readRefs, realGit } from '../git/repository.ts';
import type { GitProgram } from '../git/run-git.ts';
import { isGitFolder, type GitPlaces } from '../guard/git-places.ts';
import { saveJson } from '../store/session.ts';
import {
  checkoutFolderIn,
  readUndoStart,
  savedFile,
  signatureOf,
  type Source,
  type UndoEdit,
  type UndoEnd,
  type UndoStart,
} from '../store/undo-point.ts';
import { coveredTree, gitFolderOfObject, gitStateOf, holdsPackages, readUnchanged } from '../store/undo-scope.ts';

export interface Ending {
  program: GitProgram | undefined;
  store: string;
  places: GitPlaces;
  /** Whether a file's times say that it was written during the command. */
  wasWritten: (path: RawPath) => boolean;
  /** `chown` has changed the times of all files, so each is compared by its content. */
  timesAreLost: boolean;
}

/** A point at which nothing differs is removed. */
export async function endUndoPoint(point: string, ending: Ending): Promise<void> {
  const start = readUndoStart(point);
  if (!start) return removeTree(point);
  const end = compare(point, start, ending);
  for (const [n, checkout] of start.checkouts.entries()) {
    if (!checkout.state || !ending.program) continue;
    const refs = await readRefs(realGit(ending.program, checkout), checkout);
    const state = await gitStateOf(ending.program, checkout, refs);
    const indexChanged = saveIndexAfter(checkout.gitDir, checkoutFolderIn(point, n));
    if (indexChanged || !isDeepStrictEqual(state, checkout.state)) end.states[n] = state;
  }

  const { edits, moves, leftOut, addedFolders, removedFolders, states } = end;
  if ([edits, moves, leftOut, addedFolders, removedFolders, Object.keys(states)].flat().length === 0)
    return removeTree(point);
  saveJson(join(point, 'end.json'), end);
  const needed = new Set(edits.map(({ path }) => path));
  for (const [path, n] of Object.entries(start.saved))
    if (!needed.has(path)) rmSync(onDisk(savedFile(point, n)), { force: true });
  for (const n of start.checkouts.keys()) rmSync(join(checkoutFolderIn(point, n), 'unchanged'));
  saveJson(join(point, 'start.json'), { ...start, folders: {}, saved: {}, unsaved: {} });
}

function saveIndexAfter(gitDir: string, folder: string): boolean {
  const bytesOf = (path: string): Buffer => (existsSync(path) ? readFileSync(path) : Buffer.alloc(0));
  if (!existsSync(join(gitDir, 'index')) || bytesOf(join(gitDir, 'index')).equals(bytesOf(join(folder, 'index'))))
    return false;
  copyIndexAs(new UntrustedFolder(gitDir), folder, 'index-after');
  return true;
}

function compare(point: string, start: UndoStart, ending: Ending): UndoEnd {
  const { places, store } = ending;
  const isOld = (folder: RawPath): boolean => folder in start.folders;
  const isLeftOut = (folder: RawPath, entries: Dirent[]): boolean =>
    !isOld(folder) && (folder in start.unsaved || holdsPackages(folder, entries));
  const own = start.checkouts.filter(({ state }) => state);
  const { covered, leftOut } = coveredTree({ ...start, tree: places.tree, own, store, isLeftOut, isOld });
  const end: UndoEnd = {
    v: 1,
    endedMs: Date.now(),
    edits: [],
    moves: [],
    leftOut: [],
    addedFolders: [...covered.keys()].filter((folder) => !isOld(folder)),
    removedFolders: Object.keys(start.folders).filter((folder) => !covered.has(folder)),
    addedObjects: [],
    gitFolders: [...covered].flatMap(([folder, entries]) => (isGitFolder(folder, entries) ? folder : [])),
    states: {},
  };

  const sources = new Map<RawPath, Source>(readUnchanged(point, start.checkouts));
  for (const [path, saved] of Object.entries(start.saved)) sources.set(path, { saved });
  const written = writtenFiles(covered, start, sources, ending);
  const present = new Set([...filesOf(covered), ...leftOut]);
  const unsavedNow = followUnsaved(start, [...written, ...leftOut], present, ending, end);

  const gone = [...sources.keys()].filter((path) => !present.has(path) && isOld(dirname(path)));
  let copies = Object.values(start.saved).reduce((a, b) => Math.max(a, b), 0);
  for (const path of [...written, ...gone]) {
    if (unsavedNow.has(path)) continue;
    const source = sources.get(path);
    const gitFolder = gitFolderOfObject(path);
    if (!source && gitFolder !== undefined && start.gitFolders.includes(gitFolder) && isSameFolder(gitFolder, start)) {
      end.addedObjects.push(path);
      continue;
    }
    const before = source && ('saved' in source ? signatureOf(savedFile(point, source.saved)) : source.entry);
    const edit: UndoEdit = { path, source, before, after: present.has(path) ? signatureOf(path) : undefined };
    if (edit.before === edit.after) continue;
    if (edit.after && basename(path) === 'index' && end.gitFolders.includes(dirname(path))) {
      edit.savedAfter = ++copies;
      copyTree(path, savedFile(point, edit.savedAfter));
    }
    end.edits.push(edit);
  }
  return end;
}

const isSameFolder = (folder: RawPath, { folders }: UndoStart): boolean => lstatOf(folder)?.ino === folders[folder];

/** A folder that was moved to the place of another brings its files' old times along. */
function writtenFiles(covered: Tree, start: UndoStart, sources: Map<RawPath, Source>, ending: Ending): RawPath[] {
  const written: RawPath[] = [];
  for (const [folder, entries] of covered) {
    const isAllNew = ending.timesAreLost || !isSameFolder(folder, start);
    for (const path of filesOf(new Map([[folder, entries]])))
      if (isAllNew || ending.wasWritten(path) || !(sources.has(path) || path in start.unsaved)) written.push(path);
  }
  return written;
}

/** What was not saved can still be moved back. Returns the paths that now hold such a thing, or did. */
function followUnsaved(
  start: UndoStart,
  candidates: RawPath[],
  present: Set<RawPath>,
  ending: Ending,
  end: UndoEnd,
): Set<RawPath> {
  const unsaved = new Set(Object.keys(start.unsaved));
  const wasAt = new Map(
    Object.entries(start.unsaved).flatMap(([path, identity]) => (identity ? [[identity, path]] : [])),
  );
  const moved = new Set<RawPath>();
  for (const now of candidates) {
    const identity = wasAt.size > 0 ? identityOf(now) : undefined;
    const was = identity && wasAt.get(identity);
    if (was && was !== now && identityOf(was) !== identity) {
      end.moves.push({ was, now, identity });
      moved.add(was);
      unsaved.add(now);
    } else if (lstatOf(now)?.isDirectory() ? !unsaved.has(now) : unsaved.has(now) && ending.wasWritten(now)) {
      end.leftOut.push(now);
    }
  }
  const deleted = Object.keys(start.unsaved).filter((path) => !present.has(path) && !moved.has(path));
  end.leftOut = [...end.leftOut, ...deleted].filter(
    (path) => !start.masked.includes(path) && basename(path) !== '__pycache__',
  );
  return unsaved;
}
