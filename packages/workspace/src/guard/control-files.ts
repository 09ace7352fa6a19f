// Guards the control files of a mount's own repository. The sandbox gets a copy of each, or gets it read-only.
// Such a mount does not stop a file from being made, a link on the way from being changed, or the host from replacing
// the file. So this records each control file before the command, and afterwards puts right what was changed that way.
import { createHash } from 'node:crypto';
import { cpSync, existsSync, mkdirSync, readFileSync, readlinkSync, symlinkSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { isWithin, linkTarget, quoted, tracePath } from '@llm-proxy/base';
import { onDisk, toRaw } from '../files/raw-path.ts';
import { filesOf, identityOf, lstatOf, restoreOwnerAccess, walk } from '../files/tree.ts';
import { readSettingsText } from '../git/repository.ts';
import type { GitProgram } from '../git/run-git.ts';
import { isHarmless } from '../git/settings.ts';
import type { ControlPaths } from './control-paths.ts';
import { describeSetAside, moveAside } from './move-aside.ts';

const TYPE_AND_OWNER_EXECUTE_BITS = 0o170100;
const OWNER_EXECUTE_BIT = 0o100;

/** Stored in session.json. */
export interface ControlFile {
  /** The path as git names it, which may lead through links to `real`. */
  path: string;
  /** The target of each link on the way, by the link's place. */
  links: Record<string, string>;
  real: string;
  /** These are missing if nothing was there, or if it lies in another control folder. */
  identity?: string;
  digest?: string;
  /** Only the links on the way are guarded. The file is out of the agent's reach, or another entry guards it. */
  linksOnly?: boolean;
  /** Git reads it as a config file. */
  isSettings?: boolean;
}

/** Records the control files that the agent could change, each once. */
export function snapshotControls(
  { configFiles, others }: ControlPaths,
  agentCanWrite: (path: string) => boolean,
): ControlFile[] {
  const traced = [...new Set([...configFiles, ...others])].map((path) => ({ path, ...tracePath(path) }));
  const folders = traced.flatMap(({ real }) =>
    agentCanWrite(real) && lstatOf(toRaw(real))?.isDirectory() ? real : [],
  );
  const taken = new Set<string>();
  return traced.flatMap(({ path, links, real }): ControlFile[] => {
    const isCovered = folders.some((folder) => folder !== real && isWithin(real, folder));
    const isOwn = !taken.has(real) && agentCanWrite(real) && !isCovered;
    const place = { path, real, links: Object.fromEntries(links.map((link) => [link, linkTarget(link) ?? ''])) };
    if (!isOwn) return links.some(agentCanWrite) ? [{ ...place, linksOnly: true }] : [];
    taken.add(real);
    return [
      { ...place, identity: identityOf(toRaw(real)), digest: digestOf(real), isSettings: configFiles.includes(path) },
    ];
  });
}

export const coveredPaths = (controls: ControlFile[]): string[] =>
  controls.flatMap(({ real, links, linksOnly }) => [...(linksOnly ? [] : [real]), ...Object.keys(links)]);

/** While a control file keeps its inode, the mount over it has held, so any edit to it was made on the host. */
function isAnotherFile({ real, identity, digest, linksOnly }: ControlFile): boolean {
  const now = identityOf(toRaw(real));
  return !linksOnly && now !== undefined && now !== identity && digestOf(real) !== digest;
}

export const wasReplaced = (control: ControlFile): boolean =>
  isAnotherFile(control) || tracePath(control.path).real !== control.real;

/** The digest of a file or a whole folder. Undefined if nothing is there. */
export function digestOf(path: string): string | undefined {
  const root = toRaw(path);
  if (!lstatOf(root)) return undefined;
  const hash = createHash('sha256');
  const files = lstatOf(root)?.isDirectory() ? [...filesOf(walk([path], { force: true }))].sort() : [root];
  for (const file of files) {
    const stats = lstatOf(file);
    const mode = (stats?.mode ?? 0) & TYPE_AND_OWNER_EXECUTE_BITS;
    hash.update(`\0${file.slice(root.length)}\0${mode}\0${stats?.size}\0`);
    try {
      if (stats?.isSymbolicLink()) hash.update(readlinkSync(onDisk(file)));
      else if (stats?.isFile()) hash.update(readFileSync(onDisk(file)));
    } catch {
      hash.update('unreadable');
    }
  }
  return hash.digest('hex');
}

export const savedCopy = (folder: string, n: number): string => join(folder, 'controls', `${n}.base`);

export const agentsCopy = (folder: string, n: number): string => join(folder, 'controls', String(n));

export function copyControl(from: string, to: string, isSecret: (path: string) => boolean = () => false): void {
  mkdirSync(dirname(to), { recursive: true });
  const filter = (path: string): boolean =>
    !isSecret(path) && !lstatOf(toRaw(path))?.isFIFO() && !lstatOf(toRaw(path))?.isSocket();
  cpSync(from, to, { recursive: true, verbatimSymlinks: true, preserveTimestamps: true, filter });
}

/**
 * Restores the links to a control file, and disarms the file if it is new or was replaced.
 * Returns a note for each change.
 * `saved` is the copy that was made before the command.
 */
export async function checkControl(
  control: ControlFile,
  saved: string,
  program: GitProgram | undefined,
  agentCanWrite: (path: string) => boolean,
): Promise<string[]> {
  const notes = restoreLinks(control, agentCanWrite);
  const { real, digest } = control;
  if (!isAnotherFile(control)) return notes;
  if (program && (await gainedOnlyHarmlessSettings(program, saved, control))) return notes;
  const aside = moveAside(toRaw(real));
  if (digest) copyControl(saved, real);
  const what = `${quoted(basename(real))} as it ${digest ? 'was replaced' : 'appeared'} during the run`;
  return [...notes, describeSetAside({ what, path: toRaw(real), aside })];
}

function restoreLinks({ path, links }: ControlFile, agentCanWrite: (path: string) => boolean): string[] {
  const notes: string[] = [];
  for (const place of [...Object.keys(links), path]) {
    let planted = plantedLink(place, links, agentCanWrite);
    while (planted) {
      notes.push(setLinkAside(planted, 'the link'));
      planted = plantedLink(place, links, agentCanWrite);
    }
    const target = links[place];
    if (target === undefined || !agentCanWrite(place) || linkTarget(place) === target || !existsSync(dirname(place)))
      continue;
    if (lstatOf(toRaw(place))) notes.push(setLinkAside(place, 'what had replaced the link'));
    restoreOwnerAccess(toRaw(dirname(place)));
    symlinkSync(target, place);
    notes.push(`The link ${quoted(place)}, which git on the host follows, was put back.`);
  }
  return notes;
}

const setLinkAside = (path: string, what: string): string =>
  describeSetAside({ what: `${what} ${quoted(basename(path))}`, path: toRaw(path), aside: moveAside(toRaw(path)) });

/**
 * The first link on the way to a path that the agent may have made or changed. This also makes the folders on the way
 * searchable again, since one with mode 000 could hide a link until someone opens it.
 */
function plantedLink(
  path: string,
  known: Record<string, string>,
  agentCanWrite: (path: string) => boolean,
): string | undefined {
  const above = (place: string): string[] => (agentCanWrite(place) ? [...above(dirname(place)), place] : []);
  for (const folder of above(dirname(tracePath(path).real)))
    if (((lstatOf(toRaw(folder))?.mode ?? 0) & OWNER_EXECUTE_BIT) === 0) restoreOwnerAccess(toRaw(folder));
  return tracePath(path).links.find((link) => agentCanWrite(link) && known[link] !== linkTarget(link));
}

/** The user's own git replaces config files too: `git push -u` does, and a pull may replace an included file. */
async function gainedOnlyHarmlessSettings(program: GitProgram, saved: string, control: ControlFile): Promise<boolean> {
  const path = control.real;
  if (!control.isSettings && !/\/config(\.worktree)?$/.test(path)) return false;
  if (!lstatOf(toRaw(path))?.isFile()) return false;
  try {
    const [was = [], now = []] = await Promise.all(
      [saved, path].map((file) => readSettingsText(program, existsSync(file) ? readFileSync(file, 'latin1') : '')),
    );
    const gained = now.filter(({ key, value }) => !was.some((old) => old.key === key && old.value === value));
    return gained.every(isHarmless);
  } catch {
    return false;
  }
}
