// Walks the user's mounts once, for all who need to know what is in them.
import { basename, dirname, join } from 'node:path';
import { entriesOf, isWithinAny, statOf } from '@llm-proxy/base';
import { writableSources, type Mount, type Project, type WorkspaceRequest } from '../request.ts';
import { fromRaw, toRaw, type RawPath } from '../files/raw-path.ts';
import { walkWritable } from '../files/reach.ts';
import { isDotGit, walk, type Tree } from '../files/tree.ts';
import { pathsOf, type Shown } from './hide.ts';

const ENV_FILE = /^\.env(rc)?(\..*|-.*)?$|\.env$/;
/** How far down a file still says what kind of project this is. */
const PROJECT_DEPTH = 4;

export const isEnvFile = (path: string): boolean => ENV_FILE.test(basename(path));

export interface Survey extends Project {
  /** All that the agent can write, outside git's folders. */
  writable: Tree;
  /** The read-only mounts, outside git's folders and `node_modules`. */
  readOnly: Tree;
  envFiles: string[];
}

/** Links to folders are not followed. */
export function survey({ mounts, workdir }: Pick<WorkspaceRequest, 'mounts' | 'workdir'>, hidden: string[]): Survey {
  const sources = mounts.map(({ source }) => source);
  const roots = writableSources(mounts);
  const writable = walkWritable({ roots, hidden });
  const skipped = new Set(hidden.map(toRaw));
  const readOnlySources = sources.filter((source) => !writable.has(toRaw(source)));
  const skip = (folder: RawPath, name: RawPath): boolean =>
    isDotGit(name) || name === 'node_modules' || skipped.has(folder) || writable.has(folder);
  const readOnly = walk(readOnlySources, { skip });

  const envFiles = sources.filter(isEnvFile);
  const listings: { folder: string; names: string[] }[] = [];
  const depths = new Map<RawPath, number>(sources.map((source) => [toRaw(source), 0]));
  for (const [folder, entries] of [...writable, ...readOnly]) {
    const depth = depthOf(folder, depths);
    if (depth === undefined) continue;
    const names = entries.map(({ name }) => name);
    if (depth <= PROJECT_DEPTH) listings.push({ folder: fromRaw(folder), names });
    // A venv holds other people's projects, so nothing below it says what kind of project this is.
    depths.set(folder, names.includes('pyvenv.cfg') ? Infinity : depth);
    for (const entry of entries)
      if (ENV_FILE.test(entry.name) && !entry.isDirectory()) envFiles.push(fromRaw(`${folder}/${entry.name}`));
  }
  for (const folder of foldersUpToTop(workdir, hidden))
    listings.push({ folder, names: entriesOf(folder).map(({ name }) => name) });
  const foldersWith = (...wanted: string[]): string[] =>
    listings.filter(({ names }) => wanted.some((name) => names.includes(name))).map(({ folder }) => folder);
  return { writable, readOnly, envFiles, foldersWith };
}

/** The folders above the working folder, as far as its repository's top. A monorepo has its lock files there. */
function foldersUpToTop(workdir: string, hidden: string[]): string[] {
  const above: string[] = [];
  for (let folder = workdir; !statOf(join(folder, '.git')); folder = dirname(folder)) {
    if (folder === '/' || hidden.includes(dirname(folder))) return [];
    above.push(dirname(folder));
  }
  return above;
}

/** How far a folder lies below its mount, given the depths of those above it. Undefined in `node_modules`. */
function depthOf(folder: RawPath, depths: Map<RawPath, number>): number | undefined {
  if (depths.has(folder)) return depths.get(folder);
  if (folder.endsWith('/node_modules')) return undefined;
  const parentDepth = depths.get(dirname(folder));
  return parentDepth === undefined ? undefined : parentDepth + 1;
}

/** The host's paths in the user's mounts, for `--hide`. */
export const shownBy = ({ writable, readOnly }: Survey, mounts: Mount[]): Shown => {
  const roots = mounts.map(({ source }) => source);
  return { roots, paths: () => [...roots, ...pathsOf(writable), ...pathsOf(readOnly)] };
};

export function withoutFolders(project: Survey, folders: string[]): Survey {
  if (folders.length === 0) return project;
  const raw = folders.map(toRaw);
  const writable = new Map([...project.writable].filter(([folder]) => !isWithinAny(folder, raw)));
  return { ...project, writable, envFiles: project.envFiles.filter((path) => !isWithinAny(path, folders)) };
}
