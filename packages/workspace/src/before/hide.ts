// Finds the files that --hide names. They are then masked like any other secret: shown empty, and never copied,
// committed or written back.
import { isAbsolute, join, relative } from 'node:path';
import { globToRegExp, isGlob, isWithin, isWithinAny, quoted, realPath, statOf, UsageError } from '@llm-proxy/base';
import { fromRaw } from '../files/raw-path.ts';
import { filesOf, isDotGit, walk } from '../files/tree.ts';
import type { OutsideFiles } from '../git/sub-folder.ts';
import type { HidePattern, WorkspaceRequest } from '../request.ts';
import type { Survey } from './survey.ts';

/** Each mask is a mount. */
const MAX_MASKS = 500;

/** Real paths. */
export interface Hidden {
  /** All the files, those in `folders` too. */
  files: string[];
  /** Each of these takes one mask for all that is in it. */
  folders: string[];
  warnings: string[];
}

/** With the real git folder, a tracked file in a masked folder would look deleted. So `canMaskFolders` is then false. */
export function findHidden(
  { hide, workdir, mounts }: WorkspaceRequest,
  project: Survey,
  outside: OutsideFiles | undefined,
  canMaskFolders: boolean,
): Hidden {
  if (hide.length === 0) return { files: [], folders: [], warnings: [] };
  const known = [
    ...[...project.writable, ...project.readOnly].flatMap(([folder, entries]) =>
      entries.map(({ name }) => fromRaw(`${folder}/${name}`)),
    ),
    ...(outside?.tracked.map((path) => join(outside.top, fromRaw(path))) ?? []),
  ];
  const matches = hide.map((pattern) => ({ pattern, paths: pathsMatching(pattern, known, workdir) }));
  // Hiding a link would leave its target in sight.
  const real = [...new Set(matches.flatMap(({ paths }) => paths).flatMap((path) => realPath(path) ?? []))];
  for (const path of real)
    refuseToHide(
      path,
      mounts.map(({ source }) => source),
    );

  const folders = real.filter((path) => statOf(path)?.isDirectory());
  const inFolders = [...filesOf(walk(folders, { skip: (_folder, name) => isDotGit(name) }))].map(fromRaw);
  const files = [...new Set([...real, ...inFolders])].filter(
    (path) => realPath(path) === path && statOf(path)?.isFile(),
  );
  const maskedFolders = canMaskFolders ? folders : [];
  const maskCount = maskedFolders.length + files.filter((path) => !isWithinAny(path, maskedFolders)).length;
  if (maskCount > MAX_MASKS)
    throw new UsageError(
      `--hide matches ${maskCount} files, and ${MAX_MASKS} is the most. Name a narrower glob, or their folder outside --workspace shared.`,
    );

  const unmatched = matches.filter(({ pattern, paths }) => pattern.isExpected && paths.length === 0);
  return {
    files,
    folders: maskedFolders,
    warnings: unmatched.map(({ pattern }) => `--hide ${quoted(pattern.glob)} matches nothing. Check its spelling.`),
  };
}

function pathsMatching({ glob }: HidePattern, known: string[], workdir: string): string[] {
  const pattern = glob.replace(/(?<=.)\/+$/, '');
  if (!pattern.includes('/') && !/^\.\.?$/.test(pattern)) {
    // Packages ship test keys and .env files of their own by the hundred.
    const matcher = globToRegExp(`**/${pattern}`);
    return known.filter(
      (path) => matcher.test(path) && !/\/(node_modules|site-packages)\//.test(`/${relative(workdir, path)}`),
    );
  }
  if (!isGlob(pattern)) return [isAbsolute(pattern) ? pattern : join(workdir, pattern)].filter(statOf);
  const matcher = globToRegExp(join(pattern));
  return known.filter((path) => matcher.test(isAbsolute(pattern) ? path : relative(workdir, path)));
}

function refuseToHide(path: string, mountSources: string[]): void {
  if (path.split('/').some(isDotGit))
    throw new UsageError(`--hide matches ${quoted(path)}, which is git's own. Name something narrower.`);
  const mount = statOf(path)?.isDirectory() ? mountSources.find((source) => isWithin(source, path)) : undefined;
  if (mount)
    throw new UsageError(
      `--hide matches ${quoted(path)}, which holds the mount ${quoted(mount)}. Name something narrower.`,
    );
}
