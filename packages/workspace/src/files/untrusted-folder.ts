import {
  chmodSync,
  closeSync,
  constants,
  fstatSync,
  openSync,
  readdirSync,
  readSync,
  statSync,
  writeFileSync,
  type Dirent,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { errorCode } from '@llm-proxy/base';
import { HeldFolder } from './links.ts';
import { OWNER_RWX, OWNER_RX } from './modes.ts';
import { fromRaw, onDisk, toRaw, type RawPath } from './raw-path.ts';
import { lstatOf } from './tree.ts';

const MiB = 1024 * 1024;
const MOST_TEXT_BYTES = 256 * MiB;
/** The errors from opening a name when it is missing, a link or a socket. */
const NO_FILE = ['ENOENT', 'ENOTDIR', 'ELOOP', 'ENXIO', 'ENAMETOOLONG'];

/** How much may still be read. It is counted down, and reading more is an error. */
export interface ReadLimits {
  entries: number;
  textBytes: number;
  otherBytes: number;
}

/**
 * Reads a folder that an agent has written, and may be writing now. Only regular files count, and no link is followed:
 * each folder is held open while a name in it is used. Its own path must have no link in it.
 */
export class UntrustedFolder {
  private readonly root: RawPath;

  constructor(
    readonly path: string,
    private readonly remaining?: ReadLimits,
  ) {
    this.root = toRaw(path);
  }

  has(name: RawPath): boolean {
    return this.inFolder(dirname(name), (held) => lstatOf(held.pathOf(basename(name)))?.isFile()) ?? false;
  }

  /** A file's text, with one character for each byte. */
  text(name: RawPath): string | undefined {
    return this.withFile(name, 'textBytes', (fd, size) => {
      if (size > MOST_TEXT_BYTES) throw new Error(`${name} is over 256 MiB`);
      return readUpTo(fd, size).toString('latin1');
    });
  }

  bytes(name: RawPath): Buffer | undefined {
    return this.withFile(name, 'otherBytes', readUpTo);
  }

  /** Copies a file's content to a path of ours, and returns whether it was there. */
  copy(name: RawPath, to: string): boolean {
    const copied = this.withFile(name, 'otherBytes', (fd, size) => {
      const target = openSync(to, 'w');
      try {
        for (let left = size; left > 0; left -= MiB) writeFileSync(target, readUpTo(fd, Math.min(left, MiB)));
      } finally {
        closeSync(target);
      }
      return true;
    });
    return copied ?? false;
  }

  /** A sub-folder, unless it is missing or is a link. */
  folder(name: string): UntrustedFolder | undefined {
    return this.inFolder(toRaw(name), () => new UntrustedFolder(join(this.path, name), this.remaining));
  }

  /** What lies directly in a sub-folder. The names are raw. */
  entries(folder: RawPath): Dirent[] {
    const entries = this.inFolder(folder, ({ path }) => {
      // An agent may close a folder to hide what is in it.
      const { mode, uid } = statSync(path);
      if ((mode & OWNER_RX) !== OWNER_RX && uid === process.getuid?.()) chmodSync(path, mode | OWNER_RWX);
      return readdirSync(path, { withFileTypes: true, encoding: 'latin1' });
    });
    this.spend('entries', entries?.length ?? 0);
    return entries ?? [];
  }

  /** The names of the folders directly in a sub-folder. */
  foldersIn(folder: string): string[] {
    return this.entries(toRaw(folder)).flatMap((entry) => (entry.isDirectory() ? fromRaw(entry.name) : []));
  }

  /** The folders and the regular files at any depth below a sub-folder, by their paths from this folder. */
  walk(top: string): { folders: RawPath[]; files: RawPath[] } {
    const found = { folders: [toRaw(top)], files: [] as RawPath[] };
    // The loop also visits the folders that it adds.
    for (const folder of found.folders) {
      for (const entry of this.entries(folder)) {
        if (entry.isDirectory()) found.folders.push(join(folder, entry.name));
        if (entry.isFile()) found.files.push(join(folder, entry.name));
      }
    }
    return found;
  }

  list(folder: string): RawPath[] {
    return this.walk(folder).files;
  }

  private inFolder<T>(name: RawPath, step: (held: HeldFolder) => T): T | undefined {
    let held: HeldFolder;
    try {
      held = new HeldFolder(join(this.root, name));
    } catch (error) {
      // Running out of descriptors must not read as "the branch is gone".
      if (/^E(MFILE|NFILE|NOMEM|IO)$/.test(errorCode(error) ?? '')) throw error;
      return undefined;
    }
    try {
      return step(held);
    } finally {
      held.close();
    }
  }

  private withFile<T>(name: RawPath, kind: keyof ReadLimits, step: (fd: number, size: number) => T): T | undefined {
    const fd = this.inFolder(dirname(name), (held) => openRegular(held.pathOf(basename(name))));
    if (fd === undefined) return undefined;
    try {
      const stats = fstatSync(fd);
      if (!stats.isFile()) return undefined;
      this.spend(kind, stats.size);
      return step(fd, stats.size);
    } finally {
      closeSync(fd);
    }
  }

  private spend(kind: keyof ReadLimits, amount: number): void {
    if (!this.remaining) return;
    this.remaining[kind] -= amount;
    if (this.remaining[kind] < 0) throw new Error('its git folder holds more than is read while a command runs');
  }
}

/** The flags guard against a file that is swapped after the check: no link is followed, and a FIFO cannot block us. */
function openRegular(path: RawPath): number | undefined {
  try {
    if (!lstatOf(path)?.isFile()) return undefined;
    return openSync(onDisk(path), constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK);
  } catch (error) {
    if (NO_FILE.includes(errorCode(error) ?? '')) return undefined;
    throw error;
  }
}

/** A file that grows meanwhile is read only as far as it was measured. */
function readUpTo(fd: number, size: number): Buffer {
  const buffer = Buffer.allocUnsafe(size);
  let filled = 0;
  while (filled < size) {
    const count = readSync(fd, buffer, filled, size - filled, null);
    if (count === 0) break;
    filled += count;
  }
  return buffer.subarray(0, filled);
}
