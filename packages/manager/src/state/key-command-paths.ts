// A key command runs on the host, and again at each renewal. An agent that could write one of its files would get to
// run code outside the sandbox. So each sandbox is checked against the key commands of all of the user's running runs.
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

/** Records the files and folders that this proxy's key commands depend on. The note counts only while it lives. */
export function noteCommandPaths(runtimeDir: string, paths: string[]): void {
  const proxy: ProcessIdentity = { pid: process.pid, birth: birthOf(process.pid) ?? '' };
  writeFileSync(join(runtimeDir, COMMAND_PATHS), JSON.stringify({ host: proxy, paths }));
}

/** Throws if a running run's key command depends on these folders. Otherwise tells those runs that they are writable. */
export async function protectKeyCommandsFrom(writable: string[]): Promise<void> {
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
    const { host: proxy, paths } = JSON.parse(text) as { host: ProcessIdentity; paths: string[] };
    return isAlive(proxy) ? paths : undefined;
  } catch {
    return undefined;
  }
}
