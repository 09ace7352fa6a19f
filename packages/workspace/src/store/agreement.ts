// agreed.json, format 1: a private git folder as it was when it last agreed with the host,
// and what has come back of it.
// The next return is the difference from this state. Until the file exists, the `base` folder holds the state.
import { mkdirSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { childrenOf, uniqueSuffix } from '@llm-proxy/base';
import { removeTree } from '../files/tree.ts';
import { UntrustedFolder } from '../files/untrusted-folder.ts';
import type { Commit } from '../git/commits.ts';
import { readIndexFiles } from '../git/index-entries.ts';
import {
  OWN_CHECKOUT,
  parseLog,
  readPrivateState,
  type CheckoutState,
  type LogEntry,
  type PrivateState,
} from '../git/private-state.ts';
import { linesOf } from '../git/run-git.ts';
import { readJson, saveJson } from './manifest.ts';

/** A ref or a stash of the user's that the agent deleted or rewound. */
export interface LostRef {
  name: string;
  id: string;
  how: 'deleted' | 'rewound';
  /** Only for a stash: its line in the reflog. */
  line?: string;
}

/** What the agent has done in one repository so far. */
export interface Journal {
  /** Newest first. */
  commits: Commit[];
  notes: string[];
  /**
   * For each ref that the agent moved: where it left it,
   * and the user's last commit there if the ref still reaches that.
   */
  moved: Record<string, { to?: string; usersTip?: string }>;
  /** The stashes that the agent made. */
  stashed: string[];
  taken: LostRef[];
  changedSettings?: boolean;
}

export interface Agreement {
  state: PrivateState;
  /** By checkout id: the folder that holds the agreed index, relative to the repository's folder. */
  indexes: Map<string, string>;
  journal: Journal;
}

type StoredCheckout = Omit<CheckoutState, 'log' | 'operation'> & { log: string; operation: [string, string][] };

interface Stored extends Pick<PrivateState, 'shallow' | 'config' | 'hooks'> {
  refs: [string, string][];
  logs: [string, string][];
  checkouts: [string, StoredCheckout][];
  indexes: [string, string][];
  journal: Journal;
}

export const emptyJournal = (): Journal => ({ commits: [], notes: [], moved: {}, stashed: [], taken: [] });

export const logText = (entries: LogEntry[]): string => linesOf(entries.map(({ line }) => line));

const readStored = (folder: string): Stored | undefined => readJson<Stored>(join(folder, 'agreed.json'), 1);

export const readJournal = (folder: string): Journal => readStored(folder)?.journal ?? emptyJournal();

/** `folder` is the repository's folder in the workspace's folder. */
export function readAgreement(folder: string): Agreement {
  const stored = readStored(folder);
  if (!stored) {
    const state = readPrivateState(new UntrustedFolder(join(folder, 'base')));
    const indexes = [...state.checkouts.keys()].map(
      (id) => [id, id === OWN_CHECKOUT ? 'base' : `base/worktrees/${id}`] as const,
    );
    return { state, indexes: new Map(indexes), journal: emptyJournal() };
  }
  const checkoutOf = ({ head, log, operation, sparsePatterns, gitFile, locked }: StoredCheckout): CheckoutState => ({
    head,
    log: parseLog(log),
    operation: new Map(operation),
    sparsePatterns,
    gitFile,
    locked,
  });
  const state: PrivateState = {
    refs: new Map(stored.refs),
    logs: new Map(stored.logs.map(([name, text]) => [name, parseLog(text)])),
    checkouts: new Map(stored.checkouts.map(([id, checkout]) => [id, checkoutOf(checkout)])),
    shallow: stored.shallow,
    config: stored.config,
    hooks: stored.hooks,
  };
  return { state, indexes: new Map(stored.indexes), journal: stored.journal };
}

/** Replaces the file in one rename, so that a crash leaves the old agreement or the new. Then drops unused indexes. */
export function saveAgreement(folder: string, { state, indexes, journal }: Agreement): void {
  const stored: Stored = {
    ...state,
    refs: [...state.refs],
    logs: [...state.logs].map(([name, entries]) => [name, logText(entries)]),
    checkouts: [...state.checkouts].map(([id, each]) => [
      id,
      { ...each, log: logText(each.log), operation: [...each.operation] },
    ]),
    indexes: [...indexes],
    journal,
  };
  saveJson(join(folder, 'agreed.json'), { v: 1, ...stored });
  const inUse = new Set(indexes.values());
  for (const path of childrenOf(join(folder, 'indexes'))) if (!inUse.has(`indexes/${basename(path)}`)) removeTree(path);
}

export const agreedIndex = (folder: string, { indexes }: Agreement, id: string): Map<string, Buffer> =>
  readIndexFiles(indexes.has(id) ? new UntrustedFolder(join(folder, indexes.get(id) ?? '')) : undefined);

/** Saves the files of an index, and returns the folder's name for `Agreement.indexes`. */
export function storeIndex(folder: string, files: Map<string, Buffer>): string {
  const name = `indexes/${uniqueSuffix()}`;
  mkdirSync(join(folder, name), { recursive: true });
  for (const [file, bytes] of files) writeFileSync(join(folder, name, file), bytes);
  return name;
}
