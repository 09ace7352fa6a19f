// When the working folder lies below its repository's top, git needs the other tracked files, and nothing else is shown.
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Mount } from '../request.ts';
import { foldersAbove, fromRaw, onDisk, toRaw, type RawPath } from '../files/raw-path.ts';
import { lstatOf } from '../files/tree.ts';
import { copyEntry } from '../files/write.ts';
import type { Git } from './run-git.ts';

/** A mount costs about as much as copying this many files, and each makes the next one dearer. */
const FILES_WORTH_A_MOUNT = 50;
const MOST_MOUNTS = 64;

export interface Outside {
  top: string;
  /** From the top, outside the working folder. */
  tracked: RawPath[];
  /** Files, and folders with nothing tracked in them. Ignored ones and submodules count too. */
  untracked: RawPath[];
}

export async function listOutside(real: Git, top: string, workdir: string): Promise<Outside> {
  const inside = toRaw(workdir.slice(top.length + 1));
  const [staged, others] = await Promise.all([
    real.lines(['ls-files', '-z', '--stage'], '', '\0'),
    real.lines(['ls-files', '-z', '--others', '--directory'], '', '\0'),
  ]);
  const pathsOf = (lines: string[]): RawPath[] => [...new Set(lines.map((line) => line.slice(line.indexOf('\t') + 1)))];
  const submodules = pathsOf(staged.filter((line) => line.startsWith('160000')));
  const tracked = pathsOf(staged).filter((path) => !path.startsWith(`${inside}/`) && path !== inside);
  return { top, tracked, untracked: [inside, ...submodules, ...others.map((path) => path.replace(/\/$/, ''))] };
}

/**
 * Fills `folder` with the tracked files, and returns the mounts that show it at the top, read-only. A large folder that
 * holds only tracked files is mounted in place of being copied.
 */
export function showOutside(
  { top, tracked, untracked }: Outside,
  folder: string,
  standIns: Map<string, string>,
): Mount[] {
  const [from, to] = [toRaw(top), toRaw(folder)];
  const masked = [...standIns.keys()].flatMap((path) =>
    path.startsWith(`${top}/`) ? toRaw(path.slice(top.length + 1)) : [],
  );
  const mixed = new Set([...untracked, ...masked].flatMap(foldersAbove));
  const cleanFolderOf = (path: RawPath): RawPath | undefined => foldersAbove(path).find((above) => !mixed.has(above));
  const sizes = new Map<RawPath | undefined, number>();
  for (const clean of tracked.map(cleanFolderOf)) sizes.set(clean, (sizes.get(clean) ?? 0) + 1);

  // A folder that became a link is untracked, and must not be followed.
  const realFolders = new Map<RawPath, boolean>([['.', true]]);
  const isRealFolder = (path: RawPath): boolean => {
    if (!realFolders.has(path))
      realFolders.set(path, isRealFolder(dirname(path)) && !!lstatOf(`${from}/${path}`)?.isDirectory());
    return realFolders.get(path) ?? false;
  };
  const large = [...sizes].filter(([, size]) => size >= FILES_WORTH_A_MOUNT).sort(([, a], [, b]) => b - a);
  const mounted = large
    .flatMap(([path]) => (path && toRaw(fromRaw(path)) === path && isRealFolder(path) ? path : []))
    .slice(0, MOST_MOUNTS);

  mkdirSync(folder);
  for (const path of tracked) {
    const stats =
      !mounted.includes(cleanFolderOf(path) ?? '') && isRealFolder(dirname(path)) && lstatOf(`${from}/${path}`);
    if (!stats) continue;
    mkdirSync(onDisk(`${to}/${stats.isDirectory() ? path : dirname(path)}`), { recursive: true });
    const standIn = standIns.get(fromRaw(`${from}/${path}`));
    if (standIn !== undefined) writeFileSync(onDisk(`${to}/${path}`), standIn);
    else if (stats.isFile() || stats.isSymbolicLink()) copyEntry(`${from}/${path}`, `${to}/${path}`, stats);
  }
  const inPlace = mounted.map((path) => fromRaw(`${from}/${path}`));
  return [
    { source: folder, target: top, writable: false, role: 'made' },
    ...inPlace.map((path) => ({ source: path, target: path, writable: false })),
  ];
}
