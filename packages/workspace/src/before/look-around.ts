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
import { canWrite, type WritableArea } from '../files/reach.ts';
import { walk, type Tree } from '../files/tree.ts';
import { readRepository, worktreeAt, type HostRepository } from '../git/host-repository.ts';
import { readSettings, repositoryAround, repositoryAt, type Repository, type Setting } from '../git/repository.ts';
import type { GitProgram } from '../git/run-git.ts';
import { gitFoldersOf, plantedBy } from '../guard/baseline.ts';
import { wasReplaced } from '../guard/control-files.ts';
import { controlPathsIn, controlPathsOf, hardLinksTo, hooksAt, type ControlPaths } from '../guard/control-paths.ts';
import { partsIn } from '../guard/disarm.ts';
import { dotGitsIn, findGitPlaces } from '../guard/git-places.ts';
import { commandsIn, isUnderWay, type OtherCommand } from '../store/manifest.ts';

export interface ScanOptions {
  program: GitProgram | undefined;
  hostEnv: Environment;
  workdir: string;
  reach: WritableArea;
  tree: Tree;
  /** The folder of all workspaces. */
  store: string;
}

export interface HostRepositories {
  home: string;
  /** The repositories that the working folder and the writable mounts lie in, or are the top of. */
  guarded: HostRepository[];
  /** The working folder's repository. */
  main: HostRepository | undefined;
  /** The checkouts further down in those mounts. */
  nested: HostRepository[];
  /** The settings that git obeys in the working folder. */
  settings: Setting[];
  /** The control files of the guarded repositories, and the user's global ones. */
  controlPaths: ControlPaths;
  /** The other commands that are writing some of these folders just now. */
  others: OtherCommand[];
  warnings: string[];
}

export async function readHostRepositories(options: ScanOptions): Promise<HostRepositories> {
  const { program, hostEnv, workdir, reach, tree, store } = options;
  const home = realPath(homeOf(hostEnv)) ?? homeOf(hostEnv);
  // The repository around a writable mount is read too, since its hooks may lie in the mount.
  const around = [workdir, ...reach.roots].flatMap((folder) => repositoryAround(folder) ?? []);
  const byTop = new Map([...around, ...repositoriesIn(tree)].map((each) => [each.top, each]));
  const others = commandsIn(store, [...reach.roots, ...around.map(({ top }) => top)]).filter(isUnderWay);

  const isAround = ({ top }: Repository): boolean => around.some((each) => each.top === top);
  const { read, unread, warnings } = await readRepositories([...byTop.values()], program, others, isAround);
  const guarded = read.filter(isAround);
  // A repository at or above the home, as for dotfiles, is given only when its top is the working folder itself.
  const workdirTop = repositoryAround(workdir)?.top;
  const main = guarded.find(({ top }) => top === workdirTop && (top === workdir || !isWithin(home, top)));
  const settings = main?.settings ?? (program ? await readSettings(program).catch(() => []) : []);
  const controlPaths = await findControlPaths(guarded, unread.filter(isAround), settings, options);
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

/** Leaves out a repository whose path is not UTF-8, since that path could not be passed to git. */
function repositoriesIn(tree: Tree): Repository[] {
  const dotGits = dotGitsIn(tree).filter((path) => toRaw(fromRaw(path)) === path);
  return dotGits.flatMap((path) => repositoryAt(dirname(fromRaw(path))) ?? []);
}

/** Of the repositories that cannot be read, only those that `isGuarded` accepts get a warning. */
async function readRepositories(
  repositories: Repository[],
  program: GitProgram | undefined,
  others: OtherCommand[],
  isGuarded: (repository: Repository) => boolean,
): Promise<{ read: HostRepository[]; unread: Repository[]; warnings: string[] }> {
  const unread: Repository[] = [];
  const warnings: string[] = [];
  const outcomes = await mapInBatches(repositories, async (repository) => {
    try {
      if (!program) throw new Error('git is not installed');
      if (await mayHoldPlantedFiles(repository, others, program)) {
        warnings.push(
          `Another command may have changed what git obeys in ${quoted(repository.top)}, so that gets no private git folder.`,
        );
        return [];
      }
      const read = await readRepository(program, repository);
      const settings = read.settings.filter((setting) => !mayBePlanted(setting, read, others));
      return [{ ...read, settings }];
    } catch (error) {
      unread.push(repository);
      if (isGuarded(repository))
        warnings.push(
          `The repository at ${quoted(repository.top)} cannot be read (${describeError(error)}), so the agent cannot use it.`,
        );
      return [];
    }
  });
  return { read: outcomes.flat(), unread, warnings };
}

async function findControlPaths(
  guarded: HostRepository[],
  unread: Repository[],
  general: Setting[],
  { program, hostEnv, reach: { roots }, tree }: ScanOptions,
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

/**
 * Whether another command's agent may have left control files in a repository. Such a repository is not trusted: its
 * files could point at another repository's history, or at any file, which we would then show to the sandbox.
 */
async function mayHoldPlantedFiles(
  { top, gitDir, commonDir }: Repository,
  others: OtherCommand[],
  program: GitProgram,
): Promise<boolean> {
  for (const { manifest } of others) {
    const exposed = [gitDir, commonDir].filter(
      (path) => canWrite(manifest, path) && !isWithinAny(path, manifest.closed),
    );
    const dotGit = join(top, '.git');
    if (exposed.length === 0 && !canWrite(manifest, dotGit)) continue;
    const places = { ...findGitPlaces(walk(exposed)), dotGits: [toRaw(dotGit)] };
    const isPlanted = plantedBy([manifest]);
    const parts = await partsIn(places, { program, baseline: manifest }, (part) => !isPlanted(part));
    if (parts.some((part) => part.kind !== 'beside a hook' && isPlanted(part))) return true;
  }
  return false;
}

/** Whether a setting comes from an included file that another command's agent could have made or replaced. */
function mayBePlanted({ file }: Setting, repository: Repository, others: OtherCommand[]): boolean {
  const real = file && realPath(file);
  if (!real || isWithinAny(real, gitFoldersOf([repository]))) return false;
  return others.some(({ manifest }) => {
    const isGuarded = manifest.guarded.some(({ top }) => top === repository.top);
    const isIntact = manifest.controls.some((control) => control.real === real && !wasReplaced(control));
    return isGuarded && canWrite(manifest, real) && !isIntact;
  });
}

/** The further paths to guard when the sandbox gets the real git folders. */
export function sharedControlPaths(guarded: Repository[], reach: WritableArea): string[] {
  const gitDirs = gitFoldersOf(guarded);
  // `git worktree prune` would remove the record of a worktree that the sandbox does not see, so all of it is guarded.
  const unseenWorktrees = gitDirs
    .flatMap((gitDir) => childrenOf(join(gitDir, 'worktrees')))
    .filter((record) => !gitDirs.includes(record) && !canWrite(reach, worktreeAt(record)?.top ?? '/'));
  return [...gitDirs.flatMap((gitDir) => controlPathsIn(gitDir, reach.roots)), ...unseenWorktrees];
}
