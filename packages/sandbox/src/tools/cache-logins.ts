// Finds the files of a cache in which a tool has recorded an address with a password. The cache is shared by all the
// user's projects, so that may be another project's. A large cache is searched only when it has changed.
import { hash } from 'node:crypto';
import { mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { debug, expandGlob, statOf, uniqueSuffix } from '@llm-proxy/base';
import type { LoginSearch } from './ecosystems/ecosystem.ts';

const LOGINS = [
  // user:password@, or a token alone. Java's properties files write a colon as \:.
  /https?\\?:\/\/([^\s/@"':]*:[^\s/@"']+|[^\s/@"']{16,})@/,
  /https?\\?:\/\/[^\s"'?]+\?([^\s"']*&)?[\w-]*(token|password|secret|key|signature|sig)\\?=/i,
  // npm keeps the request's headers that a reply's Vary names.
  /"authorization":"/,
];
/** A tool may still be writing this long after it has changed the folder by which we notice. */
const SETTLE_MS = 10_000;
const FORMAT = 1;

/** What a search found, and how the cache stood then. It is only a shortcut, so a damaged one is made again. */
interface Note {
  v: typeof FORMAT;
  stamp: string;
  searchedMs: number;
  found: string[];
}

export function findLogins(search: LoginSearch, notesFolder: string | undefined, now = Date.now()): string[] {
  if (!statOf(search.base)) return [];
  const stamp = stampOf(search, now);
  const notePath = notesFolder && join(notesFolder, `${hash('sha256', JSON.stringify(search)).slice(0, 32)}.json`);
  const note = notePath && stamp ? readNote(notePath) : undefined;
  if (note && note.stamp === stamp && Math.abs(now - note.searchedMs) < (search.maxAgeMs ?? Infinity))
    return note.found;

  const files = search.files.flatMap((glob) => expandGlob(search.base, glob));
  const found = files.filter(holdsLogin).map((path) => entryOf(path, search));
  debug(`searched ${files.length} files of ${search.base} for passwords, and leave out ${found.length}`);
  if (notePath && stamp) saveNote(notePath, { v: FORMAT, stamp, searchedMs: now, found });
  return found;
}

const entryOf = (path: string, { base, entryDepth }: LoginSearch): string =>
  join(base, ...relative(base, path).split('/').slice(0, entryDepth));

function holdsLogin(path: string): boolean {
  try {
    const text = statOf(path)?.isFile() ? readFileSync(path, 'latin1') : '';
    return LOGINS.some((login) => login.test(text));
  } catch {
    // What could not be checked is not shown.
    return true;
  }
}

/** Undefined if it cannot be told whether the cache has changed. */
function stampOf({ base, changesWith = [] }: LoginSearch, now: number): string | undefined {
  const stats = changesWith.flatMap((glob) => expandGlob(base, glob)).flatMap((path) => statOf(path) ?? []);
  if (stats.length === 0 || stats.some(({ ctimeMs }) => now - ctimeMs < SETTLE_MS)) return undefined;
  return hash('sha256', stats.map(({ ino, ctimeMs }) => `${ino} ${ctimeMs}`).join());
}

function readNote(path: string): Note | undefined {
  try {
    const note = JSON.parse(statOf(path)?.isFile() ? readFileSync(path, 'utf8') : '') as Note;
    return note.v === FORMAT && note.found.every((each) => typeof each === 'string') ? note : undefined;
  } catch {
    return undefined;
  }
}

function saveNote(path: string, note: Note): void {
  try {
    mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
    const draft = `${path}.${uniqueSuffix()}`;
    writeFileSync(draft, JSON.stringify(note));
    renameSync(draft, path);
  } catch {
    // The next start searches again.
  }
}
