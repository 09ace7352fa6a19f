// Disarms the git folders that an agent could write, so that git on the host obeys nothing that the agent left there.
// A "part" is one thing that git would obey, such as a setting, a hook or a link (part.ts).
//
// Before the command, `recordParts` lists the user's parts and saves a copy of each. After it, `disarm`:
// 1. lists the parts again (obeyed-parts.ts), in each place where git would find a repository (git-places.ts);
// 2. tells the user's parts from the rest (baseline.ts);
// 3. renames each of the rest (move-aside.ts), and puts back the user's part if it was replaced.
//
// Nothing is deleted, and a git folder with no new part is left exactly as it is.
// The mounts' own repositories are guarded in another way: see control-files.ts.
import { basename, dirname, join } from 'node:path';
import { mkdirSync, writeFileSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { describeError, quoted } from '@llm-proxy/base';
import { withoutFollowingLinks } from '../files/links.ts';
import { fromRaw, onDisk, toRaw, type RawPath } from '../files/raw-path.ts';
import { identityOf, lstatOf, restoreOwnerAccess } from '../files/tree.ts';
import { applyAccess, copyTree, ownerOf, replaceText, type Access } from '../files/write.ts';
import { readSettings, readSettingsText, type Setting } from '../git/repository.ts';
import type { GitProgram } from '../git/run-git.ts';
import { settingsText } from '../git/settings.ts';
import {
  partsAtStart,
  exposureIn,
  gitFoldersOf,
  belongsToUser,
  nameOf,
  type Baseline,
  type KnownPart,
} from './baseline.ts';
import { withAllIncludes } from './control-paths.ts';
import type { GitPlaces } from './git-places.ts';
import { asideName, moveAside, type SetAside } from './move-aside.ts';
import { findObeyedParts } from './obeyed-parts.ts';
import { digestOfText, readData, settingLine, type Part } from './part.ts';

/** What is put back may lead to more parts, so the search is repeated until it finds none. */
const MOST_ROUNDS = 5;

export interface GuardContext {
  program: GitProgram | undefined;
  baseline: Baseline;
  /** A folder that no sandbox sees, which holds the saved copies of the user's files. */
  folder: string;
}

export interface Disarmed {
  setAside: SetAside[];
  /** What could not be made safe, in words. */
  failures: string[];
}

const savedPart = (folder: string, n: number): RawPath => toRaw(join(folder, 'parts', String(n)));

export const describeUnsafe = (path: string, cause: string): string =>
  `${quoted(path)} could not be made safe (${cause}). Do not run git there until it is gone.`;

/** Lists the parts in these places. The `.git` of a mount's own repository is left to control-files.ts. */
export async function partsIn(
  places: GitPlaces,
  { program, baseline }: Omit<GuardContext, 'folder'>,
  trusts: (part: Part) => boolean,
): Promise<Part[]> {
  const guardedTops = baseline.guarded.map(({ top }) => toRaw(top));
  const dotGits = places.dotGits.filter((path) => !guardedTops.includes(dirname(path)) || basename(path) !== '.git');
  if (dotGits.length + places.gitFolders.length === 0) return [];
  const given = [...gitFoldersOf(baseline.guarded), ...baseline.closed].map(toRaw);
  return findObeyedParts({
    program,
    home: baseline.home,
    places: { ...places, dotGits },
    allowedTargets: { reach: baseline, judged: new Set(places.gitFolders), given },
    generalSettings: program ? await generalSettings(program) : [],
    isExposed: exposureIn(baseline),
    trusts,
  });
}

async function generalSettings(program: GitProgram): Promise<Setting[]> {
  const settings = await readSettings(program).catch(() => []);
  return withAllIncludes(settings, { program, hostEnv: program.env, roots: [] });
}

/** Before the command: lists the user's parts and saves their files. A part is `planted` if another agent left it. */
export async function recordParts(
  places: GitPlaces,
  guard: GuardContext,
  isPlanted: (part: Part) => boolean,
): Promise<{ known: KnownPart[]; planted: Part[] }> {
  const planted = new Set<Part>();
  const parts = await partsIn(places, guard, (part) => {
    if (isPlanted(part)) planted.add(part);
    return !planted.has(part);
  });
  const saved = new Map<RawPath, number>();
  const known = parts.flatMap((part): KnownPart[] => {
    const { kind, path, fingerprint } = part;
    if (planted.has(part)) return [];
    if (!saved.has(path)) {
      saved.set(path, saved.size);
      save(path, savedPart(guard.folder, saved.size - 1));
    }
    const owner = identityOf(part.owner) ?? '';
    return [{ kind, path, fingerprint, owner, name: nameOf(part), saved: saved.get(path) ?? 0 }];
  });
  return { known, planted: [...planted] };
}

function save(path: RawPath, copy: RawPath): void {
  mkdirSync(onDisk(dirname(copy)), { recursive: true });
  // The agent has no more rights than we have, so a file that we cannot read needs no copy.
  if (lstatOf(path)?.isSymbolicLink() || readData(path) !== undefined) copyTree(path, copy);
}

/** After the command: sets aside each part that is not the user's, and puts back the user's where it took its place. */
export async function disarm(places: GitPlaces, guard: GuardContext): Promise<Disarmed> {
  const result: Disarmed = { setAside: [], failures: [] };
  for (let round = 1; result.failures.length === 0; round++) {
    const untrusted = await findUntrustedParts(places, guard);
    if (untrusted.size === 0) break;
    for (const [path, parts] of untrusted) {
      try {
        if (round > MOST_ROUNDS) throw new Error('it keeps coming back');
        result.setAside.push(await setAside(parts, guard));
      } catch (error) {
        result.failures.push(describeUnsafe(fromRaw(path), describeError(error)));
      }
    }
  }
  return result;
}

/** The parts that are not the user's, by their file. */
async function findUntrustedParts(places: GitPlaces, guard: GuardContext): Promise<Map<RawPath, [Part, ...Part[]]>> {
  const trusts = (part: Part): boolean => belongsToUser(part, guard.baseline);
  const parts = await partsIn(places, guard, trusts);
  const withUsersHooks = new Set(parts.flatMap((part) => (part.kind === 'hook' && trusts(part) ? part.base : [])));
  const untrusted = new Map<RawPath, [Part, ...Part[]]>();
  for (const part of parts) {
    // A file that is not executable matters only if a hook of the user's, which stays active, may read it.
    const isInert = part.kind === 'beside a hook' && !withUsersHooks.has(part.base);
    if (isInert || trusts(part)) continue;
    const ofFile = untrusted.get(part.path);
    if (ofFile) ofFile.push(part);
    else untrusted.set(part.path, [part]);
  }
  return untrusted;
}

/** Disarms one file, given its untrusted parts. A config file or a rebase's list loses only the untrusted lines. */
async function setAside(parts: [Part, ...Part[]], guard: GuardContext): Promise<SetAside> {
  const [part] = parts;
  const { path, asideIn } = part;
  const usersParts = partsAtStart(part, guard.baseline);
  const saved = usersParts[0] && savedPart(guard.folder, usersParts[0].saved);
  const unwanted = new Set(parts.map(({ fingerprint }) => fingerprint));
  const access = { owner: ownerOf(dirname(path)) };
  const text = readData(path) ?? '';

  if (guard.program && parts.every(({ kind }) => kind === 'setting')) {
    const { keys, rest } = await withoutSettings(guard.program, text, unwanted, saved, usersParts);
    const aside = rewrite(part, text, rest, access);
    return { what: `the setting ${keys.join(', ')}`, path, aside };
  }
  if (parts.every(({ kind }) => kind === 'step') && path.endsWith('todo')) {
    const rest = text.split('\n').filter((line) => !unwanted.has(digestOfText(line)));
    const aside = rewrite(part, text, rest.join('\n'), access);
    return { what: 'a step of an open rebase', path, aside };
  }
  const aside = moveAside(path, asideIn);
  if (saved && lstatOf(saved)) withoutFollowingLinks(path, (held) => copyTree(saved, held, access));
  const noun = part.kind === 'hook' || part.kind === 'link' ? part.kind : 'file';
  return { what: `the ${noun} ${quoted(fromRaw(nameOf(part)))}`, path, aside };
}

/**
 * A config file's text without the `unwanted` settings, and their keys.
 * The user's values that they replaced are restored.
 */
async function withoutSettings(
  program: GitProgram,
  text: string,
  unwanted: Set<string>,
  saved: RawPath | undefined,
  known: KnownPart[],
): Promise<{ keys: string[]; rest: string }> {
  const fingerprintOf = (setting: Setting): string => digestOfText(settingLine(setting));
  const savedText = (saved && readData(saved)) ?? '';
  const now = await readSettingsText(program, text);
  const before = await readSettingsText(program, savedText).catch(() => []);
  const kept = now.filter((setting) => !unwanted.has(fingerprintOf(setting)));
  const keys = [...new Set(now.filter((setting) => !kept.includes(setting)).map(({ key }) => key))];
  const replaced = before.filter(
    (setting) =>
      keys.includes(setting.key) &&
      known.some(({ fingerprint }) => fingerprint === fingerprintOf(setting)) &&
      !kept.some((other) => settingLine(other) === settingLine(setting)),
  );
  const rest = [...kept, ...replaced];
  // If the settings are those from before, the saved text is used, since it has the user's comments.
  const isAsBefore = isDeepStrictEqual(rest.map(settingLine).sort(), before.map(settingLine).sort());
  return { keys, rest: isAsBefore ? savedText : toRaw(settingsText(rest)) };
}

/** Writes the file's whole text under a disarmed name, which it returns, and leaves only `rest` in the file. */
function rewrite({ path, asideIn }: Part, whole: string, rest: string, access: Access): RawPath {
  const aside = asideName(path, asideIn);
  for (const folder of [dirname(path), asideIn]) restoreOwnerAccess(folder);
  withoutFollowingLinks(aside, (held) => {
    writeFileSync(onDisk(held), whole, { encoding: 'latin1', flag: 'wx', mode: (lstatOf(path)?.mode ?? 0) & 0o666 });
    applyAccess(held, access);
  });
  withoutFollowingLinks(path, (held) => replaceText(held, rest, access));
  return aside;
}
