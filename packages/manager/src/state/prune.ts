import { closeSync, openSync, readdirSync, rmdirSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import type { RunIdentity } from '@llm-proxy/audit';
import { tryLock } from '@llm-proxy/base';
import { hasStoredWork, removeTree } from '@llm-proxy/workspace';
import { statusOf, type RunState, type RunStore } from './run-store.ts';
import { removeLeftovers } from './runtime-dir.ts';

export interface Pruned {
  removed: RunIdentity[];
  /** Old enough, but with work that has not been applied. */
  kept: RunIdentity[];
}

/** A crashed run has no stop time, so the last write to its log counts as its end. */
function endOf({ stoppedAt, startedAt, auditLogPath }: RunState): number {
  if (stoppedAt) return Date.parse(stoppedAt);
  return statSync(auditLogPath, { throwIfNoEntry: false })?.mtimeMs ?? Date.parse(startedAt);
}

/** Removes the folders of the runs that ended before a moment. A log that lies elsewhere stays. */
export async function prune(
  store: RunStore,
  before: number,
  dryRun: boolean,
  warn: (message: string) => void,
): Promise<Pruned> {
  const pruned: Pruned = { removed: [], kept: [] };
  const isOld = (state: RunState | undefined): boolean =>
    !!state && statusOf(state) !== 'running' && endOf(state) < before;
  for (const state of store.all(warn).filter(isOld)) {
    const run = { runId: state.runId, attempt: state.attempt };
    const folder = store.folderOf(run);
    const fd = openSync(folder, 'r');
    try {
      // A live proxy holds this lock, even one that `statusOf` misses: just starting, or in another PID namespace.
      if (!tryLock(fd) || !isOld(store.find(run))) continue;
      const hasWork = hasStoredWork(store.storageOf(run));
      pruned[hasWork ? 'kept' : 'removed'].push(run);
      if (hasWork || dryRun) continue;
      await removeLeftovers(state);
      removeTree(folder);
      if (readdirSync(dirname(folder)).length === 0) rmdirSync(dirname(folder));
    } finally {
      closeSync(fd);
    }
  }
  return pruned;
}
