// Decides how the user's folders and repositories are given to a sandbox. Nothing is written here.
import { existsSync } from 'node:fs';
import { isWithin, isWithinAny, quoted, UsageError, type SecretCheck } from '@llm-proxy/base';
import { writableSources, type Mount, type WorkspaceRequest, type WorkspaceMode } from '../request.ts';
import { canWrite, type WritableArea } from '../files/reach.ts';
import { gitFoldersOf } from '../guard/baseline.ts';
import { realGit, type Repository } from '../git/repository.ts';
import { findGit, type GitProgram } from '../git/run-git.ts';
import { listOutside, type OutsideFiles } from '../git/sub-folder.ts';
import { findHidden } from './hide.ts';
import { readHostRepositories, type HostRepositories } from './look-around.ts';
import { commandsIn, copyFolder, isRunning, liveMarkIn, runOf, type Storage } from '../store/manifest.ts';
import { inCopy } from '../store/snapshot.ts';
import { planMasks, type Masks } from './plan-masks.ts';
import { shownBy, withoutFolders, type Survey } from './survey.ts';

export interface WorkspacePlan extends Masks {
  mode: WorkspaceMode;
  /** The sandbox cannot write the real folder, so its copy is to be applied when the command ends. */
  standsForLive: boolean;
  program: GitProgram | undefined;
  repositories: HostRepositories;
  project: Survey;
  /** The user's mounts, less any that would give a real git folder. */
  mounts: Mount[];
  /** The folders in the mounts that the sandbox does not see, those of `--hide` too. */
  hidden: string[];
  /** Present when the working folder lies below its repository's top. */
  outside: OutsideFiles | undefined;
}

export interface PlanOptions {
  project: Survey;
  hidden: string[];
  storage: Storage;
  checkSecrets: SecretCheck;
}

export async function planWorkspace(
  request: WorkspaceRequest,
  { project: surveyed, hidden: alwaysHidden, storage, checkSecrets }: PlanOptions,
): Promise<WorkspacePlan> {
  const { workdir, hostEnv } = request;
  const userHidden = findHidden(request, shownBy(surveyed, request.mounts));
  const project = withoutFolders(surveyed, userHidden.folders);
  const hidden = [...alwaysHidden, ...userHidden.folders];
  const reach = { roots: writableSources(request.mounts), hidden };
  const program = findGit(hostEnv, reach.roots);
  const repositories = await readHostRepositories({
    program,
    hostEnv,
    workdir,
    reach,
    tree: project.writable,
    store: storage.store,
  });
  const warnings = [...repositories.warnings, ...unfinishedWork(storage.store, reach.roots)];
  const mode = chooseMode(request, repositories.main !== undefined, storage, warnings);
  if (mode === 'copy' && !program)
    throw new UsageError(
      `${request.canMount ? '--workspace copy' : '--sandbox landlock'} needs the git program, for its copy. Install git.`,
    );

  const gitDirs = mode === 'shared' ? [] : gitFoldersOf(writableRepositories(repositories, reach));
  const mounts = request.mounts.filter(({ source, target }) => target === workdir || !isWithinAny(source, gitDirs));
  if (mounts.length < request.mounts.length)
    warnings.push('A --mount of the git folder was left out: the sandbox has a private one, in which git works.');

  const { main } = repositories;
  const isShown = (top: string): boolean =>
    request.canMount
      ? mounts.some(({ source, target }) => source === target && isWithin(top, source))
      : top === workdir;
  const outside =
    program && main && mode !== 'shared' && !isShown(main.top)
      ? await listOutside(realGit(program, main), main.top, workdir)
      : undefined;
  if (outside)
    warnings.push(
      `The other tracked files of ${quoted(outside.top)}, its installed dependencies and all its history are visible read-only.`,
    );
  if (outside?.hasMoreInstalled)
    warnings.push(
      'It has over 300 folders of dependencies, and the deepest are not shown. Start at its top, or --mount them.',
    );

  const masks = await planMasks(request, userHidden, {
    project: surveyed,
    outside,
    repositories,
    program,
    checkSecrets,
  });
  return {
    ...masks,
    mode,
    standsForLive: !request.canMount && wantsLive(request, storage),
    program,
    repositories,
    project,
    mounts,
    hidden,
    outside,
    warnings: [...warnings, ...masks.warnings],
  };
}

/**
 * The host's folders from which the sandbox may be shown anything: the user's mounts, and the repositories around them.
 */
export const rootsOf = ({ mounts, repositories }: WorkspacePlan): string[] => [
  ...mounts.map(({ source }) => source),
  ...repositories.guarded.map(({ top }) => top),
  ...gitFoldersOf(repositories.guarded),
];

/** The working folder's path as the command sees it. */
export function workdirInSandbox(
  { workdir, canMount }: WorkspaceRequest,
  plan: WorkspacePlan,
  storage: Storage,
): string {
  return canMount ? workdir : inCopy(copyFolder(storage), { top: plan.repositories.main?.top ?? workdir }, workdir);
}

function chooseMode(
  request: WorkspaceRequest,
  hasRepository: boolean,
  storage: Storage,
  warnings: string[],
): WorkspaceMode {
  if (!request.canMount && request.workspace === 'shared')
    warnings.push('Landlock cannot guard the real folder, so --workspace shared works as live does.');
  if (!request.canMount) return 'copy';
  // A run that has a copy goes on in it.
  const wanted = request.workspace ?? (existsSync(copyFolder(storage)) ? 'copy' : 'live');
  if (wanted === 'copy' && !request.canMoveMounts)
    throw new UsageError('Firejail cannot mount a copy in place of the folder. Use --sandbox bwrap, docker or podman.');
  if (wanted === 'copy' && !writableSources(request.mounts).includes(request.workdir)) return 'live';
  if (wanted !== 'live' || request.canMoveMounts) return wanted;
  if (hasRepository)
    warnings.push(
      'Firejail cannot give the agent a private git folder, so this is --workspace shared, which guards less. --sandbox bwrap can.',
    );
  return 'shared';
}

/** Work that was left for review must not be applied along with another command's. */
function wantsLive({ workspace }: WorkspaceRequest, storage: Storage): boolean {
  const folder = copyFolder(storage);
  if (!existsSync(folder)) return workspace !== 'copy';
  const isLive = existsSync(liveMarkIn(folder));
  if (workspace === undefined || isLive === (workspace !== 'copy')) return isLive;
  throw new UsageError(
    'This run has a copy that was made with another --workspace. Apply or discard it first, or use another run.',
  );
}

const writableRepositories = ({ guarded, main }: HostRepositories, reach: WritableArea): Repository[] =>
  guarded.filter((each) => each === main || canWrite(reach, each.top));

function unfinishedWork(store: string, roots: string[]): string[] {
  return commandsIn(store, roots).flatMap(({ folder, manifest }) => {
    return isRunning(folder, manifest)
      ? []
      : `A command of ${runOf(folder)} was cut off in this folder, and its work in git has not come back. Run apply or discard for it.`;
  });
}
