// While a command runs, keeps each private git folder and its real repository in step. It is loaded only for a command
// that lasts.
import { watch, type FSWatcher } from 'node:fs';
import { dirname, join } from 'node:path';
import { storeNotes, type LiveWork } from '../after/finish-live.ts';
import type { ReturnContext } from '../after/return-context.ts';
import { canWrite } from '../files/reach.ts';
import type { Owner } from '../files/write.ts';
import type { PrivateRepository } from '../git/private-repository.ts';
import type { GitProgram } from '../git/run-git.ts';
import { keptFolder, type LiveSession } from '../store/session.ts';
import { Pair } from './pair.ts';

const IDLE_MS = 500;
/** A look at one path takes some microseconds, so this keeps idling near a quarter of a percent of a core. */
const IDLE_MS_A_PATH = 2;
const SHORTEST_REST_MS = 20;
const LONGEST_REST_MS = 250;
const GIT_TIMEOUT_MS = 60_000;
const MOST_NOTES = 10;

export interface StepOptions {
  /** Who the sandbox runs as. */
  user: Owner;
  statsDiffer: boolean;
  /** Ends it, after the step that is under way. */
  signal: AbortSignal;
}

/** Resolves, once it is ended, with what the summary should say. */
export async function keepInStep(
  work: LiveWork & { program: GitProgram },
  { user, statsDiffer, signal }: StepOptions,
): Promise<string[]> {
  const { folder, session, storage } = work;
  const notes = new Set<string>();
  const note = (message: string): void => {
    if (notes.has(message) || notes.size >= MOST_NOTES) return;
    notes.add(message);
    storeNotes(folder, [message]);
  };
  const program = { ...work.program, timeoutMs: GIT_TIMEOUT_MS };
  const context: ReturnContext = {
    label: storage.label,
    guard: { program, folder, baseline: session },
    agentIsRunning: true,
    rescued: new Map(),
    borrowed: session.borrowed,
    kept: keptFolder(storage),
    attic: storage.keep,
  };
  const folders = privateFoldersToFollow(session, folder);
  const options = { program, folder, store: storage.store, session, context, user, statsDiffer, note };
  const pairs = [...folders].map(([repository, path]) => new Pair(repository, path, options));
  const alarm = new Alarm(
    [...folders].flatMap(([{ gitDir, parent }, path]) => (parent ? [] : [gitDir, path])),
    signal,
  );

  for (let busyRounds = 0; !signal.aborted && pairs.length > 0;) {
    const began = Date.now();
    const outcomes: string[] = [];
    for (const pair of pairs) if (!signal.aborted) outcomes.push(await pair.keepUp());
    busyRounds = outcomes.includes('busy') ? busyRounds + 1 : 0;
    // However busy the agent keeps us, a third of the time is left free.
    if (outcomes.some((outcome) => outcome !== 'idle')) await alarm.rest((Date.now() - began) / 2);
    const idleMs = Math.max(IDLE_MS, IDLE_MS_A_PATH * pairs.reduce((sum, { size }) => sum + size, 0));
    if (busyRounds > 0) await alarm.rest(Math.min(LONGEST_REST_MS, SHORTEST_REST_MS + busyRounds * 2));
    else if (!outcomes.includes('tried')) await alarm.restUntilChange(idleMs);
  }
  alarm.close();
  return [...notes];
}

/** Each repository's private folder, unless the agent could put another folder at the real one's path by renaming. */
function privateFoldersToFollow(session: LiveSession, folder: string): Map<PrivateRepository, string> {
  const canBeRenamed = (path: string): boolean =>
    path !== dirname(path) &&
    ((canWrite(session, dirname(path)) && !session.roots.includes(path)) || canBeRenamed(dirname(path)));
  const folders = new Map<PrivateRepository, string>();
  for (const repository of session.repositories) {
    const { name, parent, commonDir } = repository;
    const parents = [...folders].find(([each]) => each.name === parent?.name)?.[1];
    // The real git folder itself is covered by a mount, so only a folder above it could be renamed.
    if (parent && parents) folders.set(repository, join(parents, parent.path));
    if (!parent && !canBeRenamed(dirname(commonDir))) folders.set(repository, join(folder, name, 'git'));
  }
  return folders;
}

/** Sleeps, and can be woken by a change directly in some folders. That only saves time: the pairs look for themselves. */
class Alarm {
  private watchers: FSWatcher[] = [];
  private wake: (() => void) | undefined;
  private wakesOnChange = false;

  constructor(
    private readonly folders: string[],
    private readonly signal: AbortSignal,
  ) {
    signal.addEventListener('abort', () => this.wake?.());
  }

  rest(ms: number): Promise<void> {
    return this.sleep(ms, false);
  }

  async restUntilChange(ms: number): Promise<void> {
    if (this.watchers.length === 0) this.watchers = this.folders.flatMap((folder) => this.tryToWatch(folder));
    await this.sleep(ms, true);
    // The first event of a git command is its lock.
    if (this.watchers.length === 0) await this.rest(SHORTEST_REST_MS);
  }

  close(): void {
    for (const watcher of this.watchers.splice(0)) watcher.close();
  }

  private sleep(ms: number, wakesOnChange: boolean): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, this.signal.aborted ? 0 : ms);
      this.wakesOnChange = wakesOnChange;
      this.wake = () => resolve(clearTimeout(timer));
    });
  }

  /** The first event ends the watch, so that a flood of them costs nothing. */
  private tryToWatch(folder: string): FSWatcher[] {
    try {
      const onEvent = (): void => {
        this.close();
        if (this.wakesOnChange) this.wake?.();
      };
      return [watch(folder, onEvent).on('error', onEvent)];
    } catch {
      // The kernel's watches can run out.
      return [];
    }
  }
}
