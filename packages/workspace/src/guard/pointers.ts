// Where the files may lead by which one git folder names another. Elsewhere they would show a later sandbox a repository
// that it was never given, or lead git on the host to settings that we have not looked at.
import { basename, dirname } from 'node:path';
import { isWithin, isWithinAny } from '@llm-proxy/base';
import { trace } from '../files/links.ts';
import { fromRaw, toRaw, type RawPath } from '../files/raw-path.ts';
import { canWrite, type Reach } from '../files/reach.ts';
import { isDotGit, lstatOf } from '../files/tree.ts';
import { GIT_ROOT } from '../request.ts';
import { joinAsWritten } from './control-paths.ts';
import { readData } from './part.ts';

export interface Destinations {
  reach: Reach;
  /** The git folders that are being judged. */
  judged: Set<RawPath>;
  /** The user's git folders that the sandbox was given, or a private copy of. */
  given: RawPath[];
}

/** The path in a `commondir` or in a worktree's `gitdir`, trimmed as git trims it. */
export const pathIn = (text: string | undefined): RawPath => (text ?? '').replace(/[\r\n]+$|\0.*/s, '');

/** Undefined for a file that git would not take for a `.git`. */
export const gitDirIn = (text: string | undefined): RawPath | undefined =>
  text?.startsWith('gitdir: ') ? pathIn(text.slice('gitdir: '.length)) : undefined;

/** Undefined if a link is on the way. One such as /proc/self leads each reader to another place. */
export function destinationOf(path: RawPath): RawPath | undefined {
  const { links, real } = trace(path);
  return links.length === 0 ? real : undefined;
}

/** A pointer that leads nowhere, as after a plain `mv` of a worktree, is judged again when something appears there. */
function isKnownOrMissing(folder: RawPath, { reach, judged, given }: Destinations): boolean {
  const isInReach = canWrite(reach, fromRaw(folder));
  const isGiven = isWithinAny(folder, given);
  if (!lstatOf(folder)) return isInReach || isGiven;
  return judged.has(folder) || (isInReach && isGiven && lstatOf(`${folder}/HEAD`) !== undefined);
}

export function leadsToGitFolder(target: RawPath, destinations: Destinations): boolean {
  const { reach } = destinations;
  const folder = destinationOf(target);
  if (folder === undefined) return false;
  if (isKnownOrMissing(folder, destinations)) return true;
  // A git folder elsewhere says itself where its checkout is, and only its owner can have made it name one here.
  const checkout = canWrite(reach, fromRaw(folder)) ? undefined : checkoutNamedBy(folder);
  return checkout !== undefined && canWrite(reach, fromRaw(trace(joinAsWritten(folder, checkout)).real));
}

/** Of a worktree's record or a submodule's git folder, as git writes them. */
function checkoutNamedBy(gitDir: RawPath): RawPath | undefined {
  const ofWorktree = pathIn(readData(`${gitDir}/gitdir`));
  return ofWorktree || /^\s*worktree = "?(.+?)"?$/m.exec(readData(`${gitDir}/config`) ?? '')?.[1];
}

/** A line of `objects/info/alternates`. A clone in a sandbox that is still running borrows from below `GIT_ROOT`. */
export function borrowsSafely(target: RawPath, destinations: Destinations): boolean {
  const folder = target.includes('"') ? undefined : destinationOf(target);
  if (folder === undefined || basename(folder) !== 'objects') return false;
  return isWithin(folder, GIT_ROOT) || isKnownOrMissing(dirname(folder), destinations);
}

/** `core.worktree` says where a checkout writes, which must be where the agent could write too. */
export function isSafeWorkTree(gitDir: RawPath, value: string, { reach, judged, given }: Destinations): boolean {
  const isUtf8 = !value.includes('\ufffd');
  const top = isUtf8 ? destinationOf(joinAsWritten(gitDir, toRaw(value))) : undefined;
  if (top === undefined || !canWrite(reach, fromRaw(top))) return false;
  return !isWithinAny(top, [...judged, ...given]) && !top.split('/').some(isDotGit);
}
