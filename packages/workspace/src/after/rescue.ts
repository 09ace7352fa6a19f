// Keeps the checkouts that the agent made in folders which only the sandbox has.
// There are two such folders: the private git folder, and the folder that the sandbox gets in place of a temporary
// folder around the project, where `git worktree add ../x` writes.
import { dirname, join } from 'node:path';
import { isWithinAny, quoted, shellWord, statOf } from '@llm-proxy/base';
import { withoutFollowingLinks } from '../files/links.ts';
import { fromRaw, toRaw, type RawPath } from '../files/raw-path.ts';
import { isDotGit, lstatOf, walk } from '../files/tree.ts';
import type { UntrustedFolder } from '../files/untrusted-folder.ts';
import { chownTree, moveTree, ownerOf, replaceText } from '../files/write.ts';
import { worktreeAt } from '../git/host-repository.ts';
import type { PrivateRepository } from '../git/private-repository.ts';
import { readData } from '../guard/part.ts';
import { destinationOf, gitDirIn } from '../guard/pointers.ts';

/** By the checkout's path in the sandbox: where it lies now, and where it is kept. */
export type Rescued = Map<string, { source: string; kept: string }>;

export const tempParentIn = (folder: string): string => join(folder, 'temp-parent');

export const keptPaths = (rescued: Rescued): string[] => [...rescued.values()].map(({ kept }) => kept);

/** The worktrees at any depth in a folder, and the clones directly in it. Deeper clones are taken for test data. */
function checkoutsLeftIn(root: string): string[] {
  const tops: string[] = [];
  const isCheckout = (folder: RawPath): boolean => {
    const gitDir = gitDirIn(readData(`${folder}/.git`));
    if (gitDir !== undefined) return gitDir.startsWith('/');
    const hasGitFolder = !!lstatOf(`${folder}/.git`)?.isDirectory() && !!lstatOf(`${folder}/.git/HEAD`);
    return hasGitFolder && dirname(folder) === toRaw(root);
  };
  const skip = (folder: RawPath, name: RawPath): boolean => {
    const isFound = !isDotGit(name) && isCheckout(folder);
    if (isFound) tops.push(fromRaw(folder));
    return isFound || isDotGit(name);
  };
  walk([root], { force: true, skip });
  return tops;
}

/** `folder` is the workspace's, and `privateFolders` has each repository's private folder by its name. */
export function planRescue(
  folder: string,
  { tempParent, repositories }: { tempParent?: string; repositories: PrivateRepository[] },
  privateFolders: Map<string, UntrustedFolder>,
  keptFolder: string,
): Rescued {
  const roots = new Map(tempParent === undefined ? [] : [[tempParent, tempParentIn(folder)]]);
  for (const { name, gitDir, parent } of repositories) {
    const privateFolder = privateFolders.get(name);
    if (!parent && privateFolder?.folder('worktrees')) roots.set(gitDir, privateFolder.path);
  }
  const rescued: Rescued = new Map();
  for (const [inSandbox, root] of roots) {
    const keptRoot = join(keptFolder, `checkouts-${lstatOf(toRaw(root))?.ino}`);
    // An earlier try may have moved some.
    const names = [root, keptRoot].flatMap((each) => checkoutsLeftIn(each).map((top) => top.slice(each.length)));
    for (const name of names) rescued.set(inSandbox + name, { source: root + name, kept: keptRoot + name });
  }
  return rescued;
}

/**
 * Moves the checkouts to where they are kept. They go to the owner of `project`,
 * as a container may run as another user.
 */
export function rescue(rescued: Rescued, project: string): void {
  for (const { source, kept } of rescued.values()) {
    if (!lstatOf(toRaw(kept))) moveTree(toRaw(source), toRaw(kept));
    const owner = statOf(project);
    if (owner) chownTree(kept, owner);
  }
}

/** Points each rescued worktree's record at its new folder, and returns the notes. Writes only inside `gitFolders`. */
export function announceRescued(rescued: Rescued, gitFolders: string[]): string[] {
  return [...rescued].map(([was, { kept }]) => {
    const note = `${quoted(was)} would have gone with the sandbox, so it is kept as ${quoted(kept)}.`;
    const written = gitDirIn(readData(toRaw(`${kept}/.git`)));
    const record = written && destinationOf(written);
    if (!record) return note;
    if (isWithinAny(fromRaw(record), gitFolders) && worktreeAt(fromRaw(record))?.top === was) {
      const access = { owner: ownerOf(record) };
      withoutFollowingLinks(`${record}/gitdir`, (held) => replaceText(held, toRaw(`${kept}/.git\n`), access));
    }
    const move = `mkdir -p ${shellWord(dirname(was))} && mv -T ${shellWord(kept)} ${shellWord(was)}`;
    return `${note} To move it there: ${move} && git -C ${shellWord(was)} worktree repair`;
  });
}
