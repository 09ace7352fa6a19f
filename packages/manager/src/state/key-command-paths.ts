// A running run's commands for keys are run on the host, so no sandbox may be able to write what they run.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  announceWritable,
  birthOf,
  errorCode,
  isAlive,
  refuseKeyCommandIn,
  type ProcessIdentity,
} from '@llm-proxy/base';
import { RUNTIME_ROOT } from './runtime-dir.ts';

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
