// Reads the host's repositories and control files, before anything is written.
import { dirname, join } from 'node:path';
import {
  childrenOf,
  describeError,
  homeOf,
  isWithin,
  quoted,
  realPath,
  statOf,
  type Environment,
} from '@llm-proxy/base';
import { fromRaw, toRaw, type RawPath } from '../files/raw-path.ts';
import { walk, type Tree } from '../files/tree.ts';
import type { HostRepository } from '../git/private-repository.ts';
import {
  readRefs,
  readSettings,
  realGit,
  repositoryAround,
  repositoryAt,
  type Repository,
  type Setting,
} from '../git/repository.ts';
import type { GitProgram } from '../git/run-git.ts';
import { controlPathsIn, controlPathsOf, hardLinksTo, hooksOf } from '../guard/control-paths.ts';
import { gitPlacesIn } from '../guard/git-places.ts';
import { canWrite, liveFolders, readSession, type LiveSession, type Reach } from '../store/session.ts';

export interface Viewpoint {
  program: GitProgram | undefined;
  hostEnv: Environment;
  workdir: string;
  reach: Reach;
  tree: Tree;
  /** The folder of all workspaces. */
  store: string;
}

export interface Surrounding {
  home: string;
  known: RawPath[];
  /** Those in the writable mounts, and the working folder's, which comes first. */
  repositories: HostRepository[];
  /** The working folder's. */
  main: HostRepository | undefined;
  /** What git goes by in the working folder. */
  settings: Setting[];
  /** Guarded wherever the real git folders are. */
  controlPaths: string[];
  warnings: string[];
}

const AT_ONCE = 8;

export async function lookAround({ program, hostEnv, workdir, reach, tree, store }: Viewpoint): Promise<Surrounding> {
  const home = realPath(homeOf(hostEnv)) ?? homeOf(hostEnv);
  const isUsers = notPlantedBy(liveFolders(store).flatMap((folder) => readSession<LiveSession>(folder) ?? []));
  const places = gitPlacesIn(tree).filter(({ path }) => isUsers(path) && toRaw(fromRaw(path)) === path);
  const dotGits = places.flatMap(({ path, isBare }) => (isBare ? [] : fromRaw(path)));
  const bare = places.flatMap(({ path, isBare }) => (isBare ? fromRaw(path) : []));

  // The repository around a writable mount is looked at too, since its hooks may lie in the mount.
  const around = [workdir, ...reach.roots].map((folder) => repositoryAround(folder));
  const found = [...around, ...dotGits.map((path) => repositoryAt(dirname(path)))].flatMap((each) =>
    each && isUsers(toRaw(join(each.top, '.git'))) ? each : [],
  );
  const { read, unread, warnings } = await readAll(
    [...new Map(found.map((each) => [each.top, each])).values()],
    program,
  );

  // The home's own repository is given only to one who insists on the home itself.
  const main = read.find(({ top }) => top === around[0]?.top && (top === workdir || !isWithin(home, top)));
  const settings = main?.settings ?? (program ? await readSettings(program).catch(() => []) : []);
  const repositories = [...(main ? [main] : []), ...read.filter((each) => each !== main && canWrite(reach, each.top))];

  // A folder with no HEAD is no repository yet, and one that the agent makes of it is the agent's.
  const known = dotGits.filter((path) => !statOf(path)?.isDirectory() || statOf(join(path, 'HEAD')));
  const unguarded = known.filter((path) => !repositories.some(({ top }) => top === dirname(path)));
  const controlPaths = [
    ...unguarded,
    ...known.filter((path) => realPath(path) !== path || !statOf(path)?.isDirectory()),
    ...[...bare, ...unread.map(({ gitDir }) => gitDir)].flatMap((gitDir) => controlPathsIn(gitDir, reach.roots)),
    ...read.flatMap((each) => hooksOf(each, reach.roots)),
  ];
  if (program) {
    const lookup = { program, hostEnv, roots: reach.roots };
    for (const each of [...read, { settings, top: undefined }])
      controlPaths.push(...(await controlPathsOf(each.settings, each.top, lookup)));
  }
  controlPaths.push(...hardLinksTo(controlPaths, tree));
  return { home, known: [...known, ...bare].map(toRaw), repositories, main, settings, controlPaths, warnings };
}

/** A repository that another command's agent made is not the user's, though it is there before this one starts. */
function notPlantedBy(sessions: LiveSession[]): (path: RawPath) => boolean {
  return (path) => sessions.every((session) => !canWrite(session, fromRaw(path)) || session.known.includes(path));
}

async function readAll(
  repositories: Repository[],
  program: GitProgram | undefined,
): Promise<{ read: HostRepository[]; unread: Repository[]; warnings: string[] }> {
  const result = { read: [] as HostRepository[], unread: [] as Repository[], warnings: [] as string[] };
  const readOne = async (repository: Repository): Promise<HostRepository> => {
    if (!program) throw new Error('git is not installed');
    const [settings, refs] = await Promise.all([
      readSettings(program, repository),
      readRefs(realGit(program, repository), repository),
    ]);
    return { ...repository, settings, refs };
  };
  for (let from = 0; from < repositories.length; from += AT_ONCE) {
    const batch = repositories.slice(from, from + AT_ONCE);
    for (const [n, outcome] of (await Promise.allSettled(batch.map(readOne))).entries()) {
      const repository = batch[n] as Repository;
      if (outcome.status === 'fulfilled') result.read.push(outcome.value);
      else {
        result.unread.push(repository);
        result.warnings.push(
          `The repository at ${quoted(repository.top)} cannot be read (${describeError(outcome.reason)}), so the agent cannot use it.`,
        );
      }
    }
  }
  return result;
}

/** What to guard besides, when the sandbox gets the real git folders. */
export function sharedControlPaths({ repositories }: Surrounding, roots: string[]): string[] {
  const gitDirs = [...new Set(repositories.flatMap(({ gitDir, commonDir }) => [gitDir, commonDir]))];
  const modules = gitPlacesIn(
    walk(
      gitDirs.map((gitDir) => join(gitDir, 'modules')),
      { skip: (_path, name) => name === 'objects' },
    ),
  );
  const worktrees = gitDirs.flatMap((gitDir) => childrenOf(join(gitDir, 'worktrees')));
  // Whole, or `git worktree prune` would remove those whose folders the sandbox does not see.
  const othersWorktrees = worktrees.filter((path) => !gitDirs.includes(path));
  return [
    ...[...gitDirs, ...modules.map(({ path }) => fromRaw(path))].flatMap((gitDir) => controlPathsIn(gitDir, roots)),
    ...othersWorktrees,
  ];
}
