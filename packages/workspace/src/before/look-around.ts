// Reads the host's repositories and control files, before anything is written.
import { dirname, join } from 'node:path';
import {
  childrenOf,
  describeError,
  homeOf,
  isWithin,
  isWithinAny,
  quoted,
  realPath,
  statOf,
  type Environment,
} from '@llm-proxy/base';
import { mapInBatches } from '../files/in-batches.ts';
import { fromRaw, toRaw } from '../files/raw-path.ts';
import { canWrite, type Reach } from '../files/reach.ts';
import { walk, type Tree } from '../files/tree.ts';
import { readRepository, worktreeAt, type HostRepository } from '../git/host-repository.ts';
import { readSettings, repositoryAround, repositoryAt, type Repository, type Setting } from '../git/repository.ts';
import type { GitProgram } from '../git/run-git.ts';
import { gitFoldersOf, plantedBy } from '../guard/baseline.ts';
import { wasReplaced } from '../guard/control-files.ts';
import { controlPathsIn, controlPathsOf, hardLinksTo, hooksAt, type ControlPaths } from '../guard/control-paths.ts';
import { partsIn } from '../guard/disarm.ts';
import { dotGitsIn, findGitPlaces } from '../guard/git-places.ts';
import { commandsIn, isUnderWay, type OtherCommand } from '../store/session.ts';

export interface LookOptions {
  program: GitProgram | undefined;
  hostEnv: Environment;
  workdir: string;
  reach: Reach;
  tree: Tree;
  /** The folder of all workspaces. */
  store: string;
}

export interface HostRepositories {
  home: string;
  /** The repositories that the working folder and the writable mounts lie in, or are the top of. */
  guarded: HostRepository[];
  /** The working folder's. */
  main: HostRepository | undefined;
  /** The checkouts further down in those mounts. */
  nested: HostRepository[];
  /** What git goes by in the working folder. */
  settings: Setting[];
  /** Of the guarded repositories, and the user's global ones. */
  controlPaths: ControlPaths;
  /** The commands that are writing some of these folders just now. */
  others: OtherCommand[];
  warnings: string[];
}

export async function lookAround(viewpoint: LookOptions): Promise<HostRepositories> {
  const { program, hostEnv, workdir, reach, tree, store } = viewpoint;
  const home = realPath(homeOf(hostEnv)) ?? homeOf(hostEnv);
  const warnings: string[] = [];
  // The repository around a writable mount is looked at too, since its hooks may lie in the mount.
  const around = [workdir, ...reach.roots].flatMap((folder) => repositoryAround(folder) ?? []);
  const inside = dotGitsIn(tree).flatMap(
    (path) => (toRaw(fromRaw(path)) === path && repositoryAt(dirname(fromRaw(path)))) || [],
  );
  const found = [...new Map([...around, ...inside].map((each) => [each.top, each])).values()];
  const others = commandsIn(store, [...reach.roots, ...around.map(({ top }) => top)]).filter(isUnderWay);

  const isAround = ({ top }: Repository): boolean => around.some((each) => each.top === top);
  const unread: Repository[] = [];
  const outcomes = await mapInBatches(found, async (repository) => {
    try {
      if (!program) throw new Error('git is not installed');
      if (await holdsPlant(repository, others, program)) {
        warnings.push(
          `Another command may have changed what git obeys in ${quoted(repository.top)}, so that gets no private git folder.`,
        );
        return [];
      }
      const read = await readRepository(program, repository);
      return [{ ...read, settings: read.settings.filter((setting) => !mayBePlanted(setting, read, others)) }];
    } catch (error) {
      unread.push(repository);
      if (isAround(repository))
        warnings.push(
          `The repository at ${quoted(repository.top)} cannot be read (${describeError(error)}), so the agent cannot use it.`,
        );
      return [];
    }
  });
  const read = outcomes.flat();
  const guarded = read.filter(isAround);
  // The home's own repository is given only to one who insists on the home itself.
  const own = repositoryAround(workdir)?.top;
  const main = guarded.find(({ top }) => top === own && (top === workdir || !isWithin(home, top)));
  const settings = main?.settings ?? (program ? await readSettings(program).catch(() => []) : []);
  const controlPaths = await findControlPaths(guarded, unread.filter(isAround), settings, viewpoint);
  return {
    home,
    guarded,
    main,
    nested: read.filter((each) => !isAround(each)),
    settings,
    controlPaths,
    others,
    warnings,
  };
}

async function findControlPaths(
  guarded: HostRepository[],
  unread: Repository[],
  general: Setting[],
  { program, hostEnv, reach: { roots }, tree }: LookOptions,
): Promise<ControlPaths> {
  const dotGits = guarded.map(({ top }) => join(top, '.git'));
  const configFiles: string[] = [];
  const others = [
    ...dotGits.filter((path) => realPath(path) !== path || !statOf(path)?.isDirectory()),
    ...unread.flatMap(({ top, gitDir }) => [join(top, '.git'), ...controlPathsIn(gitDir, roots)]),
    ...guarded.flatMap(({ commonDir }) => hooksAt(join(commonDir, 'hooks'), roots)),
  ];
  for (const { settings, top } of [...guarded, { settings: general, top: undefined }]) {
    const named = program && (await controlPathsOf(settings, top, { program, hostEnv, roots }));
    configFiles.push(...(named?.configFiles ?? []));
    others.push(...(named?.others ?? []));
  }
  return { configFiles, others: [...others, ...hardLinksTo([...configFiles, ...others], tree)] };
}

/** Such a repository is not taken at its word: it could name another's history, or a file to show the sandbox. */
async function holdsPlant(
  { top, gitDir, commonDir }: Repository,
  others: OtherCommand[],
  program: GitProgram,
): Promise<boolean> {
  for (const { session } of others) {
    const exposed = [gitDir, commonDir].filter((path) => canWrite(session, path) && !isWithinAny(path, session.closed));
    const dotGit = join(top, '.git');
    if (exposed.length === 0 && !canWrite(session, dotGit)) continue;
    const places = { ...findGitPlaces(walk(exposed)), dotGits: [toRaw(dotGit)] };
    const isPlanted = plantedBy([session]);
    const parts = await partsIn(places, { program, baseline: session }, (part) => !isPlanted(part));
    if (parts.some((part) => part.kind !== 'beside a hook' && isPlanted(part))) return true;
  }
  return false;
}

/** A file that a guarded repository includes, and that another command's agent could make or replace. */
function mayBePlanted({ file }: Setting, repository: Repository, others: OtherCommand[]): boolean {
  const real = file && realPath(file);
  if (!real || isWithinAny(real, gitFoldersOf([repository]))) return false;
  return others.some(({ session }) => {
    const isGuarded = session.guarded.some(({ top }) => top === repository.top);
    const isIntact = session.controls.some((control) => control.real === real && !wasReplaced(control));
    return isGuarded && canWrite(session, real) && !isIntact;
  });
}

/** What to guard besides, when the sandbox gets the real git folders. */
export function sharedControlPaths(guarded: Repository[], reach: Reach): string[] {
  const gitDirs = gitFoldersOf(guarded);
  // Whole, or `git worktree prune` would remove those whose folders the sandbox does not see.
  const unseenWorktrees = gitDirs
    .flatMap((gitDir) => childrenOf(join(gitDir, 'worktrees')))
    .filter((record) => !gitDirs.includes(record) && !canWrite(reach, worktreeAt(record)?.top ?? '/'));
  return [...gitDirs.flatMap((gitDir) => controlPathsIn(gitDir, reach.roots)), ...unseenWorktrees];
}
