// Lists a copy's files by their content, with git's index as the list.
import { copyFileSync, existsSync, rmSync, statSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { idOf, readIndex, type Index } from '../git/index-entries.ts';
import { typesOf } from '../git/objects.ts';
import { fromRaw, toRaw, type RawPath } from '../files/raw-path.ts';
import { filesOf, isDotGit, lstatOf, walk, type Tree } from '../files/tree.ts';
import { ignoredAmong } from '../git/ignored.ts';
import { objectFolders } from '../git/repository.ts';
import { linesOf, type Git, type GitProgram } from '../git/run-git.ts';
import { alternatesEnv, sterileGit } from '../git/sterile.ts';
import { dotGitsIn, removeBlockingFifos } from '../guard/git-places.ts';
import { readData } from '../guard/part.ts';
import { gitDirIn } from '../guard/pointers.ts';
import type { CopyManifest } from './manifest.ts';

export const treeOf = (folder: string): string => join(folder, 'tree');

/** Where a path of the host lies in the copy. */
export const inCopy = (folder: string, { top }: Pick<CopyManifest, 'top'>, path: string): string =>
  treeOf(folder) + path.slice(top.length);

/** The working folder's copy, outside git's folders. */
export function walkCopy(folder: string, manifest: CopyManifest): Tree {
  const tree = walk([inCopy(folder, manifest, manifest.workdir)], {
    force: true,
    skip: (_path, name) => isDotGit(name),
  });
  removeBlockingFifos(tree);
  return tree;
}

/** The text of each `.git` file in the copy, by its path from the top. */
export function gitFilesIn(folder: string, tree: Tree): Map<RawPath, string> {
  const root = toRaw(treeOf(folder));
  const texts = dotGitsIn(tree).map((path) => [path.slice(root.length + 1), readData(path) ?? ''] as const);
  return new Map(texts.filter(([path, text]) => /(^|\/)\.git$/.test(path) && gitDirIn(text) !== undefined));
}

/** The nested checkouts, deepest first. Each is relative to the copy's top, and ends in a slash. */
export function checkoutsIn(folder: string, tree: Tree): RawPath[] {
  const root = toRaw(treeOf(folder));
  const isCheckout = (dotGit: RawPath): boolean =>
    lstatOf(dotGit)?.isDirectory() ? !!lstatOf(`${dotGit}/HEAD`) : gitDirIn(readData(dotGit)) !== undefined;
  const tops = dotGitsIn(tree)
    .filter(isCheckout)
    .map((path) => path.slice(root.length + 1, -'.git'.length));
  return tops.filter((top) => top !== '' && toRaw(fromRaw(top)) === top).sort((a, b) => b.length - a.length);
}

/** The sterile repository that keeps what a patch needs and the user's repository does not have. */
export class Snapshots {
  /** Does not borrow the user's objects: asked to write an object that it borrows, git would touch the user's file. */
  readonly writer: Git;
  readonly reader: Git;
  readonly home: string;

  constructor(
    program: GitProgram,
    private readonly folder: string,
    private readonly manifest: CopyManifest,
  ) {
    this.home = join(folder, 'snapshots');
    const same = manifest.repositories.filter(({ objectFormat }) => objectFormat === manifest.objectFormat);
    this.writer = sterileGit(program, this.home, manifest.objectFormat).with({ GIT_WORK_TREE: treeOf(folder) });
    this.reader = this.writer.with(alternatesEnv(same.flatMap(objectFolders)));
  }

  read(name: string): Promise<Index> {
    return readIndex(this.indexNamed(name), this.manifest.objectFormat);
  }

  /** Lists the files that git does not ignore, and those that are `tracked` all the same. Paths are from the top. */
  async take(name: string, tree: Tree, tracked: Set<RawPath>, from?: string): Promise<Index> {
    const root = toRaw(treeOf(this.folder));
    const masked = new Set(this.manifest.masked.map((path) => toRaw(path.slice(this.manifest.top.length + 1))));
    const files = [...filesOf(tree)]
      .map((path) => path.slice(root.length + 1))
      .filter((path) => !masked.has(path) && !/(^|\/)\.git$/i.test(path));

    const earlier = from ? await this.startFrom(from, name) : new Map<RawPath, string>();
    const isListed = (path: RawPath): boolean => tracked.has(path) || earlier.has(path);
    const ignored = await this.ignoredByTheirCheckouts(
      files.filter((path) => !isListed(path)),
      checkoutsIn(this.folder, tree),
    );
    const present = new Set(files.filter((path) => !ignored.has(path)));
    const gone = [...earlier.keys()].filter((path) => !present.has(path));

    const git = this.indexNamed(name);
    if (gone.length > 0) await git.run(['update-index', '--force-remove', '-z', '--stdin'], linesOf(gone, '\0'));
    // Sorted as the index is, so that git appends each entry instead of inserting it.
    await git.run(
      ['update-index', '--add', '--replace', '--info-only', '-z', '--stdin'],
      linesOf([...present].sort(), '\0'),
    );
    const index = await this.read(name);
    await this.store([...index].filter(([path, entry]) => earlier.get(path) !== entry));
    return index;
  }

  /** A checkout goes by its own ignores, so the work in one is listed even where the repository around ignores it. */
  private async ignoredByTheirCheckouts(paths: RawPath[], checkouts: RawPath[]): Promise<Set<RawPath>> {
    const byPrefix = new Map<RawPath, RawPath[]>();
    for (const path of paths) {
      const prefix = checkouts.find((each) => path.startsWith(each)) ?? '';
      if (!byPrefix.has(prefix)) byPrefix.set(prefix, []);
      byPrefix.get(prefix)?.push(path.slice(prefix.length));
    }
    const ignored = new Set<RawPath>();
    for (const [prefix, names] of byPrefix) {
      const git = this.writer.with({ GIT_WORK_TREE: join(treeOf(this.folder), fromRaw(prefix)) });
      for (const name of await ignoredAmong(git, names)) ignored.add(prefix + name);
    }
    return ignored;
  }

  /** Starts an index as a copy of an earlier one. With its times, git reads only the files that were written since. */
  private startFrom(from: string, name: string): Promise<Index> {
    const source = join(this.home, from);
    const target = join(this.home, name);
    rmSync(target, { force: true });
    if (existsSync(source)) {
      copyFileSync(source, target);
      utimesSync(target, statSync(source).atime, statSync(source).mtime);
    }
    return this.read(from);
  }

  private async store(entries: [RawPath, string][]): Promise<void> {
    const present = await typesOf(
      this.reader,
      entries.map(([, entry]) => idOf(entry)),
    );
    const lacking = entries.flatMap(([path, entry]) => (present.has(idOf(entry)) ? [] : path));
    if (lacking.length > 0)
      await this.emptyIndex().run(['update-index', '--add', '-z', '--stdin'], linesOf(lacking, '\0'));
  }

  private emptyIndex(): Git {
    rmSync(join(this.home, 'scratch'), { force: true });
    return this.indexNamed('scratch');
  }

  private indexNamed(name: string): Git {
    return this.writer.with({ GIT_INDEX_FILE: join(this.home, name) });
  }
}
