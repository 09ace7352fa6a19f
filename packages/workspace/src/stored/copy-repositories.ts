// The git folders that the agent made, moved or removed in a copy.
import { rmSync } from 'node:fs';
import { dirname } from 'node:path';
import { isWithin, isWithinAny, quoted } from '@llm-proxy/base';
import { noteRemoved } from '../after/finish-live.ts';
import type { Landing } from '../after/landing.ts';
import { keepGitFolder, placeGitFolder } from '../after/place-git-folder.ts';
import type { CopyWork, Edit } from '../after/read-copy.ts';
import { fromRaw, onDisk, toRaw, type RawPath } from '../files/raw-path.ts';
import { canWrite } from '../files/reach.ts';
import { lstatOf, subTree } from '../files/tree.ts';
import { NAME_FILE } from '../git/private-repository.ts';
import { gitFoldersOf } from '../guard/baseline.ts';
import { isGitFolder } from '../guard/git-places.ts';
import type { CopySession } from '../store/session.ts';
import { gitFilesIn } from '../store/snapshot.ts';
import { obstacleAbove, type FileTransaction } from './file-transaction.ts';
import type { Places } from './write-edits.ts';

/** The `.git` files that the agent made, changed or removed, as with `git worktree add` or `git mv`. */
export async function gitFileEdits(
  folder: string,
  session: CopySession,
  { tree, snapshots }: CopyWork,
): Promise<Edit[]> {
  const now = gitFilesIn(folder, tree);
  const before = new Map(Object.entries(session.gitFiles));
  const entryOf = async (text: string | undefined): Promise<string | undefined> =>
    text && `100644 ${(await snapshots.writer.run(['hash-object', '-w', '--stdin'], text)).trim()} 0`;
  const edits: Edit[] = [];
  for (const path of new Set([...before.keys(), ...now.keys()]))
    if (before.get(path) !== now.get(path))
      edits.push({ path, before: await entryOf(before.get(path)), after: await entryOf(now.get(path)) });
  return edits;
}

const onHost = (path: RawPath, { top, copy }: Places): RawPath => top + path.slice(copy.length);

function isFree(path: RawPath, places: Places, { guard }: Landing): boolean {
  return !lstatOf(path) && obstacleAbove(path, places.top) === undefined && canWrite(guard.baseline, fromRaw(path));
}

/** Moves the user's own git folder along with each nested repository that the agent moved. Returns the notes. */
export function followMoves(
  work: CopyWork,
  session: CopySession,
  places: Places,
  landing: Landing,
  files: FileTransaction,
): string[] {
  const moves = session.repositories.flatMap(({ name, gitDir, isInCopy }) => {
    const agents = isInCopy ? work.folders.get(name) : undefined;
    const to = agents && onHost(toRaw(agents.path), places);
    return to && to !== toRaw(gitDir) && lstatOf(toRaw(gitDir)) ? { from: toRaw(gitDir), to } : [];
  });
  // All are taken out first, since two may have changed places.
  const isVacated = (path: RawPath, among: typeof moves): boolean => among.some(({ from }) => from === path);
  let possible = moves;
  for (let known = -1; known !== possible.length;) {
    known = possible.length;
    possible = possible.filter(({ to }, _n, among) => isFree(to, places, landing) || isVacated(to, among));
  }
  const taken = possible.map(({ from, to }) => ({ held: files.takeOut(from), to }));
  for (const { held, to } of taken) files.putIn(held, to);
  return [
    ...moves
      .filter((move) => !possible.includes(move))
      .map(({ from, to }) => `${quoted(fromRaw(from))} stays where it is, because ${quoted(fromRaw(to))} is taken.`),
    ...session.repositories.filter(({ name }) => !work.folders.has(name)).flatMap(noteRemoved),
  ];
}

/** Returns the notes. */
export async function placeNewRepositories(
  { newGitFolders, tree, edits }: CopyWork,
  session: CopySession,
  places: Places,
  landing: Landing,
  files: FileTransaction,
): Promise<string[]> {
  const notes: string[] = [];
  const keep = (from: RawPath, shown: RawPath): Promise<string[]> =>
    keepGitFolder(from, quoted(fromRaw(shown)), landing);
  for (const from of newGitFolders) {
    const to = onHost(from, places);
    rmSync(onDisk(`${from}/${NAME_FILE}`), { force: true, recursive: true });
    if (isFree(to, places, landing)) {
      files.makeFolder(dirname(to));
      notes.push(...(await placeGitFolder(from, to, landing)));
    } else notes.push(...(await keep(from, dirname(to))));
  }

  // A bare repository comes with the edits, unless git ignores it. Those leave out its empty folders.
  const edited = new Set(edits.map(({ path }) => `${places.copy}/${path}`));
  const real = gitFoldersOf(session.repositories).map(toRaw);
  const bare = [...tree].flatMap(([folder, entries]) => (isGitFolder(folder, entries) ? folder : []));
  for (const from of bare.filter((each) => !bare.some((other) => other !== each && isWithin(each, other)))) {
    const to = onHost(from, places);
    if (isWithinAny(to, real)) continue;
    if (!lstatOf(`${to}/HEAD`)) notes.push(...(await keep(from, to)));
    else if (edited.has(`${from}/HEAD`))
      for (const folder of subTree(tree, from).keys())
        if (isFree(onHost(folder, places), places, landing)) files.makeFolder(onHost(folder, places));
  }
  return notes;
}
