// Git does not wait for the index's lock: a command that finds it taken fails. So a new index is made under another
// name, and the lock is held only for the rename.
import { closeSync, linkSync, openSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { errorCode, tryLock, uniqueSuffix } from '@llm-proxy/base';
import { toRaw } from '../files/raw-path.ts';
import { lstatOf, stampOf } from '../files/tree.ts';
import { applyAccess, copyEntry, type Access } from '../files/write.ts';
import { busy } from './busy.ts';
import type { Git } from './run-git.ts';

const DRAFT_PREFIX = 'llm-proxy-index-';

export const indexStamp = (gitDir: string): string => stampOf(toRaw(join(gitDir, 'index')));

export class IndexDraft {
  /** The real git, pointed at the draft. */
  readonly git: Git;
  /** The stamp of the real index when the draft was copied from it. */
  readonly stamp: string;
  private readonly index: string;
  private readonly path: string;

  constructor(
    real: Git,
    private readonly gitDir: string,
    access: Access,
  ) {
    removeAbandonedLock(gitDir);
    this.index = join(gitDir, 'index');
    this.path = join(gitDir, DRAFT_PREFIX + uniqueSuffix());
    this.git = real.with({ GIT_INDEX_FILE: this.path });
    this.stamp = indexStamp(gitDir);
    const stats = lstatOf(toRaw(this.index));
    if (!stats) return;
    copyEntry(toRaw(this.index), toRaw(this.path), stats);
    applyAccess(toRaw(this.path), access);
  }

  /** Whether git has left the index alone since it was copied, and is not about to change it. */
  isCurrent(): boolean {
    return indexStamp(this.gitDir) === this.stamp && !lstatOf(toRaw(`${this.index}.lock`));
  }

  /** Puts the draft in the index's place, unless git has written the index meanwhile. */
  publish(): void {
    const lock = `${this.index}.lock`;
    if (!lstatOf(toRaw(this.path))) return;
    whileHolding(this.path, () => {
      takeLock(this.path, lock);
      if (indexStamp(this.gitDir) !== this.stamp) {
        rmSync(lock);
        throw busy('git on the host keeps writing the index');
      }
      renameSync(lock, this.index);
    });
  }

  remove(): void {
    rmSync(this.path, { force: true });
  }
}

/** The draft becomes the lock file, unless there is one. Where there are no hard links, that takes two steps. */
function takeLock(draft: string, lock: string): void {
  try {
    linkSync(draft, lock);
  } catch (error) {
    if (errorCode(error) === 'EEXIST') throw busy('git on the host holds index.lock');
    closeSync(openSync(lock, 'wx'));
    renameSync(draft, lock);
  }
}

/** Holds a `flock` on a draft during a step. The kernel releases it if we die. */
function whileHolding(draft: string, step: (isHeld: boolean) => void): void {
  const fd = openSync(draft, 'r');
  try {
    step(canLock(fd));
  } finally {
    closeSync(fd);
  }
}

/** A project may lie on a file system with no `flock`. There we never remove a lock. */
function canLock(fd: number): boolean {
  try {
    return tryLock(fd);
  } catch {
    return false;
  }
}

/**
 * A runner that is killed just before the rename leaves index.lock. The lock is ours if it is a hard link to a
 * draft, and abandoned if nobody holds that draft.
 */
function removeAbandonedLock(gitDir: string): void {
  const lock = join(gitDir, 'index.lock');
  const inodeOf = (path: string): unknown => lstatOf(toRaw(path))?.ino;
  const isTheLock = (draft: string): boolean => inodeOf(lock) !== undefined && inodeOf(draft) === inodeOf(lock);
  if (inodeOf(lock) === undefined) return;

  const drafts = readdirSync(gitDir).filter((name) => name.startsWith(DRAFT_PREFIX));
  for (const draft of drafts.map((name) => join(gitDir, name)).filter(isTheLock)) {
    whileHolding(draft, (isHeld) => {
      if (!isHeld || !isTheLock(draft)) return;
      rmSync(lock);
      rmSync(draft);
    });
  }
}
