// Updates a manifest's paths after folders were moved. A nested repository is found again by its git folder's inode.
import { basename, dirname } from 'node:path';
import { isWithin, isWithinAny } from '@llm-proxy/base';
import { fromRaw, toRaw, type RawPath } from '../files/raw-path.ts';
import { identityOf } from '../files/tree.ts';
import type { Repository } from '../git/repository.ts';
import type { LiveManifest } from '../store/manifest.ts';

/** Where folders are now, by where they were. */
export type Moves = Map<string, string>;

/** The deepest folder that was moved decides. */
export function movedPath(path: string, moves: Moves): string {
  const [from] = [...moves.keys()].filter((each) => isWithin(path, each)).sort((a, b) => b.length - a.length);
  return from === undefined ? path : (moves.get(from) ?? from) + path.slice(from.length);
}

export const movedRepository = <T extends Repository>(repository: T, moves: Moves): T => ({
  ...repository,
  top: movedPath(repository.top, moves),
  gitDir: movedPath(repository.gitDir, moves),
  commonDir: movedPath(repository.commonDir, moves),
});

export function relocate(manifest: LiveManifest, moves: Moves): LiveManifest {
  if (moves.size === 0) return manifest;
  const moved = (path: string): string => movedPath(path, moves);
  const movedKeys = (links: Record<string, string>): Record<string, string> =>
    Object.fromEntries(Object.entries(links).map(([place, target]) => [moved(place), target]));
  return {
    ...manifest,
    roots: manifest.roots.map(moved),
    hidden: manifest.hidden.map(moved),
    closed: manifest.closed.map(moved),
    guarded: manifest.guarded.map((each) => movedRepository(each, moves)),
    repositories: manifest.repositories.map((each) => movedRepository(each, moves)),
    controls: manifest.controls.map((each) => ({
      ...each,
      path: moved(each.path),
      real: moved(each.real),
      links: movedKeys(each.links),
    })),
    borrowed: Object.fromEntries(Object.entries(manifest.borrowed).map(([target, source]) => [target, moved(source)])),
  };
}

/**
 * Finds where the nested repositories that had a private git folder are now. A git folder that cannot be found is taken
 * out of `closed`, so that its old path is searched for control files: the agent may have put something there.
 */
export function followNested(manifest: LiveManifest, dotGits: RawPath[]): LiveManifest {
  const moves: Moves = new Map();
  const gone: string[] = [];
  for (const { gitDir, identity } of manifest.repositories) {
    if (identity === undefined || identityOf(toRaw(gitDir)) === identity) continue;
    const found = dotGits.find((path) => identityOf(path) === identity);
    if (found !== undefined && basename(gitDir) === '.git') moves.set(dirname(gitDir), fromRaw(dirname(found)));
    else gone.push(gitDir);
  }
  return relocate({ ...manifest, closed: manifest.closed.filter((path) => !isWithinAny(path, gone)) }, moves);
}
