// The git folders that the agent made, moved or removed in a copy.
import { rmSync } from 'node:fs';
import { dirname } from 'node:path';
import { isWithin, isWithinAny, quoted } from '@llm-proxy/base';
import { noteRemoved } from '../after/finish-live.ts';
import type { ReturnContext } from '../after/return-context.ts';
import { keepGitFolder, placeGitFolder } from '../after/place-git-folder.ts';
import type { CopyWork, Edit } from '../after/read-copy.ts';
import { fromRaw, onDisk, toRaw, type RawPath } from '../files/raw-path.ts';
import { canWrite } from '../files/reach.ts';
import { lstatOf, subTree } from '../files/tree.ts';
import { NAME_FILE } from '../git/private-repository.ts';
import { gitFoldersOf } from '../guard/baseline.ts';
import { isGitFolder } from '../guard/git-places.ts';
import type { CopyManifest } from '../store/manifest.ts';
import { gitFilesIn } from '../store/snapshot.ts';
import type { StoredCopy } from './apply-copy.ts';
import { ignoredWork } from './ignored-work.ts';
import { obstacleAbove, type FileTransaction } from './file-transaction.ts';
import type { CopyPaths } from './write-edits.ts';

/** The `.git` files that the agent made, changed or removed, as with `git worktree add` or `git mv`. */
export async function gitFileEdits(
  folder: string,
  manifest: CopyManifest,
  { tree, snapshots }: CopyWork,
): Promise<Edit[]> {
  const now = gitFilesIn(folder, tree);
  const before = new Map(Object.entries(manifest.gitFiles));
  const entryOf = async (text: string | undefined): Promise<string | undefined> =>
    text && `100644 ${(await snapshots.writer.run(['hash-object', '-w', '--stdin'], text)).trim()} 0`;
  const edits: Edit[] = [];
  for (const path of new Set([...before.keys(), ...now.keys()]))
    if (before.get(path) !== now.get(path))
      edits.push({ path, before: await entryOf(before.get(path)), after: await entryOf(now.get(path)) });
  return edits;
}

const onHost = (path: RawPath, { top, copy }: CopyPaths): RawPath => top + path.slice(copy.length);

function isVacant(path: RawPath, places: CopyPaths, { guard }: ReturnContext): boolean {
  return !lstatOf(path) && obstacleAbove(path, places.top) === undefined && canWrite(guard.baseline, fromRaw(path));
}

interface Move {
  from: RawPath;
  to: RawPath;
}

/** A move needs a vacant place, or one that another possible move leaves. */
function possibleMoves(moves: Move[], isVacant: (path: RawPath) => boolean): Move[] {
  const possible = moves.filter(({ to }) => isVacant(to) || moves.some(({ from }) => from === to));
  return possible.length === moves.length ? possible : possibleMoves(possible, isVacant);
}

/** Moves the user's own git folder along with each nested repository that the agent moved. Returns the notes. */
export function followMoves(
  work: CopyWork,
  manifest: CopyManifest,
  places: CopyPaths,
  context: ReturnContext,
  files: FileTransaction,
): string[] {
  const moves = manifest.repositories.flatMap(({ name, gitDir, isInCopy }) => {
    const privateFolder = isInCopy ? work.folders.get(name) : undefined;
    const to = privateFolder && onHost(toRaw(privateFolder.path), places);
    return to && to !== toRaw(gitDir) && lstatOf(toRaw(gitDir)) ? { from: toRaw(gitDir), to } : [];
  });
  const possible = possibleMoves(moves, (path) => isVacant(path, places, context));
  // All are taken out first, since two may have changed places.
  const taken = possible.map(({ from, to }) => ({ held: files.takeOut(from), to }));
  for (const { held, to } of taken) files.putIn(held, to);
  return [
    ...moves
      .filter((move) => !possible.includes(move))
      .map(({ from, to }) => `${quoted(fromRaw(from))} stays where it is, because ${quoted(fromRaw(to))} is taken.`),
    ...manifest.repositories.filter(({ name }) => !work.folders.has(name)).flatMap(noteRemoved),
  ];
}

/** Returns the notes. */
export async function placeNewRepositories(
  copy: StoredCopy,
  places: CopyPaths,
  context: ReturnContext,
  files: FileTransaction,
): Promise<string[]> {
  const { manifest, work } = copy;
  const { newGitFolders, tree, edits } = work;
  const notes: string[] = [];
  const keep = (from: RawPath, shown: RawPath): Promise<string[]> =>
    keepGitFolder(from, quoted(fromRaw(shown)), context);
  for (const from of newGitFolders) {
    const to = onHost(from, places);
    rmSync(onDisk(`${from}/${NAME_FILE}`), { force: true, recursive: true });
    if (isVacant(to, places, context)) {
      files.makeFolder(dirname(to));
      notes.push(...(await placeGitFolder(from, to, context)));
    } else notes.push(...(await keep(from, dirname(to))));
  }

  // A bare repository comes with the edits, unless git ignores it. Those leave out its empty folders.
  const edited = new Set(edits.map(({ path }) => `${places.copy}/${path}`));
  const real = gitFoldersOf(manifest.repositories).map(toRaw);
  const bare = [...tree].flatMap(([folder, entries]) => (isGitFolder(folder, entries) ? folder : []));
  const ignored = bare.length > 0 ? await ignoredWork(copy) : [];
  for (const from of bare.filter((each) => !bare.some((other) => other !== each && isWithin(each, other)))) {
    const to = onHost(from, places);
    if (isWithinAny(to, real)) continue;
    const hasIgnoredWork = ignored.some((path) => isWithin(`${places.copy}/${path}`, from));
    if (hasIgnoredWork || !lstatOf(`${to}/HEAD`)) notes.push(...(await keep(from, to)));
    else if (edited.has(`${from}/HEAD`))
      for (const folder of subTree(tree, from).keys())
        if (isVacant(onHost(folder, places), places, context)) files.makeFolder(onHost(folder, places));
  }
  return notes;
}
