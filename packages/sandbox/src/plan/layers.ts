// Plans the sandbox's file tree as a list of layers. Each layer is one mount or one empty folder, and a later layer
// lies on top of the earlier ones. There are three groups:
//
// - Base layers are what the sandbox is meant to have: the user's mounts, the host's tools, and fresh folders.
// - Protective layers lie on a part of a base mount. They mask it, make it read-only, or show a substitute.
// - Pins keep the folders above a protective layer from being renamed.
//
// With /project mounted writable and the key in /project/config/key, the layers are:
//
//   /project              the user's mount
//   /project/config       a pin
//   /project/config/key   a mask: an empty, read-only file
//
// A `source` or a `path` is a path on the host. A `target` is a path in the sandbox.
import { statSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { isWithin, isWithinAny, quoted, realPath, UsageError } from '@llm-proxy/base';
import type { Layer, Mount } from './sandbox.ts';

/** The paths of the host that must be protected wherever a mount would show them. */
export interface Protections {
  /** Always masked. */
  secret: string[];
  /** Masked inside a larger mount, such as the home inside /home. Not masked where a base layer has that very target. */
  hiddenUnlessMounted: string[];
  readOnly: string[];
  substitutes: Substitute[];
  /** Returns the file to show in place of a masked file. */
  maskFileFor: (path: string) => string;
}

/** The host's `source` is shown wherever a mount would show the host's path `replaces`. */
export interface Substitute {
  source: string;
  replaces: string;
  writable: boolean;
}

/** A layer that protects the host's `path` at the place where one mount would show it. */
interface ProtectiveLayer {
  path: string;
  layer: Layer;
}

/** Masking a secret folder is of no use if the user mounts something from inside it. */
export function refuseMountsInside(mounts: Mount[], secret: string[]): void {
  const secretFolders = existingRealPaths(secret).filter((path) => statSync(path).isDirectory());
  for (const folder of secretFolders) {
    const mount = mounts.find(({ source }) => isWithin(source, folder));
    if (mount)
      throw new UsageError(
        `${quoted(mount.source)} holds runs' sockets, logs, sessions or workspaces, which no sandbox may see. Choose another --workdir or --mount.`,
      );
  }
}

/** Returns all layers in the order in which to mount them: a folder comes before what lies in it. */
export function planLayers(mounts: Mount[], freshFolders: string[], given: Protections): Layer[] {
  const protections = {
    ...given,
    secret: existingRealPaths(given.secret),
    hiddenUnlessMounted: existingRealPaths(given.hiddenUnlessMounted),
    readOnly: existingRealPaths(given.readOnly),
  };
  const freshLayers = freshFolders.map((target): Layer => ({ target, role: 'fresh' }));
  const baseLayers = [...freshLayers, ...mounts];

  // Two mounts can show the same file of the host, so each mount is protected separately.
  const protectiveLayers: Layer[] = [];
  const pins: Layer[] = [];
  for (const mount of mounts) {
    for (const { path, layer } of protectiveLayersIn(mount, baseLayers, protections)) {
      protectiveLayers.push(layer);
      pins.push(...pinsAbove(path, mount, protections.readOnly));
    }
  }

  // Of several layers with the same target, only the last is kept. Protective layers come last, so that no mount undoes
  // one. Pins come first, because any other layer makes its target a mount point too, which is all that a pin is for.
  const weakestFirst = [...pins, ...baseLayers, ...protectiveLayers];
  const byTarget = new Map(weakestFirst.map((layer) => [layer.target, layer]));
  // A folder's path is shorter than that of anything in it.
  return [...byTarget.values()].sort((a, b) => a.target.length - b.target.length);
}

function protectiveLayersIn(mount: Mount, baseLayers: Layer[], protections: Protections): ProtectiveLayer[] {
  const { secret, hiddenUnlessMounted, readOnly, substitutes, maskFileFor } = protections;
  const isShownHere = (path: string): boolean =>
    isWithin(path, mount.source) && !isUnderDeeperLayer(path, mount, baseLayers);
  const isMountedByName = (path: string): boolean => baseLayers.some(({ target }) => target === targetOf(path, mount));

  const toMask = [
    ...secret.filter(isShownHere),
    ...hiddenUnlessMounted.filter((path) => isShownHere(path) && !isMountedByName(path)),
  ];
  const outermostToMask = toMask.filter((path) => !toMask.some((other) => other !== path && isWithin(path, other)));

  // A layer inside a masked path would show a part of it again.
  const staysVisible = (path: string): boolean => isShownHere(path) && !isWithinAny(path, toMask);
  const toMakeReadOnly = mount.writable ? readOnly.filter(staysVisible) : [];
  const toSubstitute = substitutes.filter(({ replaces }) => staysVisible(replaces));

  // Only a substitute and a read-only layer can have the same target. Then the read-only one wins, as it comes last.
  return [
    ...toSubstitute.map((substitute) => substituteLayer(substitute, mount)),
    ...outermostToMask.map((path) => maskLayer(path, mount, maskFileFor)),
    ...toMakeReadOnly.map((path) => readOnlyLayer(path, mount)),
  ];
}

function substituteLayer({ source, replaces: path, writable }: Substitute, mount: Mount): ProtectiveLayer {
  return { path, layer: { source, target: targetOf(path, mount), writable: writable && mount.writable } };
}

/** A folder is masked by an empty folder, which is a layer with no source. A file is masked by another file. */
function maskLayer(path: string, mount: Mount, maskFileFor: Protections['maskFileFor']): ProtectiveLayer {
  const target = targetOf(path, mount);
  if (statSync(path).isDirectory()) return { path, layer: { target } };
  return { path, layer: { source: maskFileFor(path), target, writable: false, role: 'mask' } };
}

function readOnlyLayer(path: string, mount: Mount): ProtectiveLayer {
  return { path, layer: { source: path, target: targetOf(path, mount), writable: false } };
}

/**
 * An agent could rename a folder above a protected path. The protective layer would move with the folder, and the agent
 * could put a file of its own at the old path. A mount point cannot be renamed, so each such folder is mounted on
 * itself.
 */
function pinsAbove(path: string, mount: Mount, readOnly: string[]): Mount[] {
  if (!mount.writable || path === mount.source) return [];
  const pins: Mount[] = [];
  for (let folder = dirname(path); folder !== mount.source; folder = dirname(folder))
    pins.push({ source: folder, target: targetOf(folder, mount), writable: !isWithinAny(folder, readOnly) });
  return pins;
}

/** Whether another layer lies on the part of `mount` that holds `path`, and so decides what is seen there. */
function isUnderDeeperLayer(path: string, mount: Mount, layers: Layer[]): boolean {
  const targets = layers.map(({ target }) => target);
  const deeperTargets = targets.filter((target) => target !== mount.target && isWithin(target, mount.target));
  return isWithinAny(targetOf(path, mount), deeperTargets);
}

/** Where in the sandbox a mount shows a path of the host. */
const targetOf = (path: string, mount: Mount): string => join(mount.target, relative(mount.source, path));

const existingRealPaths = (paths: string[]): string[] => [...new Set(paths.flatMap((path) => realPath(path) ?? []))];
