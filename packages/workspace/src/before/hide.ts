// Finds what --hide names. A file is masked like any other secret: shown empty, and never copied, committed or written
// back. A folder is shown empty and read-only, and we do not look into it either.
import { isAbsolute, relative } from 'node:path';
import {
  expandGlob,
  globToRegExp,
  isGlob,
  isWithin,
  isWithinAny,
  quoted,
  realPath,
  statOf,
  UsageError,
} from '@llm-proxy/base';
import { fromRaw } from '../files/raw-path.ts';
import { filesOf, isDotGit, walk, type Tree } from '../files/tree.ts';
import type { HidePattern, WorkspaceRequest } from '../request.ts';

/** Each mask is a mount. */
const MAX_MASKS = 500;
/** Packages ship test keys and .env files of their own by the hundred. */
const IN_A_PACKAGE = /\/(node_modules|site-packages)\//;

/** Real paths. */
export interface UserHidden {
  files: string[];
  folders: string[];
  /** In `shared`, the hidden folders, whose files are among `files`. */
  readOnlyFolders: string[];
  warnings: string[];
}

/** Where `--hide` looks. */
export interface Shown {
  /** The host's folders and files that the sandbox shows. */
  roots: string[];
  /** The paths in them. A function, since listing them takes time. */
  paths: () => string[];
}

export const pathsOf = (tree: Tree): string[] =>
  [...tree].flatMap(([folder, entries]) => entries.map(({ name }) => fromRaw(`${folder}/${name}`)));

export function findHidden(request: WorkspaceRequest, shown: Shown): UserHidden {
  const { hide, workdir, mounts } = request;
  if (hide.length === 0) return { files: [], folders: [], readOnlyFolders: [], warnings: [] };
  const paths = shown.paths();
  const mountSources = mounts.map(({ source }) => source);
  const matches = hide.map((pattern) => ({
    pattern,
    found: pathsMatching(pattern, paths, workdir).flatMap(
      (path) => toHideFor(path, pattern, shown.roots, mountSources) ?? [],
    ),
  }));

  const all = [...new Set(matches.flatMap(({ found }) => found))];
  const allFolders = all.filter((path) => statOf(path)?.isDirectory());
  const outermost = all.filter((path) => !allFolders.some((folder) => folder !== path && isWithin(path, folder)));
  const folders = outermost.filter((path) => allFolders.includes(path));
  const files = outermost.filter((path) => statOf(path)?.isFile());

  // With the real git folder, the tracked files of an empty folder would look deleted. So each file is masked there.
  const isShared = request.canMount && (request.workspace === 'shared' || !request.canMoveMounts);
  const toMask = isShared ? { files: [...files, ...regularFilesIn(folders)], folders: [] } : { files, folders };
  const count = toMask.files.length + toMask.folders.length;
  if (count > MAX_MASKS) {
    const cure = isShared
      ? 'Use a narrower glob, or --workspace live'
      : 'Use a narrower glob, or hide the whole folder';
    throw new UsageError(`--hide matches ${count} files, and ${MAX_MASKS} is the most. ${cure}.`);
  }

  const unmatched = matches.filter(({ pattern, found }) => pattern.warnIfUnmatched && found.length === 0);
  const warnings = unmatched.map(
    ({ pattern }) => `--hide ${quoted(pattern.glob)} matches nothing. Its wildcards are *, ? and **.`,
  );
  return { ...toMask, readOnlyFolders: isShared ? folders : [], warnings };
}

function pathsMatching({ glob }: HidePattern, paths: string[], workdir: string): string[] {
  const pattern = glob.replace(/(?<=.)\/+$/, '');
  const isName = !pattern.includes('/') && pattern !== '.' && pattern !== '..';
  if (isName) {
    const matcher = globToRegExp(`**/${pattern}`);
    return paths.filter((path) => matcher.test(path) && !IN_A_PACKAGE.test(`/${relative(workdir, path)}`));
  }
  // A leading slash means the working folder in .gitignore, and the root elsewhere. Both are hidden.
  const fromWorkdir = expandGlob(workdir, pattern.replace(/^\//, ''));
  return isAbsolute(pattern) ? [...fromWorkdir, ...expandGlob('', pattern.slice(1))] : fromWorkdir;
}

/** The real path to hide for a match, since hiding a link would leave its target in sight. */
function toHideFor(path: string, { glob }: HidePattern, roots: string[], mountSources: string[]): string | undefined {
  const real = realPath(path);
  // An agent may have left a link, and that must not send us elsewhere on the host.
  if (real === undefined || !isWithinAny(real, roots)) return undefined;
  const isGits = real.split('/').some(isDotGit);
  const mount = statOf(real)?.isDirectory() ? mountSources.find((source) => isWithin(source, real)) : undefined;
  if (!isGits && mount === undefined) return real;

  // A wildcard may match these by accident.
  if (isGlob(glob)) return undefined;
  const why = mount === undefined ? "is git's own" : `holds the mount ${quoted(mount)}`;
  throw new UsageError(`--hide ${quoted(glob)} names ${quoted(real)}, which ${why}. Name something narrower.`);
}

function regularFilesIn(folders: string[]): string[] {
  const entries = [...filesOf(walk(folders))].map(fromRaw);
  return entries.filter((path) => realPath(path) === path);
}
