// A key command runs outside the sandbox, so it must not load code from a folder that a sandbox can write. Each new
// sandbox adds its writable folders to a list, and each running key command leaves a marker file. Both sides write
// before they read, so either the command sees the folders, or the sandbox sees the marker and waits for the command.
import { appendFileSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { uniqueSuffix } from './unique-suffix.ts';

const LIST_FILE = 'writable.jsonl';
const MARKER_PREFIX = 'key-command-running-';
const POLL_MS = 20;
/** Longer than a key command may take. */
const MAX_WAIT_MS = 35_000;

/** Runs `use` with all the folders that have been announced in `notesFolder`. */
export async function withAnnouncedFolders<T>(notesFolder: string, use: (folders: string[]) => Promise<T>): Promise<T> {
  const marker = join(notesFolder, MARKER_PREFIX + uniqueSuffix());
  const list = join(notesFolder, LIST_FILE);
  writeFileSync(marker, '');
  try {
    const lines = existsSync(list) ? readFileSync(list, 'utf8').split('\n').slice(0, -1) : [];
    const folders = lines.flatMap((line) => JSON.parse(line) as string[]);
    return await use([...new Set(folders)]);
  } finally {
    rmSync(marker, { force: true });
  }
}

/** Adds `folders` to the list, and waits for the key commands that started without knowing of them. */
export async function announceWritable(notesFolder: string, folders: string[]): Promise<void> {
  appendFileSync(join(notesFolder, LIST_FILE), `${JSON.stringify(folders)}\n`);
  const markers = readdirSync(notesFolder).filter((name) => name.startsWith(MARKER_PREFIX));
  const deadline = Date.now() + MAX_WAIT_MS;
  const isAnyRunning = (): boolean => markers.some((name) => existsSync(join(notesFolder, name)));
  while (isAnyRunning() && Date.now() < deadline) await delay(POLL_MS);
}
