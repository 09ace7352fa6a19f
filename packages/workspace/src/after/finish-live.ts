// The steps that close a live workspace: secure the folders, return git's work, and complete the undo point.
// close-live.ts gives their order. The watchdog and `apply` take the same steps when the runner could not.
import { appendFileSync, existsSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { describeError, isWithin, isWithinAny, quoted, readSmallFile, uniqueSuffix } from '@llm-proxy/base';
import { fromRaw, toRaw, type RawPath } from '../files/raw-path.ts';
import { walkWritable } from '../files/reach.ts';
import { identityOf, type Tree } from '../files/tree.ts';
import type { UntrustedFolder } from '../files/untrusted-folder.ts';
import { moveTree } from '../files/write.ts';
import type { Commit } from '../git/commits.ts';
import { findPrivateFolders, type PrivateRepository } from '../git/private-repository.ts';
import { OWN_CHECKOUT } from '../git/private-state.ts';
import { linesOf, type GitProgram } from '../git/run-git.ts';
import { gitFoldersOf } from '../guard/baseline.ts';
import { agentsCopy, coveredPaths, digestOf, savedCopy, type ControlFile } from '../guard/control-files.ts';
import { dotGitsIn, findGitPlaces, type GitPlaces } from '../guard/git-places.ts';
import { emptyJournal, readJournal } from '../store/agreement.ts';
import { keptFolder, saveManifest, type LiveManifest, type Storage } from '../store/manifest.ts';
import { undoPointOf } from '../store/undo-point.ts';
import { placesForUndo } from '../store/undo-scope.ts';
import { findWritten } from './changes.ts';
import { endUndoPoint } from './end-undo-point.ts';
import type { ReturnContext } from './return-context.ts';
import { makeSafe, type NotesAndFailures } from './make-safe.ts';
import { readWork } from './read-work.ts';
import { followNested } from './relocate.ts';
import { announceRescued, keptPaths, planRescue, rescue } from './rescue.ts';

const notesFile = (folder: string): string => join(folder, 'notes');

/** One command's manifest, and what is needed to finish it. */
export interface LiveWork {
  program: GitProgram | undefined;
  /** The workspace's folder, which holds session.json and the private git folders. */
  folder: string;
  manifest: LiveManifest;
  storage: Storage;
}

/** The folders that the agent could write, as they are after the command. */
export interface FoldersAfterCommand {
  /** With the path that each repository has now. */
  manifest: LiveManifest;
  /** The files outside git folders. */
  tree: Tree;
  places: GitPlaces;
}

export function scanFoldersAfterCommand(manifest: LiveManifest): FoldersAfterCommand {
  const tree = walkWritable(manifest, true);
  const followed = followNested(manifest, dotGitsIn(tree));
  return { manifest: followed, tree, places: findGitPlaces(tree, followed.closed, true) };
}

function returnContextFor({ program, folder, storage }: LiveWork, manifest: LiveManifest): ReturnContext {
  const kept = keptFolder(storage);
  const rescued = planRescue(folder, manifest, findPrivateFolders(manifest.repositories, folder), kept);
  const baseline = { ...manifest, roots: [...manifest.roots, ...keptPaths(rescued)] };
  const guard = { program, folder, baseline };
  return { label: storage.label, guard, rescued, borrowed: manifest.borrowed, kept, runFolder: storage.keep };
}

/** Disarms the control files that the agent left, in the real folders and in the checkouts that are rescued. */
export async function secureFolders(
  work: LiveWork,
  { manifest, tree, places }: FoldersAfterCommand,
): Promise<NotesAndFailures> {
  const { guard, rescued } = returnContextFor(work, manifest);
  rescue(rescued, manifest.roots[0] ?? work.folder);
  const rescuedTree = walkWritable({ roots: keptPaths(rescued), hidden: [] }, true);
  const allPlaces =
    rescued.size === 0 ? places : findGitPlaces(new Map([...tree, ...rescuedTree]), manifest.closed, true);
  return makeSafe(allPlaces, guard, manifest.borrowed);
}

/** Completes the command's undo point and clears new setuid bits. Returns the files written since the command began. */
export async function recordCommandEnd(
  { program, folder, storage }: LiveWork,
  { manifest, tree, places }: FoldersAfterCommand,
  timesAreLost = false,
): Promise<{ written: Set<RawPath>; notes: string[] }> {
  const { written, setuid } = findWritten(places.tree, {
    ms: manifest.startedMs,
    clock: timesAreLost ? 'mtimeMs' : 'ctimeMs',
  });
  const notes = setuid.map((path) => `The setuid or setgid bit was taken from ${quoted(path)}.`);
  const point = undoPointOf(storage, folder);
  // A file in a folder that was not walked may have been written.
  const wasWritten = (path: RawPath): boolean => written.has(path) || !places.tree.has(dirname(path));
  try {
    const atEnd = {
      program,
      store: storage.store,
      places: placesForUndo(manifest, tree, places),
      wasWritten,
      timesAreLost,
      label: storage.label,
      journals: new Map(manifest.repositories.map(({ gitDir, name }) => [gitDir, readJournal(join(folder, name))])),
    };
    if (!existsSync(join(point, 'end.json'))) await endUndoPoint(point, atEnd);
  } catch (error) {
    notes.push(`This command cannot be undone: ${describeError(error)}.`);
  }
  return { written, notes };
}

/** For a command whose runner died: secures the folders and completes the undo point. Returns the failures. */
export async function secureAfterCrash(work: LiveWork): Promise<string[]> {
  const { folder, manifest } = work;
  const { notes, failures } = await secureFolders(work, scanFoldersAfterCommand(manifest));
  storeNotes(folder, notes);
  if (failures.length > 0) return failures;
  const left = scanFoldersAfterCommand(manifest);
  // A manifest of format 1 has no start time, so the written files cannot be told.
  if (manifest.startedMs > 0) storeNotes(folder, (await recordCommandEnd(work, left)).notes);
  markSecured(folder, left.manifest);
  return [];
}

/** Stores notes for `apply` to print, in case this process cannot print them. */
export const storeNotes = (folder: string, notes: string[]): void =>
  appendFileSync(notesFile(folder), linesOf(notes.map((note) => note.replaceAll('\n', ' '))));

/** Once a workspace is secured, control files that appear in its folders are no longer blamed on its agent. */
export const markSecured = (folder: string, manifest: LiveManifest): void =>
  saveManifest(folder, { ...manifest, isSecured: true });

export const storedNotes = (folder: string): string[] =>
  readSmallFile(notesFile(folder))?.split('\n').filter(Boolean) ?? [];

/** Returns the git work of each repository. A failure in one repository does not stop the others. */
export async function returnAllRepositories(
  work: LiveWork,
  manifest: LiveManifest,
): Promise<NotesAndFailures & { commits: Commit[] }> {
  const { folder, storage } = work;
  const result = { commits: [] as Commit[], notes: [] as string[], failures: [] as string[] };
  const context = returnContextFor(work, manifest);
  const folders = findPrivateFolders(manifest.repositories, folder);
  for (const repository of manifest.repositories) {
    try {
      const { commits, notes } = await returnRepository(repository, folders.get(repository.name), manifest, context);
      result.commits.push(...commits);
      result.notes.push(...notes);
    } catch (error) {
      result.failures.push(
        `Git's work in ${quoted(repository.top)} did not come back: ${describeError(error)}. It is kept in ${quoted(folder)}; when the cause is gone, run apply, or drop it with discard.`,
      );
    }
  }
  if (result.failures.length > 0) return result;
  result.notes.push(...announceRescued(context.rescued, [...manifest.roots, ...gitFoldersOf(manifest.guarded)]));
  result.notes.push(...keepControlCopies(manifest, folder, keptFolder(storage)));
  return result;
}

async function returnRepository(
  repository: PrivateRepository,
  privateFolder: UntrustedFolder | undefined,
  manifest: LiveManifest,
  context: ReturnContext,
): Promise<{ commits: Commit[]; notes: string[] }> {
  const { program, folder } = context.guard;
  const { gitDir, parent, identity } = repository;
  // A submodule has a parent, and any other nested repository has an identity.
  const isNested = parent !== undefined || identity !== undefined;
  if (!privateFolder || (isNested && !privateFolder.has('HEAD')))
    return { commits: [], notes: noteRemoved(repository) };
  if (!program) throw new Error('git is not installed');

  const work = await readWork(program, repository, privateFolder, folder);
  // A linked worktree's record can hold submodules too.
  const mayHaveSubmodules =
    privateFolder.folder('modules') !== undefined || privateFolder.folder('worktrees') !== undefined;
  // With no work left, the sync may still have returned some during the command, which the summary must list.
  const syncJournal = work ? undefined : readJournal(join(folder, repository.name));
  const agentDidNothing = !work && isDeepStrictEqual(syncJournal, emptyJournal());
  if (agentDidNothing && !mayHaveSubmodules) return { commits: [], notes: [] };
  const realFolderExists = identity === undefined ? existsSync(gitDir) : identityOf(toRaw(gitDir)) === identity;
  if (!realFolderExists && !work) return { commits: [], notes: [] };
  if (!realFolderExists) throw new Error('that repository is no longer there');

  const { bringBack, placeNewSubmodules, summariseJournal } = await import('./return-work.ts');
  const returned = work && (await bringBack(work, context));
  const submoduleNotes = await placeNewSubmodules(
    { repository, privateFolder, all: manifest.repositories, plan: returned?.plan },
    context,
  );
  const journal = returned?.agreement.journal ?? syncJournal ?? emptyJournal();
  const { commits, notes } = await summariseJournal(journal, program, repository);
  const changedInIndex = work?.indexes.get(OWN_CHECKOUT)?.changed ?? [];
  const controlFileNotes = controlFilesAmong(changedInIndex, repository.top, manifest.controls).map(
    (path) =>
      `${quoted(path)}, which git on the host reads or runs, is changed in git. Read that change before you check it out.`,
  );
  return { commits, notes: [...notes, ...submoduleNotes, ...controlFileNotes] };
}

export const noteRemoved = ({ top, gitDir }: PrivateRepository): string[] =>
  existsSync(gitDir)
    ? [`The agent removed the repository of ${quoted(top)}. Its git folder, ${quoted(gitDir)}, is still there.`]
    : [];

/**
 * The control files among `paths`, which start at `top`. A changed control file does nothing while it is only in the
 * index or a commit, but the next checkout, reset or stash writes it out.
 */
export function controlFilesAmong(paths: RawPath[], top: string, controls: ControlFile[]): string[] {
  const guarded = coveredPaths(controls).filter((path) => isWithin(path, top));
  if (guarded.length === 0) return [];
  return paths.map((path) => join(top, fromRaw(path))).filter((path) => isWithinAny(path, guarded));
}

/**
 * The sandbox had a copy of each control file.
 * Moves the copies that the agent changed to `kept`, and returns notes.
 */
function keepControlCopies({ controls }: LiveManifest, folder: string, kept: string): string[] {
  return controls.flatMap(({ real }, n) => {
    const copy = agentsCopy(folder, n);
    if (!existsSync(copy) || digestOf(copy) === digestOf(savedCopy(folder, n))) return [];
    const withheld = join(kept, `withheld-${basename(real)}-${uniqueSuffix()}`);
    moveTree(toRaw(copy), toRaw(withheld));
    return `The changes to ${quoted(real)} were withheld, because git on the host reads or runs it. The agent's version is ${quoted(withheld)}.`;
  });
}
