// The files that the agent wrote in a copy and that git ignores. They are not applied,
// but may be work, so they are kept.
import { join } from 'node:path';
import { quoted, uniqueSuffix } from '@llm-proxy/base';
import { someOf } from '../after/changes.ts';
import { fromRaw, toRaw, type RawPath } from '../files/raw-path.ts';
import { filesOf, isDotGit, lstatOf, subTree } from '../files/tree.ts';
import { moveTree } from '../files/write.ts';
import { inCopy, treeOf } from '../store/snapshot.ts';
import { holdsPackages } from '../store/undo-scope.ts';
import type { StoredCopy } from './apply-copy.ts';

/**
 * The files that no snapshot lists, and that the host lacks or has an older version of.
 * Installed packages are left out.
 */
export async function ignoredWork({ folder, manifest, work }: StoredCopy): Promise<RawPath[]> {
  const root = toRaw(treeOf(folder));
  const listed = await work.snapshots.read('now');
  const masked = manifest.masked.map(toRaw);
  const isPackages = (path: RawPath): boolean => holdsPackages(path, work.tree.get(path) ?? []);
  const files = filesOf(subTree(work.tree, toRaw(inCopy(folder, manifest, manifest.workdir)), isPackages));
  return [...files]
    .map((path) => path.slice(root.length + 1))
    .filter((path) => {
      const onHost = `${toRaw(manifest.top)}/${path}`;
      if (listed.has(path) || masked.includes(onHost) || path.split('/').some(isDotGit)) return false;
      const hostsTime = lstatOf(onHost)?.mtimeMs ?? -Infinity;
      // A copy's times are the original's, to the millisecond.
      return (lstatOf(`${root}/${path}`)?.mtimeMs ?? -Infinity) > hostsTime + 1;
    });
}

/** Moves the ignored files into the run's folder before the copy is deleted. Returns the note. */
export async function keepIgnoredWork(copy: StoredCopy): Promise<string[]> {
  const paths = await ignoredWork(copy);
  if (paths.length === 0) return [];
  const kept = join(copy.storage.keep, `ignored-${uniqueSuffix()}`);
  for (const path of paths) moveTree(`${toRaw(treeOf(copy.folder))}/${path}`, `${toRaw(kept)}/${path}`);
  const names = paths
    .toSorted((a, b) => a.split('/').length - b.split('/').length)
    .map((path) => quoted(fromRaw(path)));
  return [
    `Not applied, because git ignores them: ${someOf(names, 5)}. They are in ${quoted(kept)} until the run is pruned.`,
  ];
}
