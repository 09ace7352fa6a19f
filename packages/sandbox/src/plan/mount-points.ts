// A layer needs a file or folder to be mounted on, and the sandbox's tool normally makes a missing one. That is not
// left to the tool inside a layer with the role `made`: a folder that we made on the host, such as the workspace's
// copy. Such a folder may be read-only in the sandbox. And an earlier command may have left a symbolic link in it,
// which the tool would follow to any place on the host. So those mount points are made here, and a link in the way is
// refused.
import { mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { isWithin, isWithinAny, symlinksFollowed, linkTarget, quoted, statOf, UserError } from '@llm-proxy/base';
import type { Layer, Link, Mount } from './sandbox.ts';

export interface MountPoints {
  /** The links outside the folders that we made. The sandbox's tool still has to make these. */
  remainingLinks: Link[];
  /** Removes the empty files and the links again, so that they are not taken for the agent's work. */
  remove: () => void;
}

/** Makes the mount points and the `links` that lie in a folder that we made. `layers` must list parents first. */
export function makeMountPoints(layers: Layer[], links: Link[]): MountPoints {
  const madeFolders = layers.filter((layer): layer is Mount => layer.role === 'made');
  const madeTargets = madeFolders.map(({ target }) => target);
  const madeSources = madeFolders.map(({ source }) => source);
  const isInMadeFolder = ({ target }: Layer | Link): boolean => isWithinAny(target, madeTargets);

  const toRemove = [
    ...layers.filter(isInMadeFolder).flatMap((layer) => makeMountPoint(layer, layers) ?? []),
    ...links.filter(isInMadeFolder).flatMap((link) => makeLink(link, layers) ?? []),
  ];
  const remove = (): void => {
    // The agent may have swapped a parent folder for a link, to make us delete a file elsewhere on the host.
    const safeToRemove = toRemove.filter((path) => !isReachedThroughLinkIn(path, madeSources));
    for (const path of safeToRemove) rmSync(path, { force: true, recursive: true });
  };
  return { remainingLinks: links.filter((link) => !isInMadeFolder(link)), remove };
}

/** Returns the mount point's path on the host if it is a new empty file. A new folder is left in place afterwards. */
function makeMountPoint({ source, target }: Layer, layers: Layer[]): string | undefined {
  const path = hostPathOf(target, layers);
  if (!path) return undefined;
  if (linkTarget(path) !== undefined) throw linkInTheWay(target);
  if (statOf(path)) return undefined;

  const isFolder = source === undefined || statOf(source)?.isDirectory();
  if (isFolder) {
    mkdirSync(path, { recursive: true });
    return undefined;
  }
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, '');
  return path;
}

/** Returns the link's path on the host if it is new. */
function makeLink({ target, pointsTo }: Link, layers: Layer[]): string | undefined {
  const path = hostPathOf(target, layers);
  if (!path || statOf(path) || linkTarget(path) !== undefined) return undefined;
  mkdirSync(dirname(path), { recursive: true });
  symlinkSync(pointsTo, path);
  return path;
}

/** Where a path of the sandbox lies on the host, if the nearest layer around it is a folder that we made. */
function hostPathOf(target: string, layers: Layer[]): string | undefined {
  const parent = layers.findLast((layer) => layer.target !== target && isWithin(target, layer.target));
  if (parent?.role !== 'made') return undefined;
  const path = parent.source + target.slice(parent.target.length);
  if (isReachedThroughLinkIn(path, [parent.source])) throw linkInTheWay(target);
  return path;
}

const isReachedThroughLinkIn = (path: string, folders: string[]): boolean =>
  symlinksFollowed(dirname(path)).some((link) => isWithinAny(link, folders));

const linkInTheWay = (target: string): UserError =>
  new UserError(
    'link_in_the_way',
    `Nothing can be mounted at ${quoted(target)}, because a link is in the way. Start another run, or leave that --mount out.`,
  );
