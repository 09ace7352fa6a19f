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
 * A private folder is a mount, which cannot be removed. So a nested repository is given as it is, and judged afterwards,
 * unless its settings cannot be shown or a part of it lies out of the sandbox's sight.
 */
export function needPrivateFolders(
  guarded: HostRepository[],
  nested: HostRepository[],
  isSeen: (path: string) => boolean,
): HostRepository[] {
  const isSeenWhole = (repository: HostRepository): boolean => {
    // `git worktree prune` would remove the record of a worktree whose folder it does not see.
    const worktrees = worktreesOf(repository.commonDir).flatMap(({ top }) => (existsSync(top) ? top : []));
    return [...objectFolders(repository), ...worktrees].every(isSeen);
  };
  const chosen = new Set([...guarded, ...nested.filter((each) => !canBeShown(each.settings) || !isSeenWhole(each))]);
  // Checkouts that share a git folder, or have one inside the other's, are all private or all real.
  // The loop also visits those that it adds.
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
  for (const repository of repositories.toSorted((a, b) => a.gitDir.length - b.gitDir.length)) {
    const isPartOfOne = wholes.flatMap(checkoutsOf).some(({ gitDir }) => gitDir === repository.gitDir);
    if (!isPartOfOne) wholes.push(await readWhole(program, repository, isSeen));
  }
  return wholes;
}
