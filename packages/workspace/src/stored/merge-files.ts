// Merges a copy's edits with what the user has changed in the real folder since.
import { join } from 'node:path';
import { rmSync } from 'node:fs';
import { isWithin } from '@llm-proxy/base';
import type { Edit } from '../after/read-copy.ts';
import { fromRaw, toRaw, type RawPath } from '../files/raw-path.ts';
import { filesOf, lstatOf, type Tree } from '../files/tree.ts';
import { ignoredAmong } from '../git/ignored.ts';
import { changedPaths, readIndex, type Index } from '../git/index-entries.ts';
import { linesOf } from '../git/run-git.ts';
import { mergeEntries } from '../git/trees.ts';
import type { CopyManifest } from '../store/manifest.ts';
import type { Snapshots } from '../store/snapshot.ts';
import { checkEdits, hostEntry, type CopyPaths } from './write-edits.ts';

export interface FileMerge {
  places: CopyPaths;
  snapshots: Snapshots;
  manifest: CopyManifest;
  /** The real folder as it is now. */
  hostTree: Tree;
}

/** Returns the edits that lead from the host's files to the merged ones, or the paths that cannot be merged. */
export async function mergeFiles(given: Edit[], merge: FileMerge): Promise<{ pending: Edit[]; conflicts: RawPath[] }> {
  const { places, snapshots } = merge;
  const edits = given.map((edit) => withUnlistedStart(edit, places));
  const plain = checkEdits(edits, places);
  if (plain.conflicts.length === 0) return plain;

  const hosts = new Map(edits.map(({ path }) => [path, hostEntry(path, places)]));
  const special = edits.flatMap(({ path }) => (hosts.get(path) === 'special' ? path : []));
  if (special.length > 0) return { pending: [], conflicts: special };
  const mayBeRenamed = edits.some(({ path, before }) => before && !hosts.get(path));
  const paths = [
    ...edits.flatMap(({ path }) => (hosts.get(path) ? path : [])),
    ...(mayBeRenamed ? await addedOnHost(merge) : []),
  ];
  const ours = await storeHostFiles(paths, merge);
  const side = (name: 'before' | 'after'): Index =>
    new Map(edits.flatMap((edit) => (edit[name] ? [[edit.path, edit[name]]] : [])));

  const { merged, conflicts } = await mergeEntries(snapshots.reader, snapshots.home, [
    side('before'),
    ours,
    side('after'),
  ]);
  if (conflicts.length > 0) return { pending: [], conflicts };
  return checkEdits(
    changedPaths(ours, merged).map((path) => ({ path, before: ours.get(path), after: merged.get(path) })),
    places,
  );
}

/**
 * A file that git ignored at the start is in no snapshot.
 * If the host's file is older than the copy, it is the base.
 */
function withUnlistedStart(edit: Edit, places: CopyPaths): Edit {
  const changedMs = edit.before ? undefined : lstatOf(`${places.top}/${edit.path}`)?.ctimeMs;
  const isOlder = changedMs !== undefined && changedMs < (lstatOf(places.copy)?.birthtimeMs ?? 0);
  return isOlder ? { ...edit, before: hostEntry(edit.path, places) } : edit;
}

/**
 * The files that the user has added since.
 * A file that the agent edited and the host lacks may have been renamed to one.
 */
async function addedOnHost({ places: { top }, snapshots, manifest, hostTree }: FileMerge): Promise<RawPath[]> {
  const base = await snapshots.read('base');
  const masked = manifest.masked.map(toRaw);
  const added = [...filesOf(hostTree)]
    .filter((path) => isWithin(path, top) && !masked.includes(path) && !/\/\.git$/i.test(path))
    .map((path) => path.slice(top.length + 1))
    .filter((path) => !base.has(path));
  const ignored = await ignoredAmong(snapshots.writer.with({ GIT_WORK_TREE: fromRaw(top) }), added);
  return added.filter((path) => !ignored.has(path));
}

async function storeHostFiles(paths: RawPath[], { places, snapshots }: FileMerge): Promise<Index> {
  const index = join(snapshots.home, 'host');
  rmSync(index, { force: true });
  const git = snapshots.writer.with({ GIT_INDEX_FILE: index, GIT_WORK_TREE: fromRaw(places.top) });
  await git.run(['update-index', '--add', '-z', '--stdin'], linesOf([...new Set(paths)].sort(), '\0'));
  return readIndex(git, places.objectFormat);
}
