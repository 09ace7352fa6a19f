// While a command runs, syncs each private git folder with its real repository, in rounds.
import { dirname, join } from 'node:path';
import { storeNotes, type LiveWork } from '../after/finish-live.ts';
import type { ReturnContext } from '../after/return-context.ts';
import { canWrite } from '../files/reach.ts';
import type { Owner } from '../files/write.ts';
import type { PrivateRepository } from '../git/private-repository.ts';
import type { GitProgram } from '../git/run-git.ts';
import { keptFolder, type LiveManifest } from '../store/manifest.ts';
import { RepositorySync, type SyncOutcome } from './repository-sync.ts';
import { SHORTEST_SLEEP_MS, Sleeper } from './sleeper.ts';

const SHORTEST_IDLE_MS = 500;
/** Polling one path takes some microseconds, so this keeps idling near a quarter of a percent of a core. */
const IDLE_MS_PER_PATH = 2;
const BACKOFF_MS_PER_ROUND = 2;
const LONGEST_BACKOFF_MS = 250;
const GIT_TIMEOUT_MS = 60_000;
const MOST_NOTES = 10;

export interface SyncOptions {
  /** Who the sandbox runs as. */
  user: Owner;
  statsDiffer: boolean;
  /** Stops the loop, after the sync that is under way. */
  signal: AbortSignal;
}

/** Resolves with the notes for the summary. */
export async function syncUntilAborted(
  work: LiveWork & { program: GitProgram },
  { user, statsDiffer, signal }: SyncOptions,
): Promise<string[]> {
  const { folder, manifest, storage } = work;
  const notes = new Set<string>();
  const note = (message: string): void => {
    if (notes.has(message) || notes.size >= MOST_NOTES) return;
    notes.add(message);
    storeNotes(folder, [message]);
  };
  const program = { ...work.program, timeoutMs: GIT_TIMEOUT_MS };
  const context: ReturnContext = {
    label: storage.label,
    guard: { program, folder, baseline: manifest },
    agentIsRunning: true,
    rescued: new Map(),
    borrowed: manifest.borrowed,
    kept: keptFolder(storage),
    runFolder: storage.keep,
  };
  const privateFolders = privateFoldersToSync(manifest, folder);
  const options = { program, folder, store: storage.store, manifest, context, user, statsDiffer, note };
  const syncs = [...privateFolders].map(([repository, path]) => new RepositorySync(repository, path, options));
  const watched = [...privateFolders].flatMap(([{ gitDir, parent }, path]) => (parent ? [] : [gitDir, path]));
  const sleeper = new Sleeper(watched, signal);
  if (syncs.length > 0) await runRounds(syncs, sleeper, signal);
  sleeper.close();
  return [...notes];
}

async function runRounds(syncs: RepositorySync[], sleeper: Sleeper, signal: AbortSignal): Promise<void> {
  let busyRounds = 0;
  while (!signal.aborted) {
    const beganMs = Date.now();
    const outcomes: SyncOutcome[] = [];
    for (const sync of syncs) {
      if (!signal.aborted) outcomes.push(await sync.syncIfChanged());
    }
    busyRounds = outcomes.includes('busy') ? busyRounds + 1 : 0;

    // However much work the agent makes for us, a third of the time is left free.
    const didWork = outcomes.some((outcome) => outcome !== 'idle');
    if (didWork) await sleeper.sleep((Date.now() - beganMs) / 2);

    if (busyRounds > 0) await sleeper.sleep(backoffMs(busyRounds));
    else if (!outcomes.includes('tried')) await sleeper.sleepUntilChange(idleMs(syncs));
  }
}

const backoffMs = (busyRounds: number): number =>
  Math.min(LONGEST_BACKOFF_MS, SHORTEST_SLEEP_MS + busyRounds * BACKOFF_MS_PER_ROUND);

function idleMs(syncs: RepositorySync[]): number {
  const polledPaths = syncs.reduce((sum, { pathCount }) => sum + pathCount, 0);
  return Math.max(SHORTEST_IDLE_MS, IDLE_MS_PER_PATH * polledPaths);
}

/**
 * The path of each repository's private git folder. A repository is left out if the agent could put another folder at
 * the real git folder's path by renaming, because we would then run git in a folder that the agent made.
 */
function privateFoldersToSync(manifest: LiveManifest, folder: string): Map<PrivateRepository, string> {
  const folders = new Map<PrivateRepository, string>();
  for (const repository of manifest.repositories) {
    const { name, parent, commonDir } = repository;
    if (parent) {
      const parentFolder = [...folders].find(([each]) => each.name === parent.name)?.[1];
      if (parentFolder) folders.set(repository, join(parentFolder, parent.path));
    } else if (!canAgentMove(dirname(commonDir), manifest)) {
      // The real git folder itself is covered by a mount, so only a folder above it could be renamed.
      folders.set(repository, join(folder, name, 'git'));
    }
  }
  return folders;
}

/** Whether the agent can rename this folder or one above it. A root is a mount point, which cannot be renamed. */
function canAgentMove(path: string, manifest: LiveManifest): boolean {
  const parent = dirname(path);
  if (parent === path) return false;
  const canRename = canWrite(manifest, parent) && !manifest.roots.includes(path);
  return canRename || canAgentMove(parent, manifest);
}
