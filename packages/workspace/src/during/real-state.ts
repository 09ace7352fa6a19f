// Reads the real repository in the form that a private git folder would have, if one were made now.
import { mkdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { markUnchanged, privateSettings, placeholderFiles } from '../before/make-private.ts';
import { toRaw } from '../files/raw-path.ts';
import { canWrite } from '../files/reach.ts';
import { lstatOf, removeTree } from '../files/tree.ts';
import { UntrustedFolder } from '../files/untrusted-folder.ts';
import {
  readHostLog,
  readHostOperation,
  readOtherCheckouts,
  readRepository,
  type HostWorktree,
} from '../git/host-repository.ts';
import { copyIndex, readIndexFiles } from '../git/index-entries.ts';
import type { PrivateRepository } from '../git/private-repository.ts';
import { OWN_CHECKOUT, parseLog, type CheckoutState, type LogEntry } from '../git/private-state.ts';
import { realGit, usesReftable, type Setting } from '../git/repository.ts';
import { isOn } from '../git/settings.ts';
import { unsyncedPaths, patternsForRemovedFiles, type SyncWorkspace } from './unsynced-paths.ts';

export interface RealCheckout extends CheckoutState {
  index: Map<string, Buffer>;
  /** Git rereads each file that is no older than the index, so a copy of the index must keep this time. */
  indexModifiedMs: number | undefined;
}

export interface RealState {
  refs: Map<string, string>;
  checkouts: Map<string, RealCheckout>;
  /** The files of the placeholder records for worktrees that the sandbox does not see: text by path. */
  placeholders: Map<string, string>;
  settings: Pick<Setting, 'key' | 'value'>[];
  shallow: string[];
  /** More patterns for `info/exclude`. */
  excluded: string[];
  isSparse: boolean;
  /** False with reftable, where the stash's reflog is the only one that is synced. */
  hasLogs: boolean;
  readLog: (name: string) => Promise<LogEntry[]>;
}

export interface RealStateOptions extends SyncWorkspace {
  statsDiffer: boolean;
}

export async function readRealState(repository: PrivateRepository, options: RealStateOptions): Promise<RealState> {
  const { program, manifest, statsDiffer } = options;
  const { top, gitDir, commonDir } = repository;
  const [{ settings, refs }, { worktrees, unseen }] = await Promise.all([
    readRepository(program, repository),
    readOtherCheckouts(program, repository, (path) => canWrite(manifest, path)),
  ]);
  const isReftable = usesReftable(settings);
  const checkouts = new Map<string, RealCheckout>();
  for (const checkout of [{ top, gitDir, commonDir, head: refs.head }, ...worktrees]) {
    const id = checkout.gitDir === gitDir ? OWN_CHECKOUT : basename(checkout.gitDir);
    checkouts.set(id, await readCheckout(checkout, repository, settings, options));
  }
  return {
    refs: refs.refs,
    checkouts,
    placeholders: new Map(placeholderFiles(unseen).map(([path, text = '']) => [path, text])),
    settings: privateSettings(settings, repository, statsDiffer),
    shallow: new UntrustedFolder(commonDir).text('shallow')?.split('\n').filter(Boolean) ?? [],
    excluded: await patternsForRemovedFiles(repository, options),
    isSparse: isOn(settings, 'core.sparsecheckout'),
    hasLogs: !isReftable,
    readLog: async (name) => parseLog(await readHostLog(realGit(program, repository), commonDir, name, isReftable)),
  };
}

async function readCheckout(
  checkout: HostWorktree,
  repository: PrivateRepository,
  settings: Setting[],
  options: RealStateOptions,
): Promise<RealCheckout> {
  const { program, folder } = options;
  const { top, gitDir, head } = checkout;
  const real = realGit(program, checkout);
  const files = new UntrustedFolder(gitDir);
  const isLinked = gitDir !== repository.gitDir;
  const copy = join(folder, repository.name, 'host-index');
  removeTree(copy);
  mkdirSync(copy);
  copyIndex(gitDir, copy);
  const indexModifiedMs = lstatOf(toRaw(join(copy, 'index')))?.mtimeMs;
  const unsynced = await unsyncedPaths(checkout, repository, options);
  // These warnings were given at the start, and an agent may be drawing on the terminal now.
  const warn = (): void => {};
  await markUnchanged(checkout, copy, settings, repository, { program, folder, warn }, unsynced);
  return {
    head,
    log: usesReftable(settings) ? [] : parseLog(await readHostLog(real, gitDir, 'HEAD', false)),
    operation: await readHostOperation(real, gitDir, usesReftable(settings)),
    sparsePatterns: files.text('info/sparse-checkout'),
    gitFile: isLinked ? toRaw(`${top}/.git`) : undefined,
    locked: isLinked ? files.text('locked') : undefined,
    index: readIndexFiles(new UntrustedFolder(copy)),
    indexModifiedMs,
  };
}
