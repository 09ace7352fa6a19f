import { dirname, join, relative } from 'node:path';
import { isWithin, linkTarget, realPath, statOf } from '@llm-proxy/base';
import { findLogins } from './cache-logins.ts';
import type { Cache } from './ecosystems/ecosystem.ts';
import { exists } from './ecosystems/host-locations.ts';
import type { HostViewBuilder } from './view.ts';

/** Each mask is a mount. */
const MAX_MASKS = 100;

export interface ShownCache {
  /** Whether the tool should be pointed at it. */
  isUsable: boolean;
  /** Files in it that still need a mask. */
  toMask?: string[];
  /** It is not shown at all, because of what it holds. */
  isWithheld?: boolean;
}

/** Shows a cache as well as this sandbox can. */
export function showCache(
  cache: Cache,
  view: HostViewBuilder,
  canOverlay: boolean,
  notesFolder: string | undefined,
): ShownCache {
  const { paths, root, worksReadOnly, logins = [], leaveOut = [] } = cache;
  if ([root, ...paths].some((path) => path && view.isInUsersMount(path))) return { isUsable: true };
  if (!canOverlay && !worksReadOnly) return { isUsable: false };
  const secret = [...leaveOut, ...logins.flatMap((search) => findLogins(search, notesFolder))];

  if (canOverlay) {
    if (root && paths.some(exists)) view.makeFresh(root);
    for (const folder of paths) {
      const inFolder = secret.filter((path) => isWithin(path, folder));
      view.showAsCache(
        folder,
        inFolder.map((path) => relative(folder, upToFirstLink(path, folder))),
      );
    }
  } else {
    // A mask hides what a file holds, but not a folder's name, which may be the secret.
    const canMask = secret.length <= MAX_MASKS && !secret.some((path) => statOf(path)?.isDirectory());
    if (!canMask) return { isUsable: false, isWithheld: true };
    for (const folder of paths) view.show(folder);
  }
  const isUsable = paths.some((path) => exists(path) && view.shows(realPath(path) ?? path));
  return { isUsable, toMask: canOverlay ? [] : secret };
}

/** What lies behind a link is not in the cache, and must not be deleted with it. So the link is left out instead. */
function upToFirstLink(path: string, folder: string): string {
  let first = path;
  for (let above = dirname(path); above !== join(folder) && isWithin(above, folder); above = dirname(above)) {
    if (linkTarget(above) !== undefined) first = above;
  }
  return first;
}
