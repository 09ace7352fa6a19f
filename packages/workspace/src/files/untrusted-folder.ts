import { readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { entriesOf } from '@llm-proxy/base';
import { onDisk, toRaw, type RawPath } from './raw-path.ts';
import { filesOf, lstatOf, walk } from './tree.ts';

const MAX_TEXT_BYTES = 256 * 1024 * 1024;

/** Reads a folder that an agent has written and left. Only regular files count, and no link is followed. */
export class UntrustedFolder {
  private readonly root: RawPath;

  constructor(readonly path: string) {
    this.root = toRaw(path);
  }

  /** The path on disk of a regular file in it. */
  file(name: RawPath): string | Buffer | undefined {
    const path = `${this.root}/${name}`;
    return this.isFolder(dirname(name)) && lstatOf(path)?.isFile() ? onDisk(path) : undefined;
  }

  /** One character for each byte. */
  text(name: RawPath): string | undefined {
    const file = this.file(name);
    if (file && (lstatOf(`${this.root}/${name}`)?.size ?? 0) > MAX_TEXT_BYTES)
      throw new Error(`${name} is over 256 MiB`);
    return file && readFileSync(file, 'latin1');
  }

  /** One of its folders, if that is there and is no link. */
  folder(name: string): UntrustedFolder | undefined {
    return this.isFolder(toRaw(name)) ? new UntrustedFolder(`${this.path}/${name}`) : undefined;
  }

  /** The names of the folders directly in one of its folders. */
  foldersIn(folder: string): string[] {
    const entries = this.isFolder(toRaw(folder)) ? entriesOf(`${this.path}/${folder}`) : [];
    return entries.flatMap((entry) => (entry.isDirectory() ? entry.name : []));
  }

  /** The regular files at any depth below one of its folders. */
  list(folder: string): RawPath[] {
    if (!this.isFolder(folder)) return [];
    const paths = [...filesOf(walk([`${this.path}/${folder}`], { force: true }))];
    return paths.filter((path) => lstatOf(path)?.isFile()).map((path) => path.slice(this.root.length + 1));
  }

  private isFolder(name: RawPath): boolean {
    return name === '.' || (this.isFolder(dirname(name)) && (lstatOf(`${this.root}/${name}`)?.isDirectory() ?? false));
  }
}
