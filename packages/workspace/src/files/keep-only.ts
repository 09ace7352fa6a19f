import { readdirSync, unlinkSync } from 'node:fs';
import { withoutFollowingLinks } from './links.ts';
import { fromRaw, onDisk, toRaw, type RawPath } from './raw-path.ts';
import { removeRaw, restoreOwnerAccess } from './tree.ts';

/** With names of 255 bytes, a deeper path could be too long to open. */
const MAX_DEPTH = 10;

/**
 * Removes all but the regular files that `keeps` names from a folder of ours that an agent has written. `folder` is a
 * real path, and `keeps` is given paths relative to it.
 */
export function keepOnly(folder: string, keeps: (path: string) => boolean): void {
  const top = toRaw(folder);
  /** Returns whether anything is left in `parent`. */
  const clean = (parent: RawPath, depth: number): boolean => {
    restoreOwnerAccess(parent);
    let keepsAny = false;
    for (const entry of readdirSync(onDisk(parent), { withFileTypes: true, encoding: 'latin1' })) {
      const path = `${parent}/${entry.name}`;
      const isKeptFile = entry.isFile() && keeps(fromRaw(path.slice(top.length + 1)));
      const isKeptFolder = entry.isDirectory() && depth < MAX_DEPTH && clean(path, depth + 1);
      if (isKeptFile || isKeptFolder) keepsAny = true;
      else if (entry.isDirectory()) removeRaw(path);
      else withoutFollowingLinks(path, (held) => unlinkSync(onDisk(held)));
    }
    return keepsAny;
  };
  clean(top, 0);
}
