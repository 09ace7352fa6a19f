// Decides which repositories get a private git folder.
import { isWithin } from '@llm-proxy/base';
import { checkoutsOf, readWhole, type HostRepository, type WholeRepository } from '../git/host-repository.ts';
import type { GitProgram } from '../git/run-git.ts';
import { canBeShown } from '../git/settings.ts';

/**
 * A private folder is a mount, which cannot be removed. So a nested repository is given as it is, and judged afterwards,
 * unless its settings cannot be shown, or its git folder is not among the files that the sandbox has.
 */
export function needPrivateFolders(
  guarded: HostRepository[],
  nested: HostRepository[],
  isSeen: (path: string) => boolean,
): HostRepository[] {
  const chosen = [
    ...guarded,
    ...nested.filter(({ settings, commonDir }) => !canBeShown(settings) || !isSeen(commonDir)),
  ];
  // Checkouts that share a git folder, or have one inside the other's, are all private or all real.
  const areRelated = (a: HostRepository, b: HostRepository): boolean =>
    isWithin(a.commonDir, b.commonDir) || isWithin(b.commonDir, a.commonDir);
  for (const each of chosen)
    chosen.push(...nested.filter((other) => !chosen.includes(other) && areRelated(each, other)));
  return chosen;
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
