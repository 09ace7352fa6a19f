// What every sandbox must be kept from, without reading each stored run at each start.
import { appendFileSync, existsSync, linkSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { transcriptPathOf } from '@llm-proxy/audit';
import {
  announceWritable,
  birthOf,
  errorCode,
  isAlive,
  isWithinAny,
  realPath,
  refuseKeyCommandIn,
  uniqueSuffix,
  type ProcessIdentity,
} from '@llm-proxy/base';
import type { RunState, RunStore } from './run-store.ts';
import { RUNTIME_ROOT } from './runtime-dir.ts';

/** A line of guarded.index, format 1: real paths that lie outside the folders that are hidden whole. */
export interface Guarded {
  secret: string[];
  readOnly: string[];
}

const indexOf = (store: RunStore): string => join(store.stateDir, 'guarded.index');
const lineOf = (paths: Guarded): string => `\n${JSON.stringify({ v: 1, ...paths })}`;

/** A transcript may not exist yet. */
const placeOf = (path: string): string =>
  realPath(path) ?? join(realPath(dirname(path)) ?? dirname(path), basename(path));

function pathsOf(store: RunStore, runs: RunState[]): Guarded {
  const secret = runs
    .flatMap((run) => [run.auditLogPath, transcriptPathOf(run.auditLogPath), run.socketPath, ...run.secretFiles])
    .filter((path) => !isWithinAny(path, [store.runsDir, RUNTIME_ROOT]));
  return {
    secret: [...new Set(secret)].map(placeOf),
    readOnly: [...new Set(runs.flatMap((run) => run.configFile ?? []))],
  };
}

/** Undefined for a state folder from before the index. */
function readIndex(store: RunStore): Guarded | undefined {
  let text: string;
  try {
    text = readFileSync(indexOf(store), 'utf8');
  } catch (error) {
    if (errorCode(error) === 'ENOENT') return undefined;
    throw error;
  }
  const lines = text.split('\n').flatMap((line): Guarded[] => {
    try {
      return line ? [JSON.parse(line) as Guarded] : [];
    } catch {
      // A start that was torn here never ran.
      return [];
    }
  });
  return { secret: lines.flatMap(({ secret }) => secret), readOnly: lines.flatMap(({ readOnly }) => readOnly) };
}

/** Adds a starting run's paths to the index. The first start makes that from the runs that are stored. */
export function guardPaths(store: RunStore, state: RunState): void {
  const index = indexOf(store);
  if (!existsSync(index)) {
    const draft = `${index}.${uniqueSuffix()}`;
    try {
      writeFileSync(draft, lineOf(pathsOf(store, store.all())), { mode: 0o600 });
      linkSync(draft, index);
    } catch {
      // Another start made it. Failing that, sandboxes go on reading the runs.
    } finally {
      rmSync(draft, { force: true });
    }
  }
  const own = pathsOf(store, [state]);
  const known = own.secret.length + own.readOnly.length > 0 ? readIndex(store) : undefined;
  if (!known) return;
  const unknown = (kind: keyof Guarded): string[] => own[kind].filter((path) => !known[kind].includes(path));
  const added = { secret: unknown('secret'), readOnly: unknown('readOnly') };
  if (added.secret.length + added.readOnly.length > 0) appendFileSync(index, lineOf(added));
}

/** The logs, transcripts, sockets, key files and config files of all runs, and the folders that hold the rest. */
export function guardedPaths(store: RunStore, own: RunState): Guarded {
  const [all, ours] = [readIndex(store) ?? pathsOf(store, store.all()), pathsOf(store, [own])];
  const folders = [store.runsDir, store.workspacesDir, RUNTIME_ROOT, indexOf(store)].map(placeOf);
  return { secret: [...folders, ...all.secret, ...ours.secret], readOnly: [...all.readOnly, ...ours.readOnly] };
}

const COMMAND_PATHS = 'command-paths.json';

/** Notes, for as long as this host lives, what its commands for keys run. */
export function noteCommandPaths(runtimeDir: string, paths: string[]): void {
  const host: ProcessIdentity = { pid: process.pid, birth: birthOf(process.pid) ?? '' };
  writeFileSync(join(runtimeDir, COMMAND_PATHS), JSON.stringify({ host, paths }));
}

/** Sees that no key command of this user's running runs can be reached from these folders, or else refuses. */
export async function keepKeyCommandsFrom(writable: string[]): Promise<void> {
  const runs = readdirSync(RUNTIME_ROOT)
    .map((name) => join(RUNTIME_ROOT, name))
    .map((runtimeDir) => ({ runtimeDir, paths: commandPathsIn(runtimeDir) }));
  refuseKeyCommandIn(
    runs.flatMap(({ paths = [] }) => paths),
    writable,
  );
  for (const { runtimeDir } of runs.filter(({ paths }) => paths)) {
    await announceWritable(runtimeDir, writable).catch((error: unknown) => {
      // That run may have stopped just now.
      if (errorCode(error) !== 'ENOENT') throw error;
    });
  }
}

function commandPathsIn(runtimeDir: string): string[] | undefined {
  try {
    const text = readFileSync(join(runtimeDir, COMMAND_PATHS), 'utf8');
    const { host, paths } = JSON.parse(text) as { host: ProcessIdentity; paths: string[] };
    return isAlive(host) ? paths : undefined;
  } catch {
    return undefined;
  }
}
