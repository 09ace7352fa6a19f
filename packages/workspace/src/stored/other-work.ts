// Whether a copy holds work that a new branch does not, so that it has to be kept.
import { isDeepStrictEqual } from 'node:util';
import { commitOf, type GitWork } from '../after/read-work.ts';
import { planRescue } from '../after/rescue.ts';
import { stashChanges } from '../after/write-refs.ts';
import { isAncestor, treeOfCommit } from '../git/commits.ts';
import { submoduleFolders } from '../git/host-repository.ts';
import { OWN_CHECKOUT, type PrivateState } from '../git/private-state.ts';
import { keptFolder } from '../store/manifest.ts';
import type { StoredCopy } from './apply-copy.ts';

/** `work` is that of the working folder's repository, and `tip` is the new branch's commit. */
export async function holdsOtherWork(copy: StoredCopy, work: GitWork, tip: string | undefined): Promise<boolean> {
  const { folder, manifest, storage } = copy;
  const { repository, before, after, privateFolder } = work;
  const worktrees = ({ checkouts }: PrivateState): unknown => [...checkouts].filter(([id]) => id !== OWN_CHECKOUT);
  const submodules = manifest.repositories.flatMap(({ parent }) =>
    parent?.name === repository.name ? parent.path : [],
  );
  const isChanged = (other: GitWork): boolean =>
    !isDeepStrictEqual(other.before, other.after) ||
    [...other.indexes.values()].some(({ changed }) => changed.length > 0);
  return (
    (await hasOtherRefs(work, tip)) ||
    (await hasOnlyStagedContent(work, tip)) ||
    stashChanges(before, after).added.length > 0 ||
    !isDeepStrictEqual(worktrees(before), worktrees(after)) ||
    submoduleFolders(privateFolder).some((path) => !submodules.includes(path)) ||
    copy.work.works.some((each) => each.repository.name !== repository.name && isChanged(each)) ||
    copy.work.newGitFolders.length > 0 ||
    planRescue(folder, manifest, copy.work.folders, keptFolder(storage)).size > 0
  );
}

/** The new branch stands for the branches that the agent began and ended on, if it has their commits. */
async function hasOtherRefs({ before, after, quarantine }: GitWork, tip: string | undefined): Promise<boolean> {
  const heads = [before, after].map(({ checkouts }) => checkouts.get(OWN_CHECKOUT)?.head);
  for (const [name, id] of after.refs) {
    if (before.refs.get(name) === id || name.startsWith('refs/remotes/') || name === 'refs/stash') continue;
    if (!heads.includes(`ref: ${name}`) || !tip || !(await isAncestor(quarantine, id, tip))) return true;
  }
  return false;
}

/** Whether the index holds a version of a file that is neither in the agent's last commit nor on the new branch. */
async function hasOnlyStagedContent(work: GitWork, tip: string | undefined): Promise<boolean> {
  const index = work.indexes.get(OWN_CHECKOUT);
  if (!index || index.changed.length === 0) return false;
  const differingFrom = async (commit: string | undefined): Promise<Set<string>> => {
    const diff = ['diff-index', '--cached', '--ita-invisible-in-index', '--diff-filter=d', '--name-only', '-z'];
    return new Set(await index.git.lines([...diff, await treeOfCommit(work.quarantine, commit)], '', '\0'));
  };
  const [fromHead, fromTip] = await Promise.all([commitOf(work.after, OWN_CHECKOUT), tip].map(differingFrom));
  return index.changed.some((path) => fromHead?.has(path) && fromTip?.has(path));
}
