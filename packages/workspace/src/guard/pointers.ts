// A pointer is a file or setting that names another folder: a `.git` file, `commondir`,
// `alternates` or `core.worktree`.
// This decides where one may lead. A pointer to any other place could show a later sandbox a repository that it was
// never given, or lead git on the host to settings that we have not checked.
import { basename, dirname } from 'node:path';
import { isWithin, isWithinAny } from '@llm-proxy/base';
import { trace } from '../files/links.ts';
import { fromRaw, toRaw, type RawPath } from '../files/raw-path.ts';
import { canWrite, type WritableArea } from '../files/reach.ts';
import { isDotGit, lstatOf } from '../files/tree.ts';
import { GIT_ROOT } from '../request.ts';
import { joinAsWritten } from './control-paths.ts';
import { readData } from './part.ts';

/** The places that a pointer may lead to. */
export interface AllowedTargets {
  reach: WritableArea;
  /** The git folders that are being searched for parts, and so will be disarmed. */
  judged: Set<RawPath>;
  /** The user's git folders that the sandbox was given, or a private copy of. */
  given: RawPath[];
}

/** The path in a `commondir` or in a worktree's `gitdir`, trimmed as git trims it. */
export const pathIn = (text: string | undefined): RawPath => (text ?? '').replace(/[\r\n]+$|\0.*/s, '');

/** The path in the text of a `.git` file. Undefined if git would not accept the text. */
export const gitDirIn = (text: string | undefined): RawPath | undefined =>
  text?.startsWith('gitdir: ') ? pathIn(text.slice('gitdir: '.length)) : undefined;

/**
 * A path's real form. Undefined if a link is on the way,
 * since a link such as /proc/self leads each reader elsewhere.
 */
export function destinationOf(path: RawPath): RawPath | undefined {
  const { links, real } = trace(path);
  return links.length === 0 ? real : undefined;
}

/** A pointer that leads nowhere, as after a plain `mv` of a worktree, is judged again when something appears there. */
function isKnownOrMissing(folder: RawPath, { reach, judged, given }: AllowedTargets): boolean {
  const isInReach = canWrite(reach, fromRaw(folder));
  const isGiven = isWithinAny(folder, given);
  if (!lstatOf(folder)) return isInReach || isGiven;
  return judged.has(folder) || (isInReach && isGiven && lstatOf(`${folder}/HEAD`) !== undefined);
}

export function leadsToGitFolder(target: RawPath, allowedTargets: AllowedTargets): boolean {
  const { reach } = allowedTargets;
  const folder = destinationOf(target);
  if (folder === undefined) return false;
  if (isKnownOrMissing(folder, allowedTargets)) return true;
  // A git folder out of the agent's reach is accepted if it names a checkout within reach.
  // Only the user can have done that.
  const checkout = canWrite(reach, fromRaw(folder)) ? undefined : checkoutNamedBy(folder);
  return checkout !== undefined && canWrite(reach, fromRaw(trace(joinAsWritten(folder, checkout)).real));
}

/** The checkout that a worktree's record or a submodule's git folder names, in the form in which git writes it. */
function checkoutNamedBy(gitDir: RawPath): RawPath | undefined {
  const ofWorktree = pathIn(readData(`${gitDir}/gitdir`));
  return ofWorktree || /^\s*worktree = "?(.+?)"?$/m.exec(readData(`${gitDir}/config`) ?? '')?.[1];
}

/**
 * Judges a line of `objects/info/alternates`.
 * A clone in a sandbox that is still running borrows from below `GIT_ROOT`.
 */
export function borrowsSafely(target: RawPath, allowedTargets: AllowedTargets): boolean {
  // Git unquotes a quoted line, so it could lead elsewhere than it seems to.
  const folder = target.includes('"') ? undefined : destinationOf(target);
  if (folder === undefined || basename(folder) !== 'objects') return false;
  return isWithin(folder, GIT_ROOT) || isKnownOrMissing(dirname(folder), allowedTargets);
}

/** `core.worktree` says where a checkout writes, which must be where the agent could write too. */
export function isSafeWorkTree(gitDir: RawPath, value: string, { reach, judged, given }: AllowedTargets): boolean {
  const isUtf8 = !value.includes('\ufffd');
  const top = isUtf8 ? destinationOf(joinAsWritten(gitDir, toRaw(value))) : undefined;
  if (top === undefined || !canWrite(reach, fromRaw(top))) return false;
  return !isWithinAny(top, [...judged, ...given]) && !top.split('/').some(isDotGit);
}
