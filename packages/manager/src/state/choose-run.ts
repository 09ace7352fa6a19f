import { label, type RunIdentity } from '@llm-proxy/audit';
import { quoted, UsageError } from '@llm-proxy/base';
import { RUN_OPTIONS } from '../options/declared.ts';
import type { RunRef } from '../options/library-types.ts';
import { resolveRun, splitLabel } from '../settings/run-identity.ts';
import { listingOf } from './listing.ts';
import { statusOf, type RunState } from './run-store.ts';
import type { SourcesAndStore } from './sources-and-store.ts';

/**
 * The run that a command names, or else the newest of the current folder, which it tells the user.
 * A command that `needsProxy` passes over newer runs that have ended.
 */
export function chooseRun(
  ref: RunRef,
  { sources, store }: SourcesAndStore,
  tell: (message: string) => void,
  { needsProxy } = { needsProxy: false },
): RunIdentity {
  const { runId, attempt } = sources.read(RUN_OPTIONS, splitLabel(ref));
  if (runId !== undefined) return resolveRun(ref, sources);

  const folder = process.cwd();
  // An earlier release kept the folder only in the log.
  const isOfFolder = (state: RunState): boolean => (state.folder ?? listingOf(state).folder) === folder;
  const runs = store.all().filter((state) => attempt === undefined || state.attempt === attempt);
  const running = needsProxy ? runs.filter((state) => statusOf(state) === 'running').findLast(isOfFolder) : undefined;
  const newest = running ?? runs.findLast(isOfFolder);
  if (!newest)
    throw new UsageError(`No run was named, and ${quoted(folder)} has none. Pass --run-id, or set RUN_ID. See list.`);
  tell(`Using ${label(newest)}, the newest ${running ? 'running ' : ''}run of this folder.`);
  return { runId: newest.runId, attempt: newest.attempt };
}
