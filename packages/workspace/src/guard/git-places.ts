// The places in which git would find a repository.
import { rmSync, writeFileSync } from 'node:fs';
import { fromRaw, onDisk, type RawPath } from '../files/raw-path.ts';
import { isDotGit, lstatOf, makeOurs, type Tree } from '../files/tree.ts';
import { moveAside } from './move-aside.ts';

export interface GitPlace {
  /** A `.git` of any kind, or a folder that is a repository itself. */
  path: RawPath;
  isBare: boolean;
}

/** Parents first. */
export function gitPlacesIn(tree: Tree): GitPlace[] {
  const places: GitPlace[] = [];
  for (const [folder, entries] of tree) {
    const has = (wanted: string): boolean =>
      entries.some(({ name }) => name.length === wanted.length && name.toLowerCase() === wanted);
    if (has('head') && (has('commondir') || (has('objects') && has('refs'))))
      places.push({ path: folder, isBare: true });
    for (const { name } of entries) if (isDotGit(name)) places.push({ path: `${folder}/${name}`, isBare: false });
  }
  return places;
}

/** Git takes no folder without a HEAD for a repository. */
export function disarmBare(folder: RawPath, tree: Tree): void {
  for (const { name } of tree.get(folder) ?? []) if (name.toLowerCase() === 'head') moveAside(`${folder}/${name}`);
}

/** Disarms a `.git` that was moved aside, with the repositories in it, and keeps it out of the next `git add`. */
export function disarmMoved(folder: RawPath, tree: Tree): void {
  for (const { path, isBare } of gitPlacesIn(tree).reverse()) {
    if (isBare) disarmBare(path, tree);
    else moveAside(path);
  }
  makeOurs(folder);
  if (lstatOf(`${folder}/.gitignore`)) moveAside(`${folder}/.gitignore`);
  writeFileSync(onDisk(`${folder}/.gitignore`), '*\n', { flag: 'wx' });
}

/** Git would wait for ever on a FIFO of one of these names. Returns their paths. */
export function removeTraps(tree: Tree): string[] {
  const traps = [...tree].flatMap(([folder, entries]) =>
    entries.flatMap((entry) =>
      entry.isFIFO() && /^\.(git|lfsconfig|mailmap)/i.test(entry.name) && !isDotGit(entry.name)
        ? `${folder}/${entry.name}`
        : [],
    ),
  );
  for (const path of traps) {
    makeOurs(path.slice(0, path.lastIndexOf('/')));
    rmSync(onDisk(path));
  }
  return traps.map(fromRaw);
}
