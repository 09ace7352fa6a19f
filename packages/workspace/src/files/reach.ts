import { isWithin } from '@llm-proxy/base';
import { toRaw } from './raw-path.ts';
import { isDotGit, walk, type Tree } from './tree.ts';

/** Where an agent can write. */
export interface WritableArea {
  roots: string[];
  /** Folders in the roots that the agent does not see. */
  hidden: string[];
}

/** The deepest root or hidden folder above a path decides. */
export function canWrite({ roots, hidden }: WritableArea, path: string): boolean {
  const depthIn = (folders: string[]): number =>
    Math.max(-1, ...folders.map((folder) => (isWithin(path, folder) ? folder.length : -1)));
  const rootDepth = depthIn(roots);
  return rootDepth !== -1 && rootDepth >= depthIn(hidden);
}

export const rootsOverlap = (some: string[], others: string[]): boolean =>
  some.some((root) => others.some((other) => isWithin(root, other) || isWithin(other, root)));

/** Walks what an agent can write, outside git's folders. A hidden folder is skipped, unless it is a root itself. */
export function walkWritable({ roots, hidden }: WritableArea, force = false): Tree {
  const skipped = new Set(hidden.map(toRaw));
  return walk(roots, { force, skip: (folder, name) => isDotGit(name) || skipped.has(folder) });
}
