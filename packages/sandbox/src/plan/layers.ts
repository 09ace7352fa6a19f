import { statSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { isWithin, isWithinAny, quoted, realPath, UsageError } from '@llm-proxy/base';
import { isCoveredBy, type CoveredFolder } from './many-records.ts';
import type { Layer, Mount } from './sandbox.ts';

export interface Protections {
  /** Never shown. Mounting something inside one is refused. */
  secret: string[];
  /** Not shown as part of something larger, but the user may mount them, or parts of them, on purpose. */
  unasked: string[];
  readOnly: string[];
  /** Each is shown wherever a mount would show the host's file at its target. */
  substitutes: Mount[];
  /** Each with the folder to lay over it, which has a mount point for each of its other entries. */
  coveredFolders: (CoveredFolder & { cover: string })[];
  /** The file to lay over a hidden one. */
  standIn: (path: string) => string;
}

const existing = (paths: string[]): string[] => [...new Set(paths.flatMap((path) => realPath(path) ?? []))];

export function refuseMountsInside(mounts: Mount[], secret: string[]): void {
  for (const folder of existing(secret).filter((path) => statSync(path).isDirectory())) {
    const mount = mounts.find(({ source }) => isWithin(source, folder));
    if (mount)
      throw new UsageError(
        `${quoted(mount.source)} holds runs' sockets, logs or workspaces, which no sandbox may see. Choose another --workdir or --mount.`,
      );
  }
}

/** The mounts, with what protects the host laid over them, parents first. */
export function planLayers(mounts: Mount[], fresh: string[], given: Protections): Layer[] {
  const protections = {
    ...given,
    secret: existing(given.secret),
    unasked: existing(given.unasked),
    readOnly: existing(given.readOnly),
  };
  const base = [...fresh.map((target): Layer => ({ target, role: 'fresh' })), ...mounts];
  const covers = mounts.flatMap((mount) => coversIn(mount, base, protections));
  const pins = covers.flatMap((cover) => pinsAbove(cover, protections.readOnly));
  // At one place a cover beats a mount, and either does the work of a pin.
  const all = [...pins, ...base, ...covers.map(({ layer }) => layer)];
  const byTarget = new Map(all.map((layer) => [layer.target, layer]));
  return [...byTarget.values()].sort((a, b) => a.target.length - b.target.length);
}

/** A layer that hides a path of the host, or makes it read-only, where one mount would show it. */
interface Cover {
  mount: Mount;
  path: string;
  layer: Layer;
}

function coversIn(mount: Mount, mounts: Layer[], protections: Protections): Cover[] {
  const { secret, unasked, readOnly, substitutes, standIn } = protections;
  const shownHere = (path: string): boolean => isWithin(path, mount.source) && !isUnderDeeperMount(path, mount, mounts);
  const mountedOnPurpose = (path: string): boolean => mounts.some(({ target }) => target === targetOf(path, mount));

  const allHidden = [
    ...secret.filter(shownHere),
    ...unasked.filter((path) => shownHere(path) && !mountedOnPurpose(path)),
  ];
  const folders = protections.coveredFolders.filter(({ path }) => shownHere(path) && !isWithinAny(path, allHidden));
  const hidden = allHidden.filter((path) => !folders.some((folder) => isCoveredBy(folder, path)));
  const outermostHidden = hidden.filter((path) => !hidden.some((other) => other !== path && isWithin(path, other)));
  const locked = mount.writable ? readOnly.filter((path) => shownHere(path) && !isWithinAny(path, hidden)) : [];

  const replaced = substitutes.filter(({ target }) => shownHere(target) && !isWithinAny(target, hidden));

  const folderCovers = folders.flatMap(({ path, others, cover }): Cover[] => [
    { mount, path, layer: { source: cover, target: targetOf(path, mount), writable: false, role: 'mask' } },
    ...others.map((other) => {
      const writable = mount.writable && !isWithinAny(other, readOnly);
      return { mount, path, layer: { source: other, target: targetOf(other, mount), writable } };
    }),
  ]);

  return [
    ...folderCovers,
    ...replaced.map(({ source, target: path, writable }) => ({
      mount,
      path,
      layer: { source, target: targetOf(path, mount), writable: writable && mount.writable },
    })),
    ...outermostHidden.map((path) => ({ mount, path, layer: hiding(path, targetOf(path, mount), standIn) })),
    ...locked.map((path) => ({ mount, path, layer: { source: path, target: targetOf(path, mount), writable: false } })),
  ];
}

/** Where a mount shows a path of the host. */
const targetOf = (path: string, mount: Mount): string => join(mount.target, relative(mount.source, path));

/** Then that other mount decides what is seen there. */
function isUnderDeeperMount(path: string, mount: Mount, mounts: Layer[]): boolean {
  const deeper = mounts.map(({ target }) => target).filter((at) => at !== mount.target && isWithin(at, mount.target));
  return isWithinAny(targetOf(path, mount), deeper);
}

function hiding(path: string, target: string, standIn: Protections['standIn']): Layer {
  return statSync(path).isDirectory() ? { target } : { source: standIn(path), target, writable: false, role: 'mask' };
}

/** Renaming a folder above a cover would take the cover along and free the path. A mount point cannot be renamed. */
function pinsAbove({ mount, path }: Cover, readOnly: string[]): Mount[] {
  const pins: Mount[] = [];
  if (!mount.writable || path === mount.source) return pins;
  for (let folder = dirname(path); folder !== mount.source; folder = dirname(folder))
    pins.push({ source: folder, target: targetOf(folder, mount), writable: !isWithinAny(folder, readOnly) });
  return pins;
}
