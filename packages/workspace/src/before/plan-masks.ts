// Decides which of the project's files the sandbox sees masked: those of --hide, and `.env` files that hold a secret.
import { join, relative } from 'node:path';
import { isWithin, isWithinAny, quoted, realPath, type SecretCheck } from '@llm-proxy/base';
import { foldersAbove, fromRaw } from '../files/raw-path.ts';
import { walk } from '../files/tree.ts';
import { realGit } from '../git/repository.ts';
import type { GitProgram } from '../git/run-git.ts';
import type { OutsideFiles } from '../git/sub-folder.ts';
import { maskEnvFiles } from '../guard/masks.ts';
import type { WorkspaceRequest } from '../request.ts';
import { findHidden, pathsOf, type UserHidden } from './hide.ts';
import type { HostRepositories } from './look-around.ts';
import { isEnvFile, shownBy, type Survey } from './survey.ts';

export interface MaskInputs {
  project: Survey;
  outside: OutsideFiles | undefined;
  repositories: HostRepositories;
  program: GitProgram | undefined;
  checkSecrets: SecretCheck;
}

export interface Masks {
  /** The mask's text by real path. It has the tracked files of a hidden folder too, so that git leaves them alone. */
  maskTexts: Map<string, string>;
  userHidden: Omit<UserHidden, 'warnings'>;
  warnings: string[];
}

/** `inMounts` is what --hide matches in the user's mounts. A sub-folder's repository shows more than those. */
export async function planMasks(request: WorkspaceRequest, inMounts: UserHidden, inputs: MaskInputs): Promise<Masks> {
  const { project, outside, checkSecrets } = inputs;
  const shownOutside = outside ? pathsOutside(outside) : [];
  const mounted = shownBy(project, request.mounts);
  const hidden = outside
    ? findHidden(request, {
        roots: [...mounted.roots, outside.top],
        paths: () => [...mounted.paths(), ...shownOutside],
      })
    : inMounts;

  const isHidden = (path: string): boolean => isWithinAny(realPath(path) ?? path, [...hidden.files, ...hidden.folders]);
  const envFiles = [...project.envFiles, ...shownOutside.filter(isEnvFile)].filter((path) => !isHidden(path));
  const maskTexts = await maskEnvFiles(envFiles, checkSecrets);
  const warnings = [...(await describeMasks([...maskTexts.keys()], inputs)), ...hidden.warnings];
  for (const path of [...hidden.files, ...(await trackedIn(hidden.folders, inputs))]) maskTexts.set(path, '');
  return { maskTexts, userHidden: hidden, warnings };
}

/** As under a mount, `node_modules` is not searched. */
function pathsOutside({ top, tracked, installed }: OutsideFiles): string[] {
  const onHost = (path: string): string => join(top, fromRaw(path));
  const searched = installed.filter((path) => !path.endsWith('node_modules')).map(onHost);
  const named = new Set([...tracked, ...tracked.flatMap(foldersAbove), ...installed]);
  return [...[...named].map(onHost), ...pathsOf(walk(searched, { skip: (_folder, name) => name === 'node_modules' }))];
}

async function trackedIn(folders: string[], { repositories, program }: MaskInputs): Promise<string[]> {
  const tracked: string[] = [];
  for (const repository of [...repositories.guarded, ...repositories.nested]) {
    const inside = folders
      .filter((folder) => isWithin(folder, repository.top))
      .map((folder) => relative(repository.top, folder));
    if (!program || inside.length === 0) continue;
    const git = realGit(program, repository).with({ GIT_LITERAL_PATHSPECS: '1' });
    for (const path of await git.lines(['ls-files', '-z', '--', ...inside], '', '\0'))
      tracked.push(join(repository.top, fromRaw(path)));
  }
  return tracked;
}

async function describeMasks(
  paths: string[],
  { repositories: { main }, program, checkSecrets: check }: MaskInputs,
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
