// Tells cheaply whether git has changed a git folder. Git replaces files by renaming, which changes their folder's
// time.
import { basename } from 'node:path';
import { toRaw, type RawPath } from '../files/raw-path.ts';
import { lstatOf } from '../files/tree.ts';
import type { UntrustedFolder } from '../files/untrusted-folder.ts';
import { OPERATION_FOLDERS } from '../git/operation.ts';

// The paths that are polled. The git folder itself is not among them: even `git status` changes its time, with a lock.
const OF_A_CHECKOUT = [
  'HEAD',
  'index',
  'logs/HEAD',
  'reftable',
  'MERGE_HEAD',
  'CHERRY_PICK_HEAD',
  'REVERT_HEAD',
  ...OPERATION_FOLDERS,
];
const OF_A_REPOSITORY = ['config', 'packed-refs', 'shallow', 'logs/refs/stash', 'worktrees'];
const OF_A_WORKTREE = ['gitdir', 'locked'];

export interface FolderStamp {
  /** Differs after any change. */
  stamp: string;
  /** When the last change was made. */
  newestMs: number;
}

export class GitFolderWatch {
  private paths: RawPath[] = [];
  private lastStamp = '';

  /** `open` gives the folder that holds the refs. */
  constructor(private readonly open: () => UntrustedFolder) {}

  /** How many paths each poll reads. */
  get pathCount(): number {
    return this.paths.length;
  }

  poll(): FolderStamp {
    const current = this.stampPaths();
    if (current.stamp === this.lastStamp && this.paths.length > 0) return current;
    // A change may have made new folders to poll.
    this.paths = this.findPaths();
    const withNewPaths = this.stampPaths();
    this.lastStamp = withNewPaths.stamp;
    return withNewPaths;
  }

  /** Whether git holds a lock on HEAD, an index or a ref there. */
  isLocked(): boolean {
    const folder = this.open();
    const checkouts = ['.', ...folder.foldersIn('worktrees').map((id) => toRaw(`worktrees/${id}`))];
    const names = checkouts.flatMap((each) => folder.entries(each).map(({ name }) => name));
    const isLock = (name: string): boolean => /^(index|HEAD|packed-refs|config|shallow)\.lock$/.test(name);
    return names.some(isLock) || folder.list('refs').some((path) => basename(path).endsWith('.lock'));
  }

  private findPaths(): RawPath[] {
    const folder = this.open();
    const worktrees = folder.foldersIn('worktrees').map((id) => toRaw(`worktrees/${id}/`));
    const names = [
      ...OF_A_REPOSITORY,
      ...folder.walk('refs').folders,
      ...['', ...worktrees].flatMap((prefix) => OF_A_CHECKOUT.map((name) => prefix + name)),
      ...worktrees.flatMap((prefix) => OF_A_WORKTREE.map((name) => prefix + name)),
    ];
    return names.map((name) => `${toRaw(folder.path)}/${name}`);
  }

  private stampPaths(): FolderStamp {
    let stamp = '';
    let newestMs = 0;
    for (const path of this.paths) {
      const stats = lstatOf(path);
      stamp += stats ? `${stats.ino} ${stats.size} ${stats.mtimeMs},` : ',';
      newestMs = Math.max(newestMs, stats?.ctimeMs ?? 0);
    }
    return { stamp, newestMs };
  }
}
