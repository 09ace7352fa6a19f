// What every sandbox must be kept from. Past runs' files are in an index. Those of a running run are also noted in its
// runtime folder, so that they stay hidden whatever becomes of the index.
import { existsSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, isAbsolute, join } from 'node:path';
import { transcriptPathOf } from '@llm-proxy/audit';
import { describeError, errorCode, isWithinAny, quoted, realPath, UserError } from '@llm-proxy/base';
import { GuardIndex, type GuardedFiles } from './guard-index.ts';
import type { RunState, RunStore } from './run-store.ts';
import { RUNTIME_ROOT } from './runtime-dir.ts';

const NOTE = 'guarded.json';

/** A transcript may not exist yet. */
const realPlaceOf = (path: string): string =>
  realPath(path) ?? join(realPath(dirname(path)) ?? dirname(path), basename(path));

/** Those that do not lie in a folder that is hidden whole. */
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
export function guardPaths(store: RunStore, state: RunState): void {
  const files = filesOf(store, state);
  withIndex(store, (index) => index.add(files));
  // Renamed into place, so that nobody reads half of it.
  const note = join(state.runtimeDir, NOTE);
  writeFileSync(`${note}.new`, JSON.stringify(files));
  renameSync(`${note}.new`, note);
}

/** What must be hidden or locked in a sandbox of the run `own` that shows the host's `roots`. */
export function guardedPaths(store: RunStore, own: RunState, roots: string[]): GuardedFiles {
  const folders = [store.runsDir, store.workspacesDir, RUNTIME_ROOT, indexFolderOf(store)].map(realPlaceOf);
  const past = withIndex(store, (index) => index.under(roots));
  const running = [filesOf(store, own), ...readdirSync(RUNTIME_ROOT).flatMap(noteIn)];
  return {
    // Only past runs' records may be left unmasked when there are too many.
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

/** An index that is missing or damaged is first made again from the stored runs. One of format 1 is taken over. */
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
    const cure = 'Check for space there, or remove it: it is made again.';
    throw new UserError('bad_state', `Cannot use ${quoted(index.folder)}: ${describeError(error)}. ${cure}`);
  }
}

/** JSON Lines of `{ secret, readOnly }`, in which each log is listed with its transcript. A damaged line is passed by. */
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

/** Any other could name a place outside the index, or the index's own top. */
const isUsablePath = (path: string): boolean => isAbsolute(path) && path === join(path) && !/\0|\/$/.test(path);
