// A project in a temporary folder has one around it in the sandbox too, where `git worktree add ../x` would vanish.
// So the sandbox gets a folder of ours there, and the checkouts that the agent leaves in it are kept.
import { dirname, join } from 'node:path';
import { isWithin, quoted, shellWord } from '@llm-proxy/base';
import { throughNoLink } from '../files/links.ts';
import { fromRaw, toRaw } from '../files/raw-path.ts';
import { isDotGit, lstatOf, walk } from '../files/tree.ts';
import { moveTree, ownerOf, replaceText } from '../files/write.ts';
import { worktreeAt } from '../git/host-repository.ts';
import { readData } from '../guard/part.ts';
import { destinationOf, gitDirIn } from '../guard/pointers.ts';

export const besideFolder = (folder: string): string => join(folder, 'beside');

/** The worktrees at any depth in a folder, and the clones directly in it. Deeper repositories are a test suite's. */
function checkoutsLeftIn(root: string): string[] {
  const tops: string[] = [];
  const isCheckout = (folder: string): boolean => {
    const gitDir = gitDirIn(readData(`${folder}/.git`));
    if (gitDir !== undefined) return gitDir.startsWith('/');
    return (
      dirname(folder) === toRaw(root) && !!lstatOf(`${folder}/.git`)?.isDirectory() && !!lstatOf(`${folder}/.git/HEAD`)
    );
  };
  const skip = (folder: string, name: string): boolean => {
    const isFound = !isDotGit(name) && isCheckout(folder);
    if (isFound) tops.push(fromRaw(folder));
    return isFound || isDotGit(name);
  };
  walk([root], { force: true, skip });
  return tops;
}

/** Where those checkouts go among the run's kept work, by their paths in the sandbox. `target` is the temporary folder. */
export function planRescue(folder: string, target: string | undefined, kept: string): Map<string, string> {
  if (target === undefined) return new Map();
  const from = besideFolder(folder);
  const to = join(kept, `beside-${lstatOf(toRaw(folder))?.ino}`);
  // An earlier try may have moved some.
  const names = [from, to].flatMap((root) => checkoutsLeftIn(root).map((top) => top.slice(root.length)));
  return new Map(names.map((name) => [target + name, to + name]));
}

export function rescue(folder: string, target: string | undefined, rescued: Map<string, string>): void {
  for (const [was, now] of rescued)
    if (!lstatOf(toRaw(now))) moveTree(toRaw(besideFolder(folder) + was.slice(target?.length)), toRaw(now));
}

/** Tells each worktree's record where its folder is now, and returns the notes. Records may lie only in `gitFolders`. */
export function announceRescued(rescued: Map<string, string>, gitFolders: string[]): string[] {
  return [...rescued].map(([was, now]) => {
    const said = `${quoted(was)} would have gone with the sandbox, so it is kept as ${quoted(now)}.`;
    const written = gitDirIn(readData(toRaw(`${now}/.git`)));
    const record = written && destinationOf(written);
    if (!record) return said;
    const isStale =
      gitFolders.some((each) => isWithin(fromRaw(record), each)) && worktreeAt(fromRaw(record))?.top === was;
    if (isStale)
      throughNoLink(`${record}/gitdir`, (held) =>
        replaceText(held, toRaw(`${now}/.git\n`), { owner: ownerOf(record) }),
      );
    return `${said} To move it there: mv ${shellWord(now)} ${shellWord(was)} && git -C ${shellWord(was)} worktree repair`;
  });
}
