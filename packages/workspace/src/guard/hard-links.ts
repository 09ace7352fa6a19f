// Replaces hard links by copies before a command,
// since writing to one would change a file outside the sandbox's mounts.
import { chownSync, renameSync, rmSync, type Dirent } from 'node:fs';
import { basename, dirname } from 'node:path';
import { fromRaw, onDisk, type RawPath } from '../files/raw-path.ts';
import { filesOf, lstatOf, subTree, type Tree } from '../files/tree.ts';
import { copyEntry } from '../files/write.ts';
import type { GitPlaces } from './git-places.ts';

/**
 * pnpm, Bun and uv install a package as hard links into a store, so an edit here would change every other project.
 * Replaces those links by copies, and returns how many. Only a package's manifest is checked for links, so that a later
 * start looks at few files.
 */
export function unsharePackages(tree: Tree): number {
  const manifestsByRoot = new Map<RawPath, RawPath[]>();
  for (const [folder, entries] of tree) {
    const found = packageAt(folder, entries);
    if (!found || !isShared(found.manifest)) continue;
    const earlier = manifestsByRoot.get(found.root) ?? [];
    manifestsByRoot.set(found.root, [...earlier, found.manifest]);
  }
  if (manifestsByRoot.size === 0) return 0;

  const manifests = new Set([...manifestsByRoot.values()].flat());
  const packageFolders = new Set(manifestsByRoot.keys());
  const files: RawPath[] = [];
  for (const [folder, entries] of tree) {
    if (!packageFolders.has(folder) && !packageFolders.has(dirname(folder))) continue;
    packageFolders.add(folder);
    for (const entry of entries)
      if (entry.isFile() && !manifests.has(`${folder}/${entry.name}`)) files.push(`${folder}/${entry.name}`);
  }
  // The manifests go last, so that the next start finishes what a crash cuts short.
  let count = 0;
  for (const path of [...files, ...manifests]) if (isShared(path) && unshare(path)) count++;
  return count;
}

/** A Python package's files lie beside its `.dist-info` folder, so its root is the whole of `site-packages`. */
function packageAt(folder: RawPath, entries: Dirent[]): { root: RawPath; manifest: RawPath } | undefined {
  const isNodePackage =
    /\/node_modules\/(@[^/]+\/)?[^/]+$/.test(folder) && entries.some(({ name }) => name === 'package.json');
  if (isNodePackage) return { root: folder, manifest: `${folder}/package.json` };
  if (folder.endsWith('.dist-info')) return { root: dirname(folder), manifest: `${folder}/METADATA` };
  return undefined;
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
    // A failure on another user's file is ignored, since the sandbox could not write that file.
    if (stats?.uid === process.getuid?.()) throw error;
    return false;
  }
}
