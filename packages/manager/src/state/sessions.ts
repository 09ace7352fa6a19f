// A session keeps the agents' conversations from one run to the next, in STATE_DIR/sessions/NAME:
//
//   session.json   format 1: when it was last used, and in which working folder
//   home/          the conversations, by their paths in the sandbox's home
//
// The agents write straight into home/, so a kill loses nothing. Each command that uses the session holds a shared lock
// on its folder. Whoever can get the lock alone removes all that is no conversation, before and after its command.
import { closeSync, existsSync, fstatSync, mkdirSync, openSync, renameSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { childrenOf, quoted, readSmallFile, realPath, tryLock, uniqueSuffix, UserError } from '@llm-proxy/base';
import { isConversation } from '@llm-proxy/sandbox';
import { keepOnly, removeTree } from '@llm-proxy/workspace';

const FORMAT = 1;
const LOCK_RETRY_MS = 50;

export interface SessionListing {
  name: string;
  usedAt: string;
  folder: string;
}

export interface OpenSession {
  /** The real path of the folder to give the sandbox. */
  home: string;
  close: () => void;
}

export async function openSession(sessionsDir: string, name: string, workdir: string): Promise<OpenSession> {
  const folder = join(sessionsDir, name);
  for (;;) {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    const lock = openSync(folder, 'r');
    try {
      const session = tryToOpen(folder, lock, workdir);
      if (session) return session;
    } catch (error) {
      closeSync(lock);
      throw error;
    }
    closeSync(lock);
    await delay(LOCK_RETRY_MS);
  }
}

/** Undefined while another process cleans or prunes the session. */
function tryToOpen(folder: string, lock: number, workdir: string): OpenSession | undefined {
  const isAlone = tryLock(lock);
  if (!isAlone && !tryLock(lock, 'shared')) return undefined;
  const wasPruned = fstatSync(lock).nlink === 0;
  if (wasPruned) return undefined;
  if ((readRecord(folder).v ?? FORMAT) !== FORMAT)
    throw new UserError(
      'bad_state',
      `${quoted(folder)} is a session of a later release. Upgrade, or choose another --session.`,
    );

  // Cleaning deletes, so it must not be done to a folder of somebody else's.
  if (existsSync(join(folder, 'home')) && !existsSync(join(folder, 'session.json')))
    throw new UserError(
      'bad_state',
      `${quoted(folder)} is no session of ours. Choose another --session or --state-dir.`,
    );
  noteUse(folder, workdir);

  const home = join(realPath(folder) ?? folder, 'home');
  mkdirSync(home, { recursive: true });
  if (isAlone) keepOnly(home, isConversation);
  if (!tryLock(lock, 'shared')) return undefined;

  const close = (): void => {
    try {
      if (tryLock(lock)) keepOnly(home, isConversation);
      noteUse(folder, workdir);
    } catch {
      // The next command that uses the session cleans it first, and does not start if that fails.
    }
    closeSync(lock);
  };
  return { home, close };
}

function noteUse(folder: string, workdir: string): void {
  const draft = join(folder, `session.json.${uniqueSuffix()}`);
  writeFileSync(draft, `${JSON.stringify({ v: FORMAT, usedAt: new Date().toISOString(), folder: workdir })}\n`);
  renameSync(draft, join(folder, 'session.json'));
}

function readRecord(folder: string): { v?: unknown; usedAt?: unknown; folder?: unknown } {
  try {
    return { ...(JSON.parse(readSmallFile(join(folder, 'session.json')) ?? '') as object) };
  } catch {
    // The conversations do not depend on it.
    return {};
  }
}

/** Least recently used first. */
export function listSessions(sessionsDir: string): SessionListing[] {
  const sessions = childrenOf(sessionsDir).flatMap((path) => {
    // A folder without our record is not ours to list or prune.
    const { v, usedAt, folder } = readRecord(path);
    return v === FORMAT ? { name: basename(path), usedAt: String(usedAt), folder: String(folder) } : [];
  });
  return sessions.sort((a, b) => a.usedAt.localeCompare(b.usedAt));
}

/** Removes the sessions that were last used before a moment, and are not in use. Returns their names. */
export function pruneSessions(sessionsDir: string, before: number, dryRun: boolean): string[] {
  const removed: string[] = [];
  for (const { name, usedAt } of listSessions(sessionsDir)) {
    const isOld = Date.parse(usedAt) < before;
    if (!isOld) continue;
    const folder = join(sessionsDir, name);
    const lock = openSync(folder, 'r');
    try {
      if (!tryLock(lock)) continue;
      if (!dryRun) removeTree(folder);
      removed.push(name);
    } finally {
      closeSync(lock);
    }
  }
  return removed;
}
