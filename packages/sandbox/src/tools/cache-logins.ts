// Finds the files of a cache in which a tool has recorded an address with a password. The cache is shared by all the
// user's projects, so that may be another project's. A large cache is searched only when it has changed.
import { hash } from 'node:crypto';
import { closeSync, mkdirSync, openSync, readFileSync, readSync, renameSync, writeFileSync } from 'node:fs';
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
const TARBALL_ADDRESS = /"tarball": ?"[^"]*[@?][^"]*"/g;
/** A tool may still be writing this long after it has changed the folder by which we notice. */
const SETTLE_MS = 10_000;
const FORMAT = 1;

/** What a search found, and how the cache stood then. It is only a shortcut, so a damaged one is made again. */
interface Note {
  v: typeof FORMAT;
  stamp?: string;
  searchedMs: number;
  found: string[];
}

export function findLogins(search: LoginSearch, notesFolder: string | undefined, now = Date.now()): string[] {
  if (!statOf(search.base)) return [];
  const stamp = stampOf(search, now);
  const notePath = notesFolder && join(notesFolder, `${hash('sha256', JSON.stringify(search)).slice(0, 32)}.json`);
  const note = notePath ? readNote(notePath) : undefined;
  if (stamp && note?.stamp === stamp && Math.abs(now - note.searchedMs) < (search.maxAgeMs ?? Infinity))
    return note.found;

  const files = search.files.flatMap((glob) => expandGlob(search.base, glob));
  const holding = search.isNpmMetadata ? metadataWithLogins(files, note) : files.filter(holdsLogin);
  const found = holding.map((path) => entryOf(path, search));
  debug(`searched ${files.length} files of ${search.base} for passwords, and leave out ${found.length}`);
  if (notePath && search.changesWith) saveNote(notePath, { v: FORMAT, stamp, searchedMs: now, found });
  return found;
}

const entryOf = (path: string, { base, entryDepth }: LoginSearch): string =>
  join(base, ...relative(base, path).split('/').slice(0, entryDepth));

const hasLogin = (text: string): boolean => LOGINS.some((login) => login.test(text));

const holdsLogin = (path: string): boolean => checkFile(path, () => hasLogin(readFileSync(path, 'latin1')));

function metadataWithLogins(files: string[], last: Note | undefined): string[] {
  return files.filter((path) => {
    const isKnown = last !== undefined && (statOf(path)?.ctimeMs ?? 0) < last.searchedMs - SETTLE_MS;
    if (isKnown) return last.found.includes(path);
    const addresses = (): string[] => readFileSync(path, 'latin1').match(TARBALL_ADDRESS) ?? [];
    return checkFile(path, () => startsAsJson(path) && addresses().some(hasLogin));
  });
}

/** What could not be checked is not shown. */
function checkFile(path: string, check: () => boolean): boolean {
  try {
    return Boolean(statOf(path)?.isFile()) && check();
  } catch {
    return true;
  }
}

function startsAsJson(path: string): boolean {
  const first = Buffer.alloc(1);
  const file = openSync(path, 'r');
  try {
    readSync(file, first);
    return first.toString() === '{';
  } finally {
    closeSync(file);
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
