import { basename, dirname } from 'node:path';
import { writableSources, type Mount, type Project } from '../request.ts';
import { fromRaw, toRaw, type RawPath } from '../files/raw-path.ts';
import { walkWritable } from '../files/reach.ts';
import { isDotGit, walk, type Tree } from '../files/tree.ts';

const ENV_FILE = /^\.env(rc)?(\..*|-.*)?$|\.env$/;
/** How far down a file still says what kind of project this is. */
const PROJECT_DEPTH = 4;

export const isEnvFile = (path: string): boolean => ENV_FILE.test(basename(path));

export interface Survey extends Project {
  /** All that the agent can write, outside git's folders. */
  writable: Tree;
  envFiles: string[];
}

/** One look at the user's mounts. Links to folders are not followed. */
export function survey(mounts: Mount[], hidden: string[]): Survey {
  const sources = mounts.map(({ source }) => source);
  const roots = writableSources(mounts);
  const writable = walkWritable({ roots, hidden });
  const skipped = new Set(hidden.map(toRaw));
  const readOnly = walk(
    sources.filter((source) => !writable.has(toRaw(source))),
    {
      skip: (folder, name) => isDotGit(name) || name === 'node_modules' || skipped.has(folder) || writable.has(folder),
    },
  );

  const envFiles = sources.filter(isEnvFile);
  const listings: { folder: string; names: string[] }[] = [];
  const depths = new Map<RawPath, number>(sources.map((source) => [toRaw(source), 0]));
  for (const [folder, entries] of [...writable, ...readOnly]) {
    const depth =
      depths.get(folder) ?? (folder.endsWith('/node_modules') ? NaN : (depths.get(dirname(folder)) ?? NaN) + 1);
    if (Number.isNaN(depth)) continue;
    const names = entries.map(({ name }) => name);
    if (depth <= PROJECT_DEPTH) listings.push({ folder: fromRaw(folder), names });
    // What a venv holds is other people's projects.
    depths.set(folder, names.includes('pyvenv.cfg') ? Infinity : depth);
    for (const entry of entries)
      if (ENV_FILE.test(entry.name) && !entry.isDirectory()) envFiles.push(fromRaw(`${folder}/${entry.name}`));
  }
  const foldersWith = (...wanted: string[]): string[] =>
    listings.filter(({ names }) => wanted.some((name) => names.includes(name))).map(({ folder }) => folder);
  return { writable, envFiles, foldersWith };
}
