import { createHash } from 'node:crypto';
import { closeSync, constants, fstatSync, openSync, readFileSync } from 'node:fs';
import { onDisk, type RawPath } from '../files/raw-path.ts';
import { lstatOf } from '../files/tree.ts';
import type { Setting } from '../git/repository.ts';

const MOST_BYTES = 16 * 1024 * 1024;

/** One thing that git would obey. A git folder that has none is harmless. */
export interface Part {
  /**
   * A `setting` and a `step` of an open rebase are one line of their file; the rest are whole files or links.
   * A `pointer` leads git to a repository elsewhere. What lies `beside a hook` is not run by git, but may be by a hook.
   */
  kind: 'setting' | 'step' | 'hook' | 'beside a hook' | 'pointer' | 'link' | 'file';
  path: RawPath;
  /** Of its content. */
  fingerprint: string;
  /** The git folder, or `.git` file, that makes git obey it. */
  owner: RawPath;
  /** The folder with which it moves: that git folder, or the top of its checkout. */
  base: RawPath;
  /** The folder in which git will not find it. */
  asideIn: RawPath;
}

export const settingLine = ({ key, value }: Setting): string => `${key}\n${value}`;

export const digestOfText = (text: string): string => createHash('sha256').update(text).digest('hex');

/** One that cannot be read is known by when it last changed, which cannot be forged. */
export function digestOfFile(path: RawPath): string {
  const stats = lstatOf(path);
  return digestOfText(`${(stats?.mode ?? 0) & 0o170111} ${readData(path) ?? `${stats?.ino} ${stats?.ctimeMs}`}`);
}

/** One character for each byte. Undefined for all but a regular file of up to 16 MiB that we can read. */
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
