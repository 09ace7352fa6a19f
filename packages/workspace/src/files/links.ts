// Works on paths in which an agent may have left a symbolic link, without being led elsewhere by that link.
import { closeSync, constants, openSync, readlinkSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { quoted, tracePath } from '@llm-proxy/base';
import { fromRaw, onDisk, type RawPath } from './raw-path.ts';
import { lstatOf } from './tree.ts';

/** Opens a folder only to name it, which needs no right to read it. */
const O_PATH = 0o10000000;

export const linkTargetOf = (path: RawPath): RawPath | undefined =>
  lstatOf(path)?.isSymbolicLink() ? readlinkSync(onDisk(path), 'latin1') : undefined;

/** The links that are followed on the way to a path, and where it leads, whether or not anything is there. */
export const trace = (path: RawPath): { links: RawPath[]; real: RawPath } => tracePath(path, linkTargetOf);

/** A folder that is held open. It stays the same folder whatever is renamed, or swapped for a link, above it. */
export class HeldFolder {
  private readonly fd: number;

  /** Throws if any part of `path` is a link. */
  constructor(path: RawPath) {
    this.fd = openSync(onDisk(path), O_PATH | constants.O_DIRECTORY);
    if (this.currentPath() === path) return;
    this.close();
    throw new Error(`a link is on the way to ${quoted(fromRaw(path))}`);
  }

  /** A path that always leads to the held folder. It works in this process only. */
  get path(): RawPath {
    return `/proc/self/fd/${this.fd}`;
  }

  pathOf(name: RawPath): RawPath {
    return `${this.path}/${name}`;
  }

  currentPath(): RawPath {
    return readlinkSync(this.path, 'latin1');
  }

  close(): void {
    closeSync(this.fd);
  }
}

/** Runs a step on a path while its folder is held, so that an agent that is still running cannot send it elsewhere. */
export function withoutFollowingLinks<T>(path: RawPath, step: (held: RawPath) => T): T {
  const folder = new HeldFolder(dirname(path));
  try {
    return step(folder.pathOf(basename(path)));
  } finally {
    folder.close();
  }
}
