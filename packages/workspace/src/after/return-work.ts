// All that comes back from one private git folder besides its refs: new submodules, and a look at each new checkout.
import { toRaw } from '../files/raw-path.ts';
import type { UntrustedFolder } from '../files/untrusted-folder.ts';
import type { PrivateRepository } from '../git/private-repository.ts';
import { OWN_CHECKOUT } from '../git/private-state.ts';
import { ownerOf } from '../files/write.ts';
import { disarm } from '../guard/disarm.ts';
import { describeSetAside } from '../guard/move-aside.ts';
import type { Landing } from './landing.ts';
import { placeNewSubmodules } from './place-git-folder.ts';
import type { ReturnPlan } from './plan-return.ts';

export { bringBack } from './bring-back.ts';

/** `plan` is missing if the agent changed no ref, index or setting. Returns the notes. */
export async function finishReturn(
  { repository, agents, all }: { repository: PrivateRepository; agents: UntrustedFolder; all: PrivateRepository[] },
  plan: ReturnPlan | undefined,
  landing: Landing,
): Promise<string[]> {
  const checkouts = plan?.checkouts.flatMap(({ checkout, head }) =>
    head === undefined && checkout.hostHead === undefined ? [] : checkout,
  );
  const recordOf = (id: string): [string, string] => [id, `${repository.commonDir}/worktrees/${id}`];
  const gitDirs = new Map(
    checkouts?.map(({ id, gitDir }) => [id, gitDir]) ?? agents.foldersIn('worktrees').map(recordOf),
  );
  gitDirs.set(OWN_CHECKOUT, repository.gitDir);
  const access = plan?.access ?? { owner: ownerOf(toRaw(repository.commonDir)) };
  const { tops, notes } = await placeNewSubmodules({ repository, agents, all, gitDirs, access }, landing);

  // Only now does the `.git` of each of these lead to settings, which may name hooks among its files.
  const worktrees = checkouts?.filter(({ before, after }) => before?.gitFile !== after?.gitFile) ?? [];
  const dotGits = [...tops, ...worktrees.map(({ top }) => top)].map((top) => toRaw(`${top}/.git`));
  const { setAside, failures } = await disarm({ dotGits, gitFolders: [], tree: new Map() }, landing.guard);
  if (failures.length > 0) throw new Error(failures.join(' '));
  return [...notes, ...setAside.map(describeSetAside)];
}
