import { unlinkSync } from 'node:fs';
import { withoutFollowingLinks } from './links.ts';
import { fromRaw, onDisk, toRaw } from './raw-path.ts';
import { restoreOwnerAccess, walkRaw } from './tree.ts';

/**
 * Removes all but the regular files that `keeps` names from a folder of ours that an agent has written. `folder` is a
 * real path, and `keeps` is given paths relative to it. Folders stay.
 */
export function keepOnly(folder: string, keeps: (path: string) => boolean): void {
  const top = toRaw(folder);
  for (const [parent, entries] of walkRaw([top], { force: true })) {
    restoreOwnerAccess(parent);
    for (const entry of entries) {
      const path = `${parent}/${entry.name}`;
      const stays = entry.isDirectory() || (entry.isFile() && keeps(fromRaw(path.slice(top.length + 1))));
      if (!stays) withoutFollowingLinks(path, (held) => unlinkSync(onDisk(held)));
    }
  }
}
