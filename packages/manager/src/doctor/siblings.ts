// Finds the packages outside the working folder that the project's manifests, links and editable installs name.
// An agent may have written those, so only a folder that is itself a package counts.
import { dirname, resolve } from 'node:path';
import { expandGlob, isWithin, linkTarget, readSmallFile, realPath, statOf } from '@llm-proxy/base';

const PACKAGE_FILES = 'package.json pyproject.toml setup.py go.mod Cargo.toml composer.json mix.exs Gemfile'.split(' ');
const MANIFESTS = [...PACKAGE_FILES, 'go.work', 'requirements*.txt', 'pnpm-workspace.yaml', 'Pipfile'];
const EDITABLE_INSTALLS = ['*.pth', '*.egg-link', '__editable__*.py'].map((name) => `*/lib/*/site-packages/${name}`);
const INSTALLED_LINKS = ['node_modules/*', 'node_modules/@*/*', 'vendor/*/*'];
/** `../lib` or `/srv/lib`, also after `file:` or `file://`. */
const PATH = /(?<=^|[\s"'=:]|file:\/\/)(?:\.\.|(?=\/[^/]))(?:\/[\w.@+-]+)*/gm;
const BUILD_FOLDERS = ['dist', 'build', 'lib', 'out'];
const MOST_SIBLINGS = 20;

/** Real paths. */
export function findSiblings(workdir: string): string[] {
  const below = (globs: string[], prefixes: string[]): string[] =>
    prefixes.flatMap((prefix) => globs.flatMap((glob) => expandGlob(workdir, prefix + glob)));
  const manifests = below(MANIFESTS, ['', '*/', '*/*/']).filter((path) => !path.includes('/node_modules/'));
  const named = [...manifests, ...below(EDITABLE_INSTALLS, [''])].flatMap((file) =>
    (readSmallFile(file)?.match(PATH) ?? []).map((path) => resolve(dirname(file), path)),
  );
  const linked = below(INSTALLED_LINKS, ['']).filter((path) => linkTarget(path) !== undefined);

  const outside = [...named, ...linked]
    .flatMap((path) => realPath(path) ?? [])
    .filter((path) => !isWithin(path, workdir));
  const packages = outside.flatMap((path) => packageAround(path) ?? []).filter((folder) => !isWithin(workdir, folder));
  return [...new Set(packages)].slice(0, MOST_SIBLINGS);
}

/** In a monorepo a sibling's tracked files are there, and what it has built is not. */
export const buildOutputOf = (siblings: string[]): string[] =>
  siblings
    .flatMap((folder) => BUILD_FOLDERS.map((name) => `${folder}/${name}`))
    .filter((path) => realPath(path) === path);

/** An editable install names `src`, or a module in it, and not the package's own folder. */
function packageAround(path: string): string | undefined {
  const isPackage = (folder: string): boolean => PACKAGE_FILES.some((name) => statOf(`${folder}/${name}`)?.isFile());
  return [path, dirname(path), dirname(dirname(path))].find(isPackage);
}
