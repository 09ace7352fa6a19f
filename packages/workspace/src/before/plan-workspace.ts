// Decides how the user's folders and repositories are given to a sandbox. Nothing is written here.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { isWithin, isWithinAny, quoted, realPath, UsageError, type SecretCheck } from '@llm-proxy/base';
import { writableSources, type Mount, type WorkspaceRequest, type WorkspaceMode } from '../request.ts';
import { fromRaw } from '../files/raw-path.ts';
import { canWrite, type WritableArea } from '../files/reach.ts';
import { gitFoldersOf } from '../guard/baseline.ts';
import { realGit, type Repository } from '../git/repository.ts';
import { findGit, type GitProgram } from '../git/run-git.ts';
import { listOutside, type OutsideFiles } from '../git/sub-folder.ts';
import { maskEnvFiles } from '../guard/masks.ts';
import { findHidden } from './hide.ts';
import { readHostRepositories, type HostRepositories } from './look-around.ts';
import { commandsIn, copyFolder, isRunning, runOf, type Storage } from '../store/manifest.ts';
import { isEnvFile, type Survey } from './survey.ts';

export interface WorkspacePlan {
  mode: WorkspaceMode;
  program: GitProgram | undefined;
  repositories: HostRepositories;
  project: Survey;
  /** The user's mounts, less any that would give a real git folder. */
  mounts: Mount[];
  hidden: string[];
  /** Present when the working folder lies below its repository's top. */
  outside: OutsideFiles | undefined;
  /** By real path, the mask's text for each `.env` file that holds a secret, and for each file of `--hide`. */
  maskTexts: Map<string, string>;
  /** The real paths that `--hide` names. */
  hiddenFiles: string[];
  maskedFolders: string[];
  warnings: string[];
}

export interface PlanOptions {
  project: Survey;
  hidden: string[];
  storage: Storage;
  checkSecrets: SecretCheck;
}

export async function planWorkspace(
  request: WorkspaceRequest,
  { project, hidden, storage, checkSecrets }: PlanOptions,
): Promise<WorkspacePlan> {
  const { workdir, hostEnv } = request;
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
    throw new UsageError('--workspace copy needs the git program, for its patch. Install git.');

  const gitDirs = mode === 'shared' ? [] : gitFoldersOf(writableRepositories(repositories, reach));
  const mounts = request.mounts.filter(({ source, target }) => target === workdir || !isWithinAny(source, gitDirs));
  if (mounts.length < request.mounts.length)
    warnings.push('A --mount of the git folder was left out: the sandbox has a private one, in which git works.');

  const { main } = repositories;
  const isShown = (top: string): boolean =>
    mounts.some(({ source, target }) => source === target && isWithin(top, source));
  const outside =
    program && main && mode !== 'shared' && !isShown(main.top)
      ? await listOutside(realGit(program, main), main.top, workdir)
      : undefined;
  if (outside)
    warnings.push(
      `The other tracked files of ${quoted(outside.top)}, its installed dependencies and all its history are visible read-only.`,
    );

  const trackedEnvFiles = outside?.tracked.filter(isEnvFile).map((path) => join(outside.top, fromRaw(path))) ?? [];
  const toHide = findHidden(request, project, outside, mode !== 'shared');
  const envFiles = [...project.envFiles, ...trackedEnvFiles].filter(
    (path) => !toHide.files.includes(realPath(path) ?? path),
  );
  const maskTexts = await maskEnvFiles(envFiles, checkSecrets);
  warnings.push(...(await describeMasks([...maskTexts.keys()], repositories, program, checkSecrets)));
  for (const path of toHide.files) maskTexts.set(path, '');
  warnings.push(...toHide.warnings);
  const { files: hiddenFiles, folders: maskedFolders } = toHide;
  return {
    mode,
    program,
    repositories,
    project,
    mounts,
    hidden,
    outside,
    maskTexts,
    hiddenFiles,
    maskedFolders,
    warnings,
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

function chooseMode(
  request: WorkspaceRequest,
  hasRepository: boolean,
  storage: Storage,
  warnings: string[],
): WorkspaceMode {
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

const writableRepositories = ({ guarded, main }: HostRepositories, reach: WritableArea): Repository[] =>
  guarded.filter((each) => each === main || canWrite(reach, each.top));

function unfinishedWork(store: string, roots: string[]): string[] {
  return commandsIn(store, roots).flatMap(({ folder, manifest }) => {
    return isRunning(folder, manifest)
      ? []
      : `A command of ${runOf(folder)} was cut off in this folder, and its work in git has not come back. Run apply or discard for it.`;
  });
}

async function describeMasks(
  paths: string[],
  { main }: HostRepositories,
  program: GitProgram | undefined,
  check: SecretCheck,
): Promise<string[]> {
  const isSecretInGit = async (path: string): Promise<boolean> => {
    if (!program || !main || !isWithin(path, main.top)) return false;
    const indexEntry = `:0:${path.slice(main.top.length + 1)}`;
    const git = realGit(program, main);
    const staged = await git.run(['cat-file', 'blob', indexEntry]).catch(() => '');
    if (!staged) return false;
    const [holdsSecret = false] = await check([staged]);
    return holdsSecret;
  };
  const messages: string[] = [];
  for (const path of paths) {
    const isInGit = await isSecretInGit(path);
    const warning = isInGit ? ' But it is in git too, where the agent can read it: change the key.' : '';
    messages.push(`${quoted(path)} holds a secret, for which the agent sees a placeholder.${warning}`);
  }
  return messages;
}
