// The files that every sandbox must not read or change. Past runs' files are listed in an index. A running run also
// lists its files in its runtime folder, so that they stay hidden even if the index is deleted or damaged.
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, isAbsolute, join } from 'node:path';
import { transcriptPathOf } from '@llm-proxy/audit';
import { describeError, errorCode, isWithinAny, quoted, realPath, UserError } from '@llm-proxy/base';
import { GuardIndex, type GuardedFiles } from './guard-index.ts';
import type { RunState, RunStore } from './run-store.ts';
import { RUNTIME_ROOT } from './runtime-dir.ts';

const NOTE = 'guarded.json';

/** The real path, also of a file that does not exist yet, such as a transcript. */
const realPlaceOf = (path: string): string =>
  realPath(path) ?? join(realPath(dirname(path)) ?? dirname(path), basename(path));

/** A run's files to guard. Those in the runs' and the runtime folders are left out, since both are hidden whole. */
function filesOf(store: RunStore, run: RunState): GuardedFiles {
  const outside = (paths: string[]): string[] =>
    paths.filter((path) => !isWithinAny(path, [store.runsDir, RUNTIME_ROOT])).map(realPlaceOf);
  return {
    secret: outside([run.socketPath, ...run.secretFiles]),
    records: outside([run.auditLogPath, transcriptPathOf(run.auditLogPath)]),
    readOnly: run.configFile === undefined ? [] : [realPlaceOf(run.configFile)],
  };
}

/** Called by a run's proxy before it lets any sandbox start. */
export function registerGuardedPaths(store: RunStore, state: RunState): void {
  const files = filesOf(store, state);
  withIndex(store, (index) => index.add(files));
  // Renamed into place, so that no other process reads a half-written note.
  const note = join(state.runtimeDir, NOTE);
  writeFileSync(`${note}.new`, JSON.stringify(files));
  renameSync(`${note}.new`, note);
}

/** What must be hidden or locked in a sandbox of the run `own` that shows the host's `roots`. */
export function guardedPaths(store: RunStore, own: RunState, roots: string[]): GuardedFiles {
  // A mask needs something to lie on, and the first session may be made while this sandbox runs.
  if (isWithinAny(realPlaceOf(store.stateDir), roots)) mkdirSync(store.sessionsDir, { recursive: true, mode: 0o700 });
  const folders = [store.runsDir, store.workspacesDir, store.sessionsDir, RUNTIME_ROOT, indexFolderOf(store)].map(
    realPlaceOf,
  );
  const past = withIndex(store, (index) => index.under(roots));
  const running = [filesOf(store, own), ...readdirSync(RUNTIME_ROOT).flatMap(noteIn)];
  return {
    // When there are too many `records`, a sandbox may leave them unmasked. So running runs' logs count as `secret`.
    secret: [...folders, ...past.secret, ...running.flatMap(({ secret, records }) => [...secret, ...records])],
    records: past.records,
    readOnly: [...past.readOnly, ...running.flatMap(({ readOnly }) => readOnly)],
  };
}

function noteIn(runtimeName: string): GuardedFiles[] {
  try {
    return [JSON.parse(readFileSync(join(RUNTIME_ROOT, runtimeName, NOTE), 'utf8')) as GuardedFiles];
  } catch {
    // That run is just starting or stopping, or is of an earlier release. The index has its files.
    return [];
  }
}

const indexFolderOf = (store: RunStore): string => join(store.stateDir, 'guarded');

/** In the index's folder, because no sandbox can read or write that. */
export const cacheNotesFolderOf = (store: RunStore): string => join(indexFolderOf(store), 'caches');

/** Rebuilds a missing or damaged index from the stored runs before using it. An index of format 1 is merged in. */
function withIndex<T>(store: RunStore, use: (index: GuardIndex) => T): T {
  const index = new GuardIndex(indexFolderOf(store));
  const format1 = join(store.stateDir, 'guarded.index');
  try {
    if (!index.isWhole || existsSync(format1)) {
      index.fill([...readFormat1(format1), ...store.all().map((run) => filesOf(store, run))]);
      rmSync(format1, { force: true });
    }
    return use(index);
  } catch (error) {
    const cure = 'Check for space there, or move it away: it is made again from the runs that have not been pruned.';
    throw new UserError('bad_state', `Cannot use ${quoted(index.folder)}: ${describeError(error)}. ${cure}`);
  }
}

/** JSON Lines of `{ secret, readOnly }`, in which each log is listed with its transcript. A damaged line is skipped. */
function readFormat1(path: string): GuardedFiles[] {
  let text = '';
  try {
    text = readFileSync(path, 'utf8');
  } catch (error) {
    if (errorCode(error) !== 'ENOENT') throw error;
  }
  return text.split('\n').flatMap((line) => {
    try {
      const { secret, readOnly } = JSON.parse(line) as Omit<GuardedFiles, 'records'>;
      const listed = new Set(secret.filter(isUsablePath));
      const isRecord = (file: string): boolean => file.endsWith('.transcript') || listed.has(transcriptPathOf(file));
      return {
        secret: [...listed].filter((file) => !isRecord(file)),
        records: [...listed].filter(isRecord),
        readOnly: readOnly.filter(isUsablePath),
      };
    } catch {
      return [];
    }
  });
}

/** Only a normalised absolute path is safe to join to the index's folder. `..` could leave it, and `/` would replace it. */
const isUsablePath = (path: string): boolean => isAbsolute(path) && path === join(path) && !/\0|\/$/.test(path);
