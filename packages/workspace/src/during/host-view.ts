// The real repository as a private git folder would have it, if one were made now.
import { mkdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { markUnchanged, privateSettings, standInFiles } from '../before/make-private.ts';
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
import { pathsOutOfSight, removedOutOfSight, type Sight } from './out-of-sight.ts';

export interface HostCheckout extends CheckoutState {
  index: Map<string, Buffer>;
  /** Git goes by it to tell what may have changed unseen. */
  indexModifiedMs: number | undefined;
}

export interface HostView {
  refs: Map<string, string>;
  checkouts: Map<string, HostCheckout>;
  /** The text of the records that stand for unseen worktrees, by path. */
  standIns: Map<string, string>;
  settings: Pick<Setting, 'key' | 'value'>[];
  shallow: string[];
  /** More patterns for `info/exclude`. */
  excluded: string[];
  isSparse: boolean;
  /** With reftable the agent's reflogs do not come back, so only the stash's can be followed. */
  hasLogs: boolean;
  readLog: (name: string) => Promise<LogEntry[]>;
}

export interface ViewOptions extends Sight {
  statsDiffer: boolean;
}

export async function readHostView(repository: PrivateRepository, options: ViewOptions): Promise<HostView> {
  const { program, session, statsDiffer } = options;
  const { top, gitDir, commonDir } = repository;
  const [{ settings, refs }, { worktrees, unseen }] = await Promise.all([
    readRepository(program, repository),
    readOtherCheckouts(program, repository, (path) => canWrite(session, path)),
  ]);
  const isReftable = usesReftable(settings);
  const checkouts = new Map<string, HostCheckout>();
  for (const each of [{ top, gitDir, commonDir, head: refs.head }, ...worktrees])
    checkouts.set(
      each.gitDir === gitDir ? OWN_CHECKOUT : basename(each.gitDir),
      await readCheckout(each, repository, settings, options),
    );
  return {
    refs: refs.refs,
    checkouts,
    standIns: new Map(standInFiles(unseen).map(([path, text = '']) => [path, text])),
    settings: privateSettings(settings, repository, statsDiffer),
    shallow: new UntrustedFolder(commonDir).text('shallow')?.split('\n').filter(Boolean) ?? [],
    excluded: await removedOutOfSight(repository, options),
    isSparse: isOn(settings, 'core.sparsecheckout'),
    hasLogs: !isReftable,
    readLog: async (name) => parseLog(await readHostLog(realGit(program, repository), commonDir, name, isReftable)),
  };
}

async function readCheckout(
  checkout: HostWorktree,
  repository: PrivateRepository,
  settings: Setting[],
  options: ViewOptions,
): Promise<HostCheckout> {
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
  const outOfSight = await pathsOutOfSight(checkout, repository, options);
  // What cannot be added was said at the start, and an agent may be drawing on the terminal now.
  await markUnchanged(checkout, copy, settings, repository, { program, folder, warn: () => {} }, outOfSight);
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
