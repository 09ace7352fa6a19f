import { createHash } from 'node:crypto';
import { closeSync, constants, fstatSync, openSync, readFileSync } from 'node:fs';
import { onDisk, type RawPath } from '../files/raw-path.ts';
import { lstatOf } from '../files/tree.ts';
import type { Setting } from '../git/repository.ts';

const TYPE_AND_EXECUTE_BITS = 0o170111;
const MOST_BYTES = 16 * 1024 * 1024;

/** One thing that git would obey. A git folder that has none is harmless. */
export interface Part {
  /**
   * A `setting` and a `step` of an open rebase are one line of their file; the rest are whole files or links.
   * A `pointer` leads git to a repository elsewhere. What lies `beside a hook` is not run by git, but may be by a hook.
   */
  kind: 'setting' | 'step' | 'hook' | 'beside a hook' | 'pointer' | 'link' | 'file';
  path: RawPath;
  /** A digest of its content, or a link's target. */
  fingerprint: string;
  /** The git folder, or `.git` file, that makes git obey it. */
  owner: RawPath;
  /**
   * The folder that its name is relative to, wherever the repository is moved: the git folder,
   * or the checkout's top.
   */
  base: RawPath;
  /** The folder that it is moved into when it is disarmed. */
  asideIn: RawPath;
}

export const settingLine = ({ key, value }: Setting): string => `${key}\n${value}`;

export const digestOfText = (text: string): string => createHash('sha256').update(text).digest('hex');

/** A file that cannot be read is known by its inode and ctime, which an agent cannot forge. */
export function digestOfFile(path: RawPath): string {
  const stats = lstatOf(path);
  const mode = (stats?.mode ?? 0) & TYPE_AND_EXECUTE_BITS;
  const content = readData(path) ?? `${stats?.ino} ${stats?.ctimeMs}`;
  return digestOfText(`${mode} ${content}`);
}

/**
 * Reads a file that an agent may have written, as one character for each byte. It follows no final link and waits on
 * no FIFO. Undefined unless it is a readable, regular file of up to 16 MiB.
 */
export function readData(path: RawPath): string | undefined {
  let fd: number | undefined;
  try {
    fd = openSync(onDisk(path), constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK);
    const stats = fstatSync(fd);
    return stats.isFile() && stats.size <= MOST_BYTES ? readFileSync(fd, 'latin1') : undefined;
  } catch {
    return undefined;
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}
