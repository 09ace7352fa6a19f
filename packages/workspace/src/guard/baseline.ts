// The baseline is the state of the host before an agent could write. It tells the user's parts from the agent's.
// It is stored in session.json.
import { dirname, relative } from 'node:path';
import { isWithinAny } from '@llm-proxy/base';
import { linkTargetOf } from '../files/links.ts';
import { fromRaw, toRaw, type RawPath } from '../files/raw-path.ts';
import { canWrite, type WritableArea } from '../files/reach.ts';
import { identityOf, lstatOf } from '../files/tree.ts';
import type { Repository } from '../git/repository.ts';
import { coveredPaths, wasReplaced, type ControlFile } from './control-files.ts';
import type { GitPlaces } from './git-places.ts';
import { digestOfFile, type Part } from './part.ts';

/** Every git folder has one of these files, and they are seldom written, so their ctime shows the folder's age. */
const DATING_FILES = ['config', 'description', 'commondir'];

/** A part that was there at the start. */
export interface KnownPart extends Pick<Part, 'kind' | 'path' | 'fingerprint'> {
  /** The identity of its git folder. Like `name`, it stays the same when the repository is moved. */
  owner: string;
  /** Its path, relative to the part's `base`. */
  name: RawPath;
  /** The number of its file's saved copy. */
  saved: number;
}

export interface Baseline extends WritableArea {
  home: string;
  /** The repositories of the mounts themselves. What git obeys in them is among `controls`. */
  guarded: Repository[];
  controls: ControlFile[];
  /** Real git folders that the sandbox does not have. */
  closed: string[];
  /** What git obeys in all the other repositories. */
  parts: KnownPart[];
  /** When the command started, by the file system's clock. */
  startedMs: number;
  /**
   * The identities of the folders and `.git` files at the start that the agent could pass off as moved in by the user.
   */
  lookalikes: string[];
}

export const gitFoldersOf = (repositories: Repository[]): string[] => [
  ...new Set(repositories.flatMap(({ gitDir, commonDir }) => [gitDir, commonDir])),
];

export const nameOf = ({ base, path }: Part): RawPath => relative(base, path);

export function lookalikesIn({ tree, dotGits }: GitPlaces): string[] {
  const paths = [...dotGits];
  for (const [folder, entries] of tree)
    if (entries.some((entry) => DATING_FILES.includes(entry.name) && !entry.isDirectory())) paths.push(folder);
  return paths.flatMap((path) => identityOf(path) ?? []);
}

/** Returns a test of whether the agent could write a path: it is in a writable mount, and no other mount covers it. */
export function exposureIn(baseline: Baseline): (path: RawPath) => boolean {
  const covered = [...baseline.closed, ...coveredPaths(baseline.controls)].map(toRaw);
  return (path) => canWrite(baseline, fromRaw(path)) && !isWithinAny(path, covered);
}

/** The parts that the same file of the same repository had at the start. */
export const partsAtStart = (part: Part, { parts }: Baseline): KnownPart[] =>
  parts.filter((known) => known.name === nameOf(part) && known.owner === identityOf(part.owner));

/** Whether a part is the user's, and so may stay active. */
export function belongsToUser(part: Part, baseline: Baseline): boolean {
  const isUnchanged = ({ fingerprint }: KnownPart): boolean => fingerprint === part.fingerprint;
  return (
    partsAtStart(part, baseline).some(isUnchanged) ||
    // `git checkout` recreates a bare repository that the project tracks: a new inode, but the same path and content.
    baseline.parts.some((known) => known.path === part.path && isUnchanged(known)) ||
    isAsInGuardedCheckout(part, baseline) ||
    wasMovedIn(part, baseline)
  );
}

/** Returns a test of whether a part may have been left by the agent of another command that is still running. */
export function plantedBy(others: Baseline[]): (part: Part) => boolean {
  const checks = others.map((other) => {
    const isExposed = exposureIn(other);
    const replaced = coveredPaths(other.controls.filter(wasReplaced)).map(toRaw);
    return (part: Part) => isWithinAny(part.path, replaced) || (isExposed(part.path) && !belongsToUser(part, other));
  });
  return (part) => checks.some((check) => check(part));
}

/** A new worktree has its own copy of tracked hooks. A copy that equals the guarded checkout's file is the user's. */
function isAsInGuardedCheckout(part: Part, { guarded }: Baseline): boolean {
  if (part.base === part.owner) return false;
  return guarded.some(({ top, commonDir }) => {
    const original = `${toRaw(top)}/${nameOf(part)}`;
    if (toRaw(commonDir) !== part.owner || toRaw(top) === part.base || !lstatOf(original)) return false;
    return (linkTargetOf(original) ?? digestOfFile(original)) === part.fingerprint;
  });
}

/**
 * Whether the user moved the part's repository in during the run. The part must be older than the run by its ctime,
 * which no agent can forge.
 * An agent could make a repository of old files that were in the folder all along, so those are known as `lookalikes`.
 */
function wasMovedIn({ path, owner, base }: Part, { startedMs, lookalikes }: Baseline): boolean {
  const isOld = (each: RawPath): boolean => (lstatOf(each)?.ctimeMs ?? Infinity) < startedMs;
  const isOldFile = (each: RawPath): boolean => isOld(each) && !lstatOf(each)?.isDirectory();
  const isOldRepository = isOldFile(owner) || DATING_FILES.some((name) => isOldFile(`${owner}/${name}`));
  const isUntouched = isOld(path) && (dirname(path) === base || isOld(dirname(path)));
  return isOldRepository && isUntouched && !lookalikes.includes(identityOf(owner) ?? '');
}
