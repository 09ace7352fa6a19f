// Decides which repositories get a private git folder.
import { existsSync } from 'node:fs';
import { isWithin } from '@llm-proxy/base';
import {
  checkoutsOf,
  readWhole,
  worktreesOf,
  type HostRepository,
  type WholeRepository,
} from '../git/host-repository.ts';
import { objectFolders } from '../git/repository.ts';
import type { GitProgram } from '../git/run-git.ts';
import { canBeShown } from '../git/settings.ts';

/**
 * A private folder is a mount, which cannot be removed. So the sandbox gets a nested repository's real git folder,
 * which is disarmed afterwards, unless its settings cannot be shown or the sandbox does not see all of its objects and
 * worktrees.
 */
export function needPrivateFolders(
  guarded: HostRepository[],
  nested: HostRepository[],
  isSeen: (path: string) => boolean,
  userHidden: string[],
): HostRepository[] {
  const isSeenWhole = (repository: HostRepository): boolean => {
    // `git worktree prune` would remove the record of a worktree whose folder it does not see.
    const worktrees = worktreesOf(repository.commonDir).flatMap(({ top }) => (existsSync(top) ? top : []));
    return [...objectFolders(repository), ...worktrees].every(isSeen);
  };
  // Only in a private git folder can git be told to leave a hidden file alone.
  const hidesFiles = ({ top }: HostRepository): boolean => userHidden.some((path) => isWithin(path, top));
  const cannotBeShared = nested.filter((each) => !canBeShown(each.settings) || !isSeenWhole(each) || hidesFiles(each));
  const chosen = new Set([...guarded, ...cannotBeShared]);
  // Checkouts that share a git folder, or have one inside the other's, are all private or all real.
  // The loop also visits the repositories that it adds.
  for (const { commonDir } of chosen)
    for (const other of nested)
      if (isWithin(commonDir, other.commonDir) || isWithin(other.commonDir, commonDir)) chosen.add(other);
  return [...chosen];
}

/** A worktree or a submodule is part of its repository's private folder, and gets none of its own. */
export async function withTheirCheckouts(
  program: GitProgram,
  repositories: HostRepository[],
  isSeen: (top: string) => boolean,
): Promise<WholeRepository[]> {
  const wholes: WholeRepository[] = [];
  const outermostFirst = repositories.toSorted((a, b) => a.gitDir.length - b.gitDir.length);
  for (const repository of outermostFirst) {
    const isPartOfOne = wholes.flatMap(checkoutsOf).some(({ gitDir }) => gitDir === repository.gitDir);
    if (!isPartOfOne) wholes.push(await readWhole(program, repository, isSeen));
  }
  return wholes;
}
