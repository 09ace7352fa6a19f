// `diff` and `apply`: work that is kept in the store.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { attempt, isAlive, UserError, type Environment } from '@llm-proxy/base';
import type { Changes } from '../after/changes.ts';
import { applyCopy } from './apply-copy.ts';
import { isInUse, patchOf, readCopy } from '../after/read-copy.ts';
import { removeTree } from '../files/tree.ts';
import { finishLive, holding } from '../after/finish-live.ts';
import { findGit, Git, type GitProgram } from '../git/run-git.ts';
import {
  copyFolder,
  liveFolders,
  readSession,
  type CopySession,
  type LiveSession,
  type Storage,
} from '../store/session.ts';

const appliedPatch = ({ keep }: Storage): string => join(keep, 'applied.patch');

const inUse = ({ label }: Storage): UserError =>
  new UserError('in_use', `A command of run ${label} is still running. Wait for it, or stop the run.`);

function requireGit(hostEnv: Environment, writable: string[]): GitProgram {
  const program = findGit(hostEnv, writable);
  if (program) return program;
  throw new UserError('missing_program', 'git is not installed, or not on PATH. Install it: sudo apt-get install git');
}

function withCopy<T>(
  storage: Storage,
  hostEnv: Environment,
  step: (program: GitProgram, folder: string, session: CopySession) => Promise<T>,
): Promise<T | undefined> {
  const folder = copyFolder(storage.store, storage.name);
  if (!existsSync(folder)) return Promise.resolve(undefined);
  return holding(folder, async () => {
    const session = readSession<CopySession>(folder);
    if (isInUse(folder)) throw inUse(storage);
    return session && step(requireGit(hostEnv, [session.workdir]), folder, session);
  });
}

export function diffWork(storage: Storage, hostEnv: Environment, asStat: boolean): Promise<Buffer> {
  return attempt('workspace_failed', "read the run's copy", 'It is kept as it is.', async () => {
    const patch = await withCopy(storage, hostEnv, async (...copy) => patchOf(await readCopy(...copy), asStat));
    if (patch) return patch;
    if (!existsSync(appliedPatch(storage)))
      throw new UserError(
        'no_copy',
        `Run ${storage.label} has no copy. Only --workspace copy makes one; otherwise use git diff.`,
      );
    const applied = readFileSync(appliedPatch(storage));
    if (!asStat || applied.length === 0) return applied;
    const git = new Git(requireGit(hostEnv, []), { GIT_DIR: '/dev/null' });
    return Buffer.from(await git.run(['apply', '--stat', '--summary'], applied.toString('latin1')), 'latin1');
  });
}

/** Finishes what killed commands left, and applies the copy. Each result is of one of them. */
export function applyWork(storage: Storage, hostEnv: Environment): Promise<Changes[]> {
  const { store, name, label, keep } = storage;
  return attempt(
    'workspace_failed',
    "apply the run's work",
    'Nothing is lost: when the cause is gone, try again.',
    async () => {
      const results: Changes[] = [];
      for (const folder of liveFolders(store, name)) {
        await holding(folder, async () => {
          const session = readSession<LiveSession>(folder);
          if (!session) return;
          if (isAlive(session.runner) && !existsSync(join(folder, 'left'))) throw inUse(storage);
          const { commits, notes, failures } = await finishLive(
            session,
            { program: findGit(hostEnv, session.roots), folder, label },
            keep,
          );
          if (failures.length > 0) throw new UserError('workspace_failed', failures.join(' '));
          results.push({ workspace: 'live', files: [], commits, notes });
        });
      }
      await withCopy(storage, hostEnv, async (program, folder, session) => {
        results.push(
          await applyCopy(folder, session, { program, hostEnv, store, label, patchPath: appliedPatch(storage) }),
        );
        removeTree(folder);
      });
      return results;
    },
  );
}

export const discardCopy = async ({ store, name }: Storage): Promise<void> => removeTree(copyFolder(store, name));
