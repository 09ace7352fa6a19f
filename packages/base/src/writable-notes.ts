// How a host that runs a key command learns what later sandboxes can write. Each side writes its note before it reads
// the other's, so a sandbox never starts beside a command that does not know of it.
import { appendFileSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { uniqueSuffix } from './unique-suffix.ts';

const WRITABLE = 'writable.jsonl';
const RUNNING = 'key-command-running-';
const LOOK_AGAIN_MS = 20;
/** Longer than a key command may take. */
const PATIENCE_MS = 35_000;

/** Runs `use` with all the folders that have been announced in `notesFolder`. */
export async function withAnnouncedFolders<T>(notesFolder: string, use: (folders: string[]) => Promise<T>): Promise<T> {
  const [mark, list] = [join(notesFolder, RUNNING + uniqueSuffix()), join(notesFolder, WRITABLE)];
  writeFileSync(mark, '');
  try {
    const lines = existsSync(list) ? readFileSync(list, 'utf8').split('\n').slice(0, -1) : [];
    return await use([...new Set(lines.flatMap((line) => JSON.parse(line) as string[]))]);
  } finally {
    rmSync(mark, { force: true });
  }
}

/** Returns when the commands that began before this have ended. */
export async function announceWritable(notesFolder: string, folders: string[]): Promise<void> {
  appendFileSync(join(notesFolder, WRITABLE), `${JSON.stringify(folders)}\n`);
  const marks = readdirSync(notesFolder).filter((name) => name.startsWith(RUNNING));
  const deadline = Date.now() + PATIENCE_MS;
  while (marks.some((name) => existsSync(join(notesFolder, name))) && Date.now() < deadline) await delay(LOOK_AGAIN_MS);
}
