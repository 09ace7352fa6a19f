import { statSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { isWithin, quoted, realPath, UsageError } from '@llm-proxy/base';
import type { Layer, Mount } from './sandbox.ts';

export interface Protections {
  /** Never shown. Mounting something inside one is refused. */
  secret: string[];
  /** Not shown as part of something larger, but the user may mount them, or parts of them, on purpose. */
  unasked: string[];
  readOnly: string[];
  /** Laid over hidden files. */
  emptyFile: string;
}

const existing = (paths: string[]): string[] => [...new Set(paths.flatMap((path) => realPath(path) ?? []))];

export function refuseMountsInside(mounts: Mount[], secret: string[]): void {
  for (const folder of existing(secret).filter((path) => statSync(path).isDirectory())) {
    const mount = mounts.find(({ source }) => isWithin(source, folder));
    if (mount)
      throw new UsageError(
        `${quoted(mount.source)} holds runs' sockets or logs, which no sandbox may see. Choose another --workdir or --mount.`,
      );
  }
}

/** The mounts, with what protects the host laid over them, parents first. */
export function planLayers(mounts: Mount[], protections: Protections): Layer[] {
  const [secret, unasked, readOnly] = [
    existing(protections.secret),
    existing(protections.unasked),
    existing(protections.readOnly),
  ];
  const layers = new Map<string, Layer>(mounts.map((mount) => [mount.target, mount]));

  for (const mount of mounts) {
    const targetOf = (path: string): string => join(mount.target, relative(mount.source, path));
    const inMount = (path: string): boolean => isWithin(path, mount.source);
    const explicit = (path: string): boolean => mounts.some(({ target }) => target === targetOf(path));
    const hidden = [...secret.filter(inMount), ...unasked.filter((path) => inMount(path) && !explicit(path))];
    const guarded = [...hidden, ...(mount.writable ? readOnly.filter(inMount) : [])];

    for (const path of guarded) {
      const target = targetOf(path);
      const underAnother = guarded.some((other) => other !== path && isWithin(path, other) && hidden.includes(other));
      const shadowed = mounts.some(
        (other) =>
          other !== mount &&
          other.target !== mount.target &&
          isWithin(other.target, mount.target) &&
          isWithin(target, other.target),
      );
      if (underAnother || shadowed) continue;
      if (!hidden.includes(path)) layers.set(target, { source: path, target, writable: false });
      else if (statSync(path).isDirectory()) layers.set(target, { target });
      else layers.set(target, { source: protections.emptyFile, target, writable: false, role: 'mask' });

      // Renaming a folder above would take the cover along and free the path. A mount point cannot be renamed.
      for (
        let folder = dirname(path);
        mount.writable && inMount(folder) && folder !== mount.source;
        folder = dirname(folder)
      ) {
        const writable = !readOnly.some((other) => isWithin(folder, other));
        if (!layers.has(targetOf(folder)))
          layers.set(targetOf(folder), { source: folder, target: targetOf(folder), writable });
      }
    }
  }
  return [...layers.values()].sort((a, b) => a.target.length - b.target.length);
}
