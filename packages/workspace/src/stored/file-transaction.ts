// Changes files in the user's folders: all of them or none, and through no link.
// New files are drafted in a "holder", a temporary folder in the same root, and renamed into place. Replaced files wait
// in the holder until the end, so that each change can be rolled back.
import { linkSync, mkdirSync, readdirSync, renameSync, rmdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { describeError, isWithin, isWithinAny, quoted, uniqueSuffix } from '@llm-proxy/base';
import { withoutFollowingLinks } from '../files/links.ts';
import { fromRaw, onDisk, type RawPath } from '../files/raw-path.ts';
import { filesOf, lstatOf, removeRaw, walkRaw } from '../files/tree.ts';
import { applyAccess, ownerOf } from '../files/write.ts';

/** The outermost link or file among the folders above a path. What lies behind a link is not in the user's folder. */
export function obstacleAbove(path: RawPath, root: RawPath): RawPath | undefined {
  const folder = dirname(path);
  if (!isWithin(folder, root) || folder === root) return undefined;
  return obstacleAbove(folder, root) ?? (lstatOf(folder)?.isDirectory() === false ? folder : undefined);
}

/** Whether a file cannot be put at a path, once the `removed` files are gone. */
export function isBlocked(path: RawPath, root: RawPath, removed: Set<RawPath>): boolean {
  const obstacle = obstacleAbove(path, root);
  if (obstacle !== undefined) return !removed.has(obstacle);
  return !!lstatOf(path)?.isDirectory() && [...filesOf(walkRaw([path], {}))].some((file) => !removed.has(file));
}

/**
 * Runs a step through no link. An error names the user's path,
 * and not the /proc/self/fd path that the step was given.
 */
function changing(path: RawPath, step: (held: RawPath) => void): void {
  try {
    withoutFollowingLinks(path, step);
  } catch (error) {
    throw new Error(`${describeError(error)} at ${quoted(fromRaw(path))}`, { cause: error });
  }
}

export class FileTransaction {
  /** What was taken out of the user's folders, and where it is until the end. */
  readonly replaced = new Map<RawPath, RawPath>();
  private readonly holders = new Map<RawPath, RawPath>();
  private readonly undoSteps: (() => void)[] = [];
  private count = 0;

  /** Each path that is changed lies in one of `roots`. */
  constructor(readonly roots: RawPath[]) {}

  /** If the steps fail, every file is put back. */
  async run<T>(steps: () => Promise<T>): Promise<T> {
    try {
      return await steps();
    } catch (error) {
      // If this fails too, the holders stay, with the user's files in them.
      for (const step of this.undoSteps.toReversed()) step();
      this.dropHolders();
      throw error;
    }
  }

  get holderFolders(): RawPath[] {
    return [...this.holders.values()];
  }

  dropHolders(): void {
    for (const holder of this.holders.values()) removeRaw(holder);
  }

  rootOf(path: RawPath): RawPath {
    return this.roots.filter((root) => isWithin(path, root)).sort((a, b) => b.length - a.length)[0] ?? dirname(path);
  }

  /** A free name in the holder of a path's root. New content is written there first, so a full disk harms no file. */
  draftFor(path: RawPath): RawPath {
    const root = this.rootOf(path);
    if (!this.holders.has(root)) {
      const holder = `${root}/.llm-proxy-${uniqueSuffix()}`;
      mkdirSync(onDisk(holder), { mode: 0o700 });
      this.holders.set(root, holder);
    }
    return `${this.holders.get(root)}/${this.count++}`;
  }

  /** Moves a file or folder into the holder, and returns its path there. */
  takeOut(path: RawPath): RawPath {
    const held = this.draftFor(path);
    this.rename(path, held);
    return held;
  }

  remove(path: RawPath): void {
    this.replaced.set(path, this.takeOut(path));
  }

  /** Puts a new file at a path. An old one is replaced in one step, so that a crash leaves the one or the other. */
  write(draft: RawPath, path: RawPath): void {
    applyAccess(draft, { owner: ownerOf(this.rootOf(path)) });
    if (lstatOf(path)?.isDirectory()) this.remove(path);
    if (!lstatOf(path)) return this.putIn(draft, path);
    const backup = this.draftFor(path);
    changing(path, (held) => {
      linkSync(onDisk(held), onDisk(backup));
      renameSync(onDisk(draft), onDisk(held));
    });
    this.replaced.set(path, backup);
    this.undoSteps.push(() => renameSync(onDisk(backup), onDisk(path)));
  }

  /** Nothing may be at that path. */
  putIn(draft: RawPath, path: RawPath): void {
    this.makeFolder(dirname(path));
    this.rename(draft, path);
  }

  makeFolder(path: RawPath): void {
    if (lstatOf(path)?.isDirectory()) return;
    this.makeFolder(dirname(path));
    changing(path, (held) => mkdirSync(onDisk(held)));
    applyAccess(path, { owner: ownerOf(this.rootOf(path)) });
    this.undoSteps.push(() => this.removeIfEmpty(path));
  }

  removeIfEmpty(folder: RawPath): void {
    const stats = obstacleAbove(folder, this.rootOf(folder)) === undefined ? lstatOf(folder) : undefined;
    if (!stats?.isDirectory() || this.roots.includes(folder) || readdirSync(onDisk(folder)).length > 0) return;
    rmdirSync(onDisk(folder));
    this.undoSteps.push(() => mkdirSync(onDisk(folder), { mode: stats.mode }));
  }

  private rename(from: RawPath, to: RawPath): void {
    const isDraft = isWithinAny(from, this.holderFolders);
    const usersPath = isDraft ? to : from;
    changing(usersPath, (held) => renameSync(onDisk(isDraft ? from : held), onDisk(isDraft ? held : to)));
    // The file may be gone by then, if it was disarmed.
    this.undoSteps.push(() => lstatOf(to) && renameSync(onDisk(to), onDisk(from)));
  }
}
