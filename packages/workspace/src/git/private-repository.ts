// The git folder that the sandbox gets in place of a real one: where it lies, and how it is mounted.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readSmallFile, realPath } from '@llm-proxy/base';
import { UntrustedFolder } from '../files/untrusted-folder.ts';
import { GIT_ROOT, type Mount } from '../request.ts';
import { objectFolders, type Repository } from './repository.ts';

/** A real repository and its private git folder. Stored in session.json, so the keys cannot change. */
export interface PrivateRepository extends Repository {
  /**
   * The name of its folder in the workspace's. That folder holds `git` for the sandbox, and `base`, an untouched twin.
   */
  name: string;
  objectFormat: string;
  /** What the sandbox sees of masked files, by their paths from the top. */
  masks: Record<string, string>;
  /** Of a submodule: the name of the repository in whose private folder it lies, and its path there. */
  parent?: { name: string; path: string };
  /** Of a nested repository, which the agent may move: its git folder's identity, by which it is found again. */
  identity?: string;
  /** Its private folder is not mounted, but is a `.git` in the copy. */
  isInCopy?: boolean;
}

/** A private folder that lies in a copy has a file of this name, which holds its repository's `name`. */
export const NAME_FILE = 'llm-proxy-name';

/**
 * The agent's git folder of each repository, by name, where that is still there. Parents must come first.
 * `inCopy` are the `.git` folders that were found in a copy.
 */
export function findPrivateFolders(
  repositories: PrivateRepository[],
  folder: string,
  inCopy = new Map<string, UntrustedFolder>(),
): Map<string, UntrustedFolder> {
  const found = new Map<string, UntrustedFolder>();
  for (const { name, parent, isInCopy } of repositories) {
    const mounted = parent
      ? found.get(parent.name)?.folder(parent.path)
      : new UntrustedFolder(join(folder, name, 'git'));
    const privateFolder = isInCopy ? inCopy.get(name) : mounted;
    if (privateFolder) found.set(name, privateFolder);
  }
  return found;
}

/** The real objects, read-only. */
export const borrowedBy = (repository: PrivateRepository): Mount[] =>
  objectFolders(repository).map((source, n) => ({
    source,
    target: `${GIT_ROOT}/${repository.name}/${n}/objects`,
    writable: false,
  }));

/** The real folders of objects, by their paths in a sandbox that mounts them. */
export const borrowedFolders = (repositories: PrivateRepository[]): Record<string, string> =>
  Object.fromEntries(repositories.flatMap(borrowedBy).map(({ source, target }) => [target, source]));

/** The private folder lies at the real one's path, so each `.git` file that leads there works on both sides. */
export function mountsOf(repository: PrivateRepository, folder: string, writable: boolean, emptyFile: string): Mount[] {
  const { top, gitDir, commonDir, name, parent, identity, isInCopy } = repository;
  const mounts = borrowedBy(repository);
  // An `alternates` file is masked: it names paths of the host, and each of those folders is mounted already.
  for (const { source, target } of [...mounts])
    if (readSmallFile(join(source, 'info/alternates')))
      mounts.push({ source: emptyFile, target: `${target}/info/alternates`, writable: false });
  // Git LFS looks for its own objects beside the borrowed ones.
  const lfs = realPath(join(commonDir, 'lfs/objects'));
  if (lfs) mounts.push({ source: lfs, target: `${GIT_ROOT}/${name}/0/lfs/objects`, writable: false });
  if (parent || isInCopy) return mounts;

  mounts.push({ source: join(folder, name, 'git'), target: gitDir, writable });
  if (identity === undefined && realPath(join(top, '.git')) !== gitDir) {
    const gitFile = join(folder, name, 'gitfile');
    writeFileSync(gitFile, `gitdir: ${gitDir}\n`);
    mounts.push({ source: gitFile, target: join(top, '.git'), writable: false });
  }
  return mounts;
}
