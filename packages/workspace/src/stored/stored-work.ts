// `diff`, `apply`, `undo` and `discard`: what can be done with a run's stored work.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { attempt, childrenOf, describeError, quoted, UserError, type Environment } from '@llm-proxy/base';
import { someOf, type Changes } from '../after/changes.ts';
import type { LiveWork } from '../after/finish-live.ts';
import { changesOf, isInUse, patchOf, readCopy } from '../after/read-copy.ts';
import { removeTree } from '../files/tree.ts';
import { findGit, Git, type GitProgram } from '../git/run-git.ts';
import { withLock } from '../store/lock.ts';
import {
  commandsIn,
  copyFolder,
  draftsOfCopy,
  isRunning,
  keptFolder,
  liveFolders,
  readCopyManifest,
  readLiveManifest,
  runOf,
  type Storage,
} from '../store/manifest.ts';
import { endedUndoPoints, undoPointsFolder } from '../store/undo-point.ts';
import { applyToBranch, refOfBranch } from './apply-branch.ts';
import { applyCopy, type StoredCopy } from './apply-copy.ts';
import { keepIgnoredWork } from './ignored-work.ts';
import { discardStored, finishIfPossible, finishStored } from './stored-live.ts';
import { undoCommand } from './undo.ts';

const TRY_AGAIN = 'Nothing is lost: when the cause is gone, try again.';

const appliedPatch = ({ keep }: Storage): string => join(keep, 'applied.patch');

const inUse = ({ label }: Storage): UserError =>
  new UserError('in_use', `A command of run ${label} is still running. Wait for it, or stop the run.`);

function requireGit(hostEnv: Environment, writable: string[]): GitProgram {
  const program = findGit(hostEnv, writable);
  if (program) return program;
  throw new UserError('missing_program', 'git is not installed, or not on PATH. Install it: sudo apt-get install git');
}

const noCopy = ({ label }: Storage, otherwise: string): UserError =>
  new UserError('no_copy', `Run ${label} has no copy. Only --workspace copy makes one; otherwise use ${otherwise}.`);

/** Undefined if the run has no copy. */
async function holdingCopy<T>(storage: Storage, step: (folder: string) => Promise<T>): Promise<T | undefined> {
  const folder = copyFolder(storage);
  if (!existsSync(folder)) return undefined;
  return withLock(folder, async () => {
    if (isInUse(folder)) throw inUse(storage);
    return step(folder);
  });
}

async function openStoredCopy(folder: string, storage: Storage, hostEnv: Environment): Promise<StoredCopy | undefined> {
  const manifest = readCopyManifest(folder);
  if (!manifest) return undefined;
  if (!existsSync(manifest.workdir))
    throw new UserError(
      'conflict',
      `The copy is of ${quoted(manifest.workdir)}, which is no longer there. Move it back first.`,
    );
  const program = requireGit(hostEnv, [manifest.workdir]);
  return { program, hostEnv, storage, folder, manifest, work: await readCopy(program, folder, manifest) };
}

const withCopy = <T>(
  storage: Storage,
  hostEnv: Environment,
  step: (copy: StoredCopy) => Promise<T>,
): Promise<T | undefined> =>
  holdingCopy(storage, async (folder) => {
    const copy = await openStoredCopy(folder, storage, hostEnv);
    return copy && step(copy);
  });

/** Takes a step for each command of the run whose work has not come back. */
async function withEachCommand(
  storage: Storage,
  hostEnv: Environment,
  step: (work: LiveWork) => Promise<Changes>,
): Promise<Changes[]> {
  const results: Changes[] = [];
  for (const folder of liveFolders(storage.store, storage.name)) {
    await withLock(folder, async () => {
      const manifest = readLiveManifest(folder);
      if (!manifest) return;
      if (isRunning(folder, manifest)) throw inUse(storage);
      results.push(await step({ program: findGit(hostEnv, manifest.roots), folder, manifest, storage }));
    });
  }
  return results;
}

export function diffWork(storage: Storage, hostEnv: Environment, asStat: boolean): Promise<Buffer> {
  return attempt('workspace_failed', "read the run's copy", 'It is kept as it is.', async () => {
    const patch = await withCopy(storage, hostEnv, ({ work }) => patchOf(work, asStat));
    if (patch) return patch;
    if (!existsSync(appliedPatch(storage))) throw noCopy(storage, 'git diff');
    const applied = readFileSync(appliedPatch(storage));
    if (!asStat || applied.length === 0) return applied;
    const git = new Git(requireGit(hostEnv, []), { GIT_DIR: '/dev/null' });
    return Buffer.from(await git.run(['apply', '--stat', '--summary'], applied.toString('latin1')), 'latin1');
  });
}

/**
 * Finishes what killed commands left, and applies the copy. Returns a result for each command,
 * and one for the copy.
 */
export function applyWork(storage: Storage, hostEnv: Environment, branch?: string): Promise<Changes[]> {
  return attempt('workspace_failed', "apply the run's work", TRY_AGAIN, async () => {
    const ref = branch === undefined ? undefined : refOfBranch(branch);
    if (ref && !existsSync(copyFolder(storage))) throw noCopy(storage, 'git branch');
    const results = await withEachCommand(storage, hostEnv, (work) => finishStored(work, hostEnv));
    await withCopy(storage, hostEnv, async (copy) => {
      const patch = await patchOf(copy.work, false);
      const { changes, isWhole } = ref
        ? await applyToBranch(copy, ref)
        : { changes: await applyCopy(copy), isWhole: true };
      results.push(changes);
      writeFileSync(appliedPatch(storage), patch);
      if (!isWhole) return;
      changes.notes.push(...(await keepIgnoredWork(copy)));
      removeTree(copy.folder);
    });
    return results;
  });
}

/** Undoes the run's commands, the last one first. Returns a result for each. */
export function undoWork(storage: Storage, hostEnv: Environment): Promise<Changes[]> {
  return attempt('workspace_failed', 'undo the run', TRY_AGAIN, async () => {
    // What a killed command left comes back first, and is then undone and kept like the rest.
    const returned = await withEachCommand(storage, hostEnv, (work) => finishIfPossible(work, hostEnv));
    const stuck = returned.filter(({ notes }) => notes.length > 0);
    if (!existsSync(undoPointsFolder(storage))) return stuck;
    return withLock(undoPointsFolder(storage), async () => {
      const points = endedUndoPoints(storage);
      const roots = points.flatMap(({ start }) => start.roots);
      const running = commandsIn(storage.store, roots).find(({ folder, manifest }) => isRunning(folder, manifest));
      if (running) throw inUse({ ...storage, label: runOf(running.folder) });
      const results: Changes[] = [];
      for (const point of points) results.push(await undoCommand(point, hostEnv, storage, results.length === 0));
      return [...results, ...stuck];
    });
  });
}

function describeKept(path: string): string[] {
  const name = basename(path);
  if (name.startsWith('checkouts-')) return childrenOf(path).map((each) => `the checkout ${quoted(basename(each))}`);
  return [name.startsWith('undone-') ? 'the files and commits that undo replaced' : quoted(name)];
}

/** Drops the run's copy, its work that has not come back, and its kept work. Returns a result for each. */
export function discardWork(storage: Storage, hostEnv: Environment): Promise<Changes[]> {
  return attempt('workspace_failed', "discard the run's work", 'When the cause is gone, try again.', async () => {
    const results = await withEachCommand(storage, hostEnv, discardStored);
    // A command that was killed while it was being prepared leaves these, and no work.
    for (const folder of [...liveFolders(storage.store, storage.name), ...draftsOfCopy(storage)]) removeTree(folder);
    await holdingCopy(storage, async (folder) => {
      const dropped: Changes = { workspace: 'copy', files: [], commits: [], notes: [] };
      try {
        const copy = await openStoredCopy(folder, storage, hostEnv);
        if (copy) Object.assign(dropped, changesOf(copy.work, copy.manifest));
      } catch (error) {
        dropped.notes.push(`What the copy held cannot be listed: ${describeError(error)}.`);
      }
      removeTree(folder);
      results.push({ ...dropped, notes: [...dropped.notes, 'Dropped the copy.'] });
    });
    const kept = childrenOf(keptFolder(storage)).flatMap(describeKept);
    removeTree(keptFolder(storage));
    if (kept.length > 0)
      results.push({
        workspace: 'live',
        files: [],
        commits: [],
        notes: [`Dropped what was kept: ${someOf([...new Set(kept)])}.`],
      });
    return results;
  });
}
