// When the working folder lies below its repository's top, git in the sandbox needs the other tracked files. They are
// shown read-only, with the dependencies that are installed there. Other untracked files may hold secrets, and are
// never shown.
import { cpSync, existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { isWithin, isWithinAny } from '@llm-proxy/base';
import type { Mount } from '../request.ts';
import { foldersAbove, fromRaw, onDisk, toRaw, type RawPath } from '../files/raw-path.ts';
import { lstatOf, removeTree } from '../files/tree.ts';
import { copyEntry } from '../files/write.ts';
import { GITLINK_MODE } from './index-entries.ts';
import type { Git } from './run-git.ts';

/** A mount costs about as much as copying this many files, and each makes the next mount slower. */
const FILES_WORTH_A_MOUNT = 50;
const MOST_MOUNTS = 64;
const MOST_INSTALLS = 300;
const INSTALLED =
  /(^|\/)(node_modules|\.?venv|\.pnp\.(cjs|loader\.mjs|data\.json)|\.yarn\/(cache|unplugged|install-state\.gz))$/;

export interface OutsideFiles {
  top: string;
  /** The tracked paths outside the working folder, from the top. */
  tracked: RawPath[];
  /** Files, and folders with nothing tracked in them. Ignored ones and submodules count too. */
  untracked: RawPath[];
  /** Those of them that are installed dependencies, those nearest the top first. */
  installed: RawPath[];
  hasMoreInstalled: boolean;
}

export async function listOutside(real: Git, top: string, workdir: string): Promise<OutsideFiles> {
  const inside = toRaw(workdir.slice(top.length + 1));
  const [staged, others] = await Promise.all([
    real.lines(['ls-files', '-z', '--stage'], '', '\0'),
    real.lines(['ls-files', '-z', '--others', '--directory'], '', '\0'),
  ]);
  const pathsOf = (lines: string[]): RawPath[] => [...new Set(lines.map((line) => line.slice(line.indexOf('\t') + 1)))];
  const submodules = pathsOf(staged.filter((line) => line.startsWith(GITLINK_MODE)));
  const tracked = pathsOf(staged).filter((path) => !path.startsWith(`${inside}/`) && path !== inside);
  const untracked = others.map((path) => path.replace(/\/$/, ''));
  const isNoVenv = (path: RawPath): boolean => path.endsWith('venv') && !lstatOf(`${toRaw(top)}/${path}/pyvenv.cfg`);
  const installed = untracked.filter((path) => INSTALLED.test(path) && !isWithin(path, inside) && !isNoVenv(path));
  installed.sort((a, b) => a.split('/').length - b.split('/').length);
  return {
    top,
    tracked,
    untracked: [inside, ...submodules, ...untracked],
    installed: installed.slice(0, MOST_INSTALLS),
    hasMoreInstalled: installed.length > MOST_INSTALLS,
  };
}

/**
 * Fills `folder` with the tracked files, and returns the mounts that show it at the top, read-only. A large folder that
 * holds only tracked files is mounted in place of being copied.
 */
export function showOutside(
  { top, tracked, untracked, installed }: OutsideFiles,
  folder: string,
  maskTexts: Map<string, string>,
): Mount[] {
  const from = toRaw(top);
  const to = toRaw(folder);
  const masked = [...maskTexts.keys()].flatMap((path) =>
    path.startsWith(`${top}/`) ? toRaw(path.slice(top.length + 1)) : [],
  );
  // A folder is clean if it holds nothing untracked or masked, at any depth. Only a clean folder may be mounted whole.
  const mixed = new Set([...untracked, ...masked].flatMap(foldersAbove));
  const cleanFolderOf = (path: RawPath): RawPath | undefined => foldersAbove(path).find((above) => !mixed.has(above));
  const isRealFolder = realFolderCheck(from);
  const isMountable = (path: RawPath): boolean => toRaw(fromRaw(path)) === path && isRealFolder(path);
  const mounted = largeFolders(tracked.map(cleanFolderOf)).filter(isMountable).slice(0, MOST_MOUNTS);

  mkdirSync(folder);
  for (const path of tracked) {
    const isMounted = mounted.includes(cleanFolderOf(path) ?? '');
    if (isMounted || !isRealFolder(dirname(path))) continue;
    const stats = lstatOf(`${from}/${path}`);
    if (!stats) continue;
    mkdirSync(onDisk(`${to}/${stats.isDirectory() ? path : dirname(path)}`), { recursive: true });
    const maskText = maskTexts.get(fromRaw(`${from}/${path}`));
    if (maskText !== undefined) writeFileSync(onDisk(`${to}/${path}`), maskText);
    else if (stats.isFile() || stats.isSymbolicLink()) copyEntry(`${from}/${path}`, `${to}/${path}`, stats);
  }
  const isInstall = (path: RawPath): boolean =>
    isMountable(path) || (isRealFolder(dirname(path)) && !!lstatOf(`${from}/${path}`)?.isFile());
  const inPlace = [...mounted, ...installed.filter(isInstall)].map((path) => fromRaw(`${from}/${path}`));
  return [
    { source: folder, target: top, writable: false, role: 'made' },
    ...inPlace.map((path) => ({ source: path, target: path, writable: false })),
  ];
}

/**
 * For a sandbox that cannot mount: puts all that `showOutside` would show beside the working folder's copy in `tree`.
 * Installed dependencies are copied too, so that their links lead to the copy's source and not to the user's.
 */
export function copyOutside(
  outside: OutsideFiles,
  tree: string,
  maskTexts: Map<string, string>,
  hidden: string[],
): void {
  const done = `${tree}.has-outside`;
  if (existsSync(done)) return;
  const draft = `${tree}.outside`;
  removeTree(draft);
  const [, ...inPlace] = showOutside(outside, draft, maskTexts);
  const copy = (from: string, to: string, isLeftOut: (path: string) => boolean): void =>
    cpSync(from, to, {
      recursive: true,
      verbatimSymlinks: true,
      preserveTimestamps: true,
      filter: (path) => !isLeftOut(path),
    });
  const onHost = (path: string): string => outside.top + path.slice(draft.length);

  copy(draft, tree, (path) => isWithinAny(onHost(path), hidden));
  for (const { source } of inPlace)
    copy(source, tree + source.slice(outside.top.length), (path) => maskTexts.has(path) || isWithinAny(path, hidden));
  removeTree(draft);
  writeFileSync(done, '');
}

/** Given the folder of each file, returns the folders that have enough files to be worth a mount, largest first. */
function largeFolders(folderOfEachFile: (RawPath | undefined)[]): RawPath[] {
  const counts = new Map<RawPath, number>();
  for (const folder of folderOfEachFile) {
    if (folder) counts.set(folder, (counts.get(folder) ?? 0) + 1);
  }
  const large = [...counts].filter(([, count]) => count >= FILES_WORTH_A_MOUNT);
  large.sort(([, a], [, b]) => b - a);
  return large.map(([folder]) => folder);
}

/**
 * Tells whether a path below `top` is a folder with no link on the way. A link could lead to files that are not
 * tracked.
 */
function realFolderCheck(top: RawPath): (path: RawPath) => boolean {
  const known = new Map<RawPath, boolean>([['.', true]]);
  const isRealFolder = (path: RawPath): boolean => {
    if (!known.has(path)) known.set(path, isRealFolder(dirname(path)) && !!lstatOf(`${top}/${path}`)?.isDirectory());
    return known.get(path) ?? false;
  };
  return isRealFolder;
}
