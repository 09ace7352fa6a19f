// What a command changed in the real folders, for the summary.
import { dirname, join } from 'node:path';
import { expandHome, childrenOf, isWithin, quoted, readSmallFile, statOf } from '@llm-proxy/base';
import { mapInBatches } from '../files/in-batches.ts';
import { fromRaw, toRaw, type RawPath } from '../files/raw-path.ts';
import type { Tree } from '../files/tree.ts';
import { newCommits, type Commit } from '../git/commits.ts';
import type { GlobalGitPatterns } from '../git/home-settings.ts';
import type { HostRepository } from '../git/host-repository.ts';
import { ignoredAmong } from '../git/ignored.ts';
import { headCommit, readRefs, realGit, repositoryAt, valueOf } from '../git/repository.ts';
import type { GitProgram } from '../git/run-git.ts';
import { sterileGit, useIgnores } from '../git/sterile.ts';
import { joinAsWritten } from '../guard/control-paths.ts';
import { dotGitsIn, isGitFolder } from '../guard/git-places.ts';
import {
  compareTrees,
  describeFiles,
  foldCheckouts,
  runsLater,
  shownPath,
  someOf,
  type FileChange,
  type RawChanges,
} from './changes.ts';

/** Caches that tools write on every run. They are not worth naming, since no hook looks there. */
const CACHES = /\/(__pycache__|\.(pytest|mypy|ruff)_cache)\//;
const MOST_IGNORED_NAMED = 20;

export interface TreesToCompare {
  program: GitProgram | undefined;
  workdir: string;
  before: Tree;
  after: Tree;
  written: Set<RawPath>;
  main: HostRepository | undefined;
  usersLists: GlobalGitPatterns;
  /** The text of each hook that git will run. */
  hooks: string[];
  /** A folder in which to make a sterile repository. */
  scratch: string;
}

/** The text of each active hook of a repository. */
export function activeHooks({ top, commonDir, settings }: HostRepository, home: string): string[] {
  const named = valueOf(settings, 'core.hookspath');
  const folder = named === undefined ? join(commonDir, 'hooks') : joinAsWritten(top, expandHome(named, home));
  return childrenOf(folder)
    .filter((path) => !path.endsWith('.sample') && statOf(path)?.isFile() && (statOf(path)?.mode ?? 0) & 0o111)
    .map((path) => readSmallFile(path) ?? '');
}

export async function listFiles(comparison: TreesToCompare): Promise<{ files: FileChange[]; notes: string[] }> {
  const { before, after, written, hooks, main } = comparison;
  const workdir = toRaw(comparison.workdir);
  const changes = compareTrees(before, after, written);
  const bare = [...after].flatMap(([folder, entries]) =>
    !before.has(folder) && isGitFolder(folder, entries) ? folder : [],
  );
  const newTops = [...dotGitsIn(after).map(dirname), ...bare].filter((top) => !before.has(top));
  foldCheckouts(changes, newTops);
  const ignored = await takeOutIgnored(changes, comparison);

  const notes: string[] = [];
  const name = (paths: RawPath[], tree: Tree): string => {
    const outermost = [...new Set(paths.map((path) => outermostMissing(path, tree)))];
    const nearestFirst = outermost.sort((a, b) => a.split('/').length - b.split('/').length);
    return someOf(
      nearestFirst.map((path) => quoted(shownPath(path, workdir))),
      MOST_IGNORED_NAMED,
    );
  };
  const worthNaming = [...ignored].filter(([path]) => !CACHES.test(path));
  const deleted = worthNaming.flatMap(([path, change]) => (change === 'deleted' ? path : []));
  const fresh = worthNaming.flatMap(([path, change]) => (change === 'deleted' ? [] : path));
  if (deleted.length > 0) notes.push(`Deleted, though git ignores them: ${name(deleted, after)}.`);
  if (fresh.length > 0 && hooks.length > 0)
    notes.push(`Git ignores these new or changed paths, and your hooks may run them: ${name(fresh, before)}.`);

  // This only adds a hint to the summary, so a guess is good enough.
  const isRunByHook = (path: RawPath): boolean =>
    hooks.length > 0 &&
    (/\.(sh|bash)$/.test(path) || hooks.some((text) => mentions(text, shownPath(path, toRaw(main?.top ?? '')))));
  return { files: describeFiles(changes, workdir, isRunByHook), notes };
}

const mentions = (text: string, path: string): boolean =>
  /[./]/.test(path) &&
  text.includes(path) &&
  text.split(/[^\w./-]+/).some((word) => word === path || word.endsWith(`/${path}`));

/** The outermost folder above a path that a tree lacks, with a slash, or else the path. */
function outermostMissing(path: RawPath, tree: Tree): RawPath {
  let outermost = path;
  for (let folder = dirname(path); folder !== '/' && !tree.has(folder); folder = dirname(folder))
    outermost = `${folder}/`;
  return outermost;
}

/** Takes out what git ignores, such as build output, unless it is tracked or runs later. Returns what it took out. */
async function takeOutIgnored(
  changes: RawChanges,
  { program, main, usersLists, scratch }: TreesToCompare,
): Promise<RawChanges> {
  const taken: RawChanges = new Map();
  if (!program || !main) return taken;
  const top = toRaw(main.top);
  const paths = [...changes.keys()].filter((path) => isWithin(path, top) && !runsLater(path) && !path.endsWith('/'));
  if (paths.length === 0) return taken;
  const git = sterileGit(program, scratch, 'sha1').with({ GIT_WORK_TREE: main.top });
  useIgnores(scratch, usersLists, main.commonDir);
  const ignored = await ignoredAmong(
    git,
    paths.map((path) => path.slice(top.length + 1)),
  ).catch(() => new Set<string>());
  ignored.delete('');
  if (ignored.size === 0) return taken;
  const tracked = new Set(await realGit(program, main).lines(['ls-files', '-z'], '', '\0'));
  for (const path of ignored) {
    const change = changes.get(`${top}/${path}`);
    if (tracked.has(path) || !change) continue;
    taken.set(`${top}/${path}`, change);
    changes.delete(`${top}/${path}`);
  }
  return taken;
}

/** The new commits in the checkouts whose real git folders the sandbox had. `known` are all that were there before. */
export async function commitsInRealFolders(
  tops: RawPath[],
  known: HostRepository[],
  program: GitProgram,
): Promise<Commit[]> {
  const old = known.flatMap(({ refs }) => [...refs.refs.values(), headCommit(refs) ?? []].flat());
  const found = await mapInBatches(
    tops.flatMap((top) => repositoryAt(fromRaw(top)) ?? []),
    async (repository) => {
      const git = realGit(program, repository);
      const now = await readRefs(git, repository).catch(() => undefined);
      if (!now) return [];
      const named = (prefix: string): string[] =>
        [...now.refs].flatMap(([name, id]) => (name.startsWith(prefix) ? id : []));
      // What a new clone fetched is nobody's work.
      const fetched = known.some(({ top }) => top === repository.top) ? [] : named('refs/remotes/');
      return newCommits(git, [...named('refs/heads/'), headCommit(now) ?? []].flat(), [...old, ...fetched]).catch(
        () => [],
      );
    },
  );
  return found.flat();
}
