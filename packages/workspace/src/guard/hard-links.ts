import { chownSync, renameSync, rmSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { fromRaw, onDisk, type RawPath } from '../files/raw-path.ts';
import { filesOf, lstatOf, subTree, type Tree } from '../files/tree.ts';
import { copyEntry } from '../files/write.ts';
import type { GitPlaces } from './git-places.ts';

/**
 * pnpm, Bun and uv install a package as hard links into a store, so an edit here would change every other project.
 * Replaces those links by copies, and returns how many. A package's manifest tells, so that a later start looks at few files.
 */
export function unsharePackages(tree: Tree): number {
  const manifests = new Map<RawPath, RawPath[]>();
  for (const [folder, entries] of tree) {
    const isPackage =
      /\/node_modules\/(@[^/]+\/)?[^/]+$/.test(folder) && entries.some(({ name }) => name === 'package.json');
    const [root, manifest] = isPackage
      ? [folder, 'package.json']
      : folder.endsWith('.dist-info')
        ? [dirname(folder), 'METADATA']
        : [];
    if (root && isShared(`${folder}/${manifest}`))
      manifests.set(root, [...(manifests.get(root) ?? []), `${folder}/${manifest}`]);
  }
  if (manifests.size === 0) return 0;

  const last = new Set([...manifests.values()].flat());
  const inside = new Set(manifests.keys());
  const files: RawPath[] = [];
  for (const [folder, entries] of tree) {
    if (!inside.has(folder) && !inside.has(dirname(folder))) continue;
    inside.add(folder);
    for (const entry of entries)
      if (entry.isFile() && !last.has(`${folder}/${entry.name}`)) files.push(`${folder}/${entry.name}`);
  }
  // The manifests go last, so that the next start finishes what a crash cuts short.
  return [...files, ...last].filter((path) => isShared(path) && unshare(path)).length;
}

/** A local `git clone` links its objects to the original's, which the agent must not be able to damage through it. */
export function unshareObjects({ tree, gitFolders }: GitPlaces, except: string[]): void {
  for (const gitFolder of gitFolders.filter((each) => !except.includes(fromRaw(each))))
    for (const path of filesOf(subTree(tree, `${gitFolder}/objects`))) if (isShared(path)) unshare(path);
}

const isShared = (path: RawPath): boolean => (lstatOf(path)?.nlink ?? 0) > 1;

function unshare(path: RawPath): boolean {
  const stats = lstatOf(path);
  const draft = `${dirname(path)}/.${process.pid}.${basename(path).slice(-100)}`;
  try {
    if (!stats?.isFile()) return false;
    copyEntry(path, draft, stats);
    if (process.getuid?.() === 0 && stats.uid !== 0) chownSync(onDisk(draft), stats.uid, stats.gid);
    renameSync(onDisk(draft), onDisk(path));
    return true;
  } catch (error) {
    rmSync(onDisk(draft), { force: true });
    // Another user's file is none that the sandbox could write.
    if (stats?.uid === process.getuid?.()) throw error;
    return false;
  }
}
