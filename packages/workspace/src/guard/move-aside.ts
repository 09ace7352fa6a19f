import { renameSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { shellWord, uniqueSuffix } from '@llm-proxy/base';
import { withoutFollowingLinks } from '../files/links.ts';
import { fromRaw, onDisk, type RawPath } from '../files/raw-path.ts';
import { restoreOwnerAccess } from '../files/tree.ts';

/** Something that git on the host would have obeyed, and where it is now. */
export interface SetAside {
  /** In words, such as "the hook pre-commit". */
  what: string;
  path: RawPath;
  aside: RawPath;
}

export const wasSetAside = (name: string): boolean => /\.disarmed-\w{8}$/.test(name);

/** Leaves room for the suffix within the 255 bytes of a file name. */
const MOST_NAME_BYTES = 200;

export const asideName = (path: RawPath, into: RawPath): RawPath =>
  `${into}/${basename(path).slice(0, MOST_NAME_BYTES)}.disarmed-${uniqueSuffix()}`;

/** Renames something so that git will not find it, and nothing is lost. Returns its new path. */
export function moveAside(path: RawPath, into: RawPath = dirname(path)): RawPath {
  const aside = asideName(path, into);
  for (const folder of [dirname(path), into, path]) restoreOwnerAccess(folder);
  withoutFollowingLinks(path, (from) => withoutFollowingLinks(aside, (to) => renameSync(onDisk(from), onDisk(to))));
  return aside;
}

export function describeSetAside({ what, path, aside }: SetAside): string {
  const command = `mv -T ${shellWord(fromRaw(aside))} ${shellWord(fromRaw(path))}`;
  return `Set aside ${what}, which git on the host would obey. If you trust it, put it back: ${command}`;
}
