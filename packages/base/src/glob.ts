// Globs for paths: `*` and `?` stay within one name, and `**` is any number of folders. A leading dot is not special.
import { entriesOf, statOf } from './optional-files.ts';

export const isGlob = (pattern: string): boolean => /[*?]/.test(pattern);

export function globToRegExp(glob: string): RegExp {
  const source = glob.replace(/\*\*\/|\*\*|[*?]|[\\^$.|+()[\]{}]/g, (part) => {
    const wildcards: Record<string, string> = { '**/': '(.*/)?', '**': '.*', '*': '[^/]*', '?': '[^/]' };
    return wildcards[part] ?? `\\${part}`;
  });
  return new RegExp(`^${source}$`, 's');
}

/** The paths below `base` that match. `**` follows no link. */
export const expandGlob = (base: string, pattern: string): string[] => expand([base], pattern.split('/'));

function expand(folders: string[], [name, ...rest]: string[]): string[] {
  if (name === undefined) return folders;
  if (name === '**') return expand(folders.flatMap(withFoldersBelow), rest);
  if (!isGlob(name)) return expand(folders.map((folder) => `${folder}/${name}`).filter(statOf), rest);
  const matcher = globToRegExp(name);
  const matching = (folder: string): string[] =>
    entriesOf(folder).flatMap((entry) => (matcher.test(entry.name) ? `${folder}/${entry.name}` : []));
  return expand(folders.flatMap(matching), rest);
}

const withFoldersBelow = (folder: string): string[] => [
  folder,
  ...entriesOf(folder).flatMap((entry) => (entry.isDirectory() ? withFoldersBelow(`${folder}/${entry.name}`) : [])),
];
