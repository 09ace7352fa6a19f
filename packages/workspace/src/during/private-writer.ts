// Writes in a private git folder while the agent can write there too. Each folder is held open while a name in it is
// used, and a file is only ever made anew and renamed, so nothing is written through a link.
import {
  closeSync,
  fchownSync,
  futimesSync,
  lchownSync,
  mkdirSync,
  openSync,
  renameSync,
  rmdirSync,
  unlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { errorCode, uniqueSuffix } from '@llm-proxy/base';
import { withoutFollowingLinks } from '../files/links.ts';
import { onDisk, toRaw, type RawPath } from '../files/raw-path.ts';
import { lstatOf } from '../files/tree.ts';
import type { Owner } from '../files/write.ts';
import { busy } from '../git/busy.ts';

export class PrivateWriter {
  private readonly root: RawPath;
  private readonly locks: RawPath[] = [];
  private readonly owner: Owner | undefined;

  /** `user` is who the sandbox runs as. Only root ever has to give files away. */
  constructor(folder: string, user: Owner) {
    this.root = toRaw(folder);
    this.owner = process.getuid?.() === 0 ? user : undefined;
  }

  /**
   * Takes git's lock on a file. The ref `a/b` needs no lock while `a` is a file, since git could not make it either.
   */
  lock(name: RawPath): void {
    const path = join(this.root, `${name}.lock`);
    try {
      this.makeFolder(dirname(path));
      withoutFollowingLinks(path, (held) => closeSync(openSync(onDisk(held), 'wx')));
      this.locks.push(path);
    } catch (error) {
      if (errorCode(error) === 'EEXIST') throw busy('git in the sandbox holds a lock');
      if (errorCode(error) !== 'ENOTDIR') throw error;
    }
  }

  unlock(): void {
    for (const path of this.locks.splice(0)) this.unlink(path);
  }

  /** Text has one character for each byte. */
  write(name: RawPath, content: string | Buffer, modifiedMs?: number): void {
    const path = join(this.root, name);
    this.makeFolder(dirname(path));
    withoutFollowingLinks(path, (held) => {
      const draft = onDisk(`${dirname(held)}/llm-proxy-${uniqueSuffix()}.lock`);
      const fd = openSync(draft, 'wx');
      try {
        writeFileSync(fd, content, 'latin1');
        if (this.owner) fchownSync(fd, this.owner.uid, this.owner.gid);
        if (modifiedMs !== undefined) futimesSync(fd, modifiedMs / 1000, modifiedMs / 1000);
        // Deleting the branch `a/b` can leave an empty folder where the file `a` must go.
        if (lstatOf(held)?.isDirectory()) rmdirSync(onDisk(held));
        renameSync(draft, onDisk(held));
      } catch (error) {
        unlinkSync(draft);
        throw error;
      } finally {
        closeSync(fd);
      }
    });
  }

  remove(name: RawPath): void {
    this.unlink(join(this.root, name));
  }

  /** Renames a folder to a name that git ignores. A recursive delete could be led elsewhere by an agent's link. */
  retire(name: RawPath): void {
    const path = join(this.root, name);
    const retired = join(this.root, `llm-proxy-retired-${uniqueSuffix()}`);
    if (lstatOf(path))
      withoutFollowingLinks(path, (from) =>
        withoutFollowingLinks(retired, (to) => renameSync(onDisk(from), onDisk(to))),
      );
  }

  private unlink(path: RawPath): void {
    try {
      withoutFollowingLinks(path, (held) => unlinkSync(onDisk(held)));
    } catch (error) {
      if (!['ENOENT', 'ENOTDIR', 'EISDIR'].includes(errorCode(error) ?? '')) throw error;
    }
  }

  private makeFolder(path: RawPath): void {
    if (path === this.root || lstatOf(path)) return;
    this.makeFolder(dirname(path));
    withoutFollowingLinks(path, (held) => {
      mkdirSync(onDisk(held));
      if (this.owner) lchownSync(onDisk(held), this.owner.uid, this.owner.gid);
    });
  }
}
