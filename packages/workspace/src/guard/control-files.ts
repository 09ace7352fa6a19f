// Control files are what git obeys in a mount's own repository. The sandbox gets a copy of each, or gets it read-only.
// This notes how they stood before the command, and puts right what was changed around that cover.
import { createHash } from 'node:crypto';
import { cpSync, existsSync, mkdirSync, readFileSync, readlinkSync, symlinkSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { isWithin, linkTarget, quoted, tracePath } from '@llm-proxy/base';
import { onDisk, toRaw } from '../files/raw-path.ts';
import { filesOf, identityOf, lstatOf, makeOurs, walk } from '../files/tree.ts';
import { readSettingsText } from '../git/repository.ts';
import type { GitProgram } from '../git/run-git.ts';
import { isHarmless } from '../git/settings.ts';
import type { ControlPaths } from './control-paths.ts';
import { describeSetAside, moveAside } from './move-aside.ts';

export interface ControlFile {
  /** As git names it. */
  path: string;
  /** The target of each link on the way, by the link's place. */
  links: Record<string, string>;
  real: string;
  /** These are missing if nothing was there, or if it lies in another control folder. */
  identity?: string;
  digest?: string;
  /** Only the links on the way to it are the agent's to change. */
  linksOnly?: boolean;
  /** Git reads it as a config file. */
  isSettings?: boolean;
}

/** Keeps those that the agent could change, each once. */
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

/** While it is the same file it was covered, and any edit is the host's own. */
function isAnotherFile({ real, identity, digest, linksOnly }: ControlFile): boolean {
  const now = identityOf(toRaw(real));
  return !linksOnly && now !== undefined && now !== identity && digestOf(real) !== digest;
}

export const wasReplaced = (control: ControlFile): boolean =>
  isAnotherFile(control) || tracePath(control.path).real !== control.real;

/** Of a file or a whole folder. Undefined if nothing is there. */
export function digestOf(path: string): string | undefined {
  const root = toRaw(path);
  if (!lstatOf(root)) return undefined;
  const hash = createHash('sha256');
  for (const file of lstatOf(root)?.isDirectory() ? [...filesOf(walk([path], { force: true }))].sort() : [root]) {
    const stats = lstatOf(file);
    hash.update(`\0${file.slice(root.length)}\0${(stats?.mode ?? 0) & 0o170100}\0${stats?.size}\0`);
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

export interface Checker {
  program: GitProgram | undefined;
  agentCanWrite: (path: string) => boolean;
}

/** Returns a note for each thing that it put right. `saved` is the copy that was made before the command. */
export async function checkControl(control: ControlFile, saved: string, checker: Checker): Promise<string[]> {
  const notes = restoreLinks(control, checker);
  const { real, digest } = control;
  if (!isAnotherFile(control)) return notes;
  if (checker.program && (await gainedOnlyHarmlessSettings(checker.program, saved, control))) return notes;
  const aside = moveAside(toRaw(real));
  if (digest) copyControl(saved, real);
  const what = `${quoted(basename(real))} as it ${digest ? 'was replaced' : 'appeared'} during the run`;
  return [...notes, describeSetAside({ what, path: toRaw(real), aside })];
}

function restoreLinks({ path, links }: ControlFile, { agentCanWrite }: Checker): string[] {
  const notes: string[] = [];
  for (const place of [...Object.keys(links), path]) {
    for (let planted; (planted = plantedLink(place, links, agentCanWrite));) {
      notes.push(setLinkAside(planted, 'the link'));
    }
    const target = links[place];
    if (target === undefined || !agentCanWrite(place) || linkTarget(place) === target || !existsSync(dirname(place)))
      continue;
    if (lstatOf(toRaw(place))) notes.push(setLinkAside(place, 'what had replaced the link'));
    makeOurs(toRaw(dirname(place)));
    symlinkSync(target, place);
    notes.push(`The link ${quoted(place)}, which git on the host follows, was put back.`);
  }
  return notes;
}

const setLinkAside = (path: string, what: string): string =>
  describeSetAside({ what: `${what} ${quoted(basename(path))}`, path: toRaw(path), aside: moveAside(toRaw(path)) });

/** Opens the folders on the way too, since a closed one could hide a link until someone opens it. */
function plantedLink(
  path: string,
  known: Record<string, string>,
  agentCanWrite: Checker['agentCanWrite'],
): string | undefined {
  const above = (place: string): string[] => (agentCanWrite(place) ? [...above(dirname(place)), place] : []);
  for (const folder of above(dirname(tracePath(path).real)))
    if (((lstatOf(toRaw(folder))?.mode ?? 0) & 0o100) === 0) makeOurs(toRaw(folder));
  return tracePath(path).links.find((link) => agentCanWrite(link) && known[link] !== linkTarget(link));
}

/** As `git push -u` on the host leaves a config file, or a pull an included one. */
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
