// Notes how git's control files stood before the command, and puts right what changed.
import { createHash } from 'node:crypto';
import { cpSync, existsSync, mkdirSync, readFileSync, readlinkSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { isWithin, linkTarget, quoted, tracePath } from '@llm-proxy/base';
import { fromRaw, onDisk, toRaw } from '../files/raw-path.ts';
import { filesOf, lstatOf, makeOurs, walk } from '../files/tree.ts';
import { readSettingsText } from '../git/repository.ts';
import type { GitProgram } from '../git/run-git.ts';
import { comesBack, isHarmless, remotesIn } from '../git/settings.ts';
import { identityOf } from './masks.ts';
import { moveAside } from './move-aside.ts';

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
}

/** Keeps those that the agent could change, each once. */
export function snapshotControls(paths: string[], agentCanWrite: (path: string) => boolean): ControlFile[] {
  const traced = [...new Set(paths)].map((path) => ({ path, ...tracePath(path) }));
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
    return [{ ...place, identity: identityOf(real), digest: digestOf(real) }];
  });
}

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
  const { real, identity, digest, linksOnly } = control;
  // While it is the same file it was covered, and any edit is the host's own.
  if (linksOnly || [identity, undefined].includes(identityOf(real)) || digestOf(real) === digest) return notes;
  if (checker.program && digest && (await gainedOnlyHarmlessSettings(checker.program, saved, real))) return notes;
  const aside = moveAside(toRaw(real));
  if (digest) copyControl(saved, real);
  const done = digest
    ? 'was replaced during the run. The old one is back, and the new one is'
    : 'appeared during the run. It is now';
  return [...notes, `${quoted(real)}, which git on the host would read or run, ${done} ${quoted(fromRaw(aside))}.`];
}

function restoreLinks({ path, links }: ControlFile, { agentCanWrite }: Checker): string[] {
  const notes: string[] = [];
  for (const place of [...Object.keys(links), path]) {
    for (let planted; (planted = plantedLink(place, links, agentCanWrite));) {
      moveAside(toRaw(planted));
      notes.push(
        `The link ${quoted(planted)} would have led git on the host to a file of the agent's. It was renamed.`,
      );
    }
    const target = links[place];
    if (target === undefined || !agentCanWrite(place) || linkTarget(place) === target || !existsSync(dirname(place)))
      continue;
    if (lstatOf(toRaw(place))) moveAside(toRaw(place));
    makeOurs(toRaw(dirname(place)));
    symlinkSync(target, place);
    notes.push(`The link ${quoted(place)}, which git on the host follows, was put back.`);
  }
  return notes;
}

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

/** As `git push -u` on the host leaves a config file. */
async function gainedOnlyHarmlessSettings(program: GitProgram, saved: string, path: string): Promise<boolean> {
  if (!/\/config(\.worktree)?$/.test(path) || !lstatOf(toRaw(path))?.isFile()) return false;
  try {
    const [was = [], now = []] = await Promise.all(
      [saved, path].map((file) => readSettingsText(program, readFileSync(file, 'latin1'))),
    );
    const gained = now.filter(({ key, value }) => !was.some((old) => old.key === key && old.value === value));
    return gained.every(
      (each) =>
        comesBack(each, remotesIn(now), true) || (isHarmless(each) && !/^(remote|branch|submodule)\./.test(each.key)),
    );
  } catch {
    return false;
  }
}
