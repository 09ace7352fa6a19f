// Lists a copy's files by their content, with git's index as the list.
import { copyFileSync, existsSync, rmSync, statSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { readIndex, type Index } from '../git/index-entries.ts';
import { typesOf } from '../git/objects.ts';
import { toRaw, type RawPath } from '../files/raw-path.ts';
import { filesOf, isDotGit, walk } from '../files/tree.ts';
import { ignoredAmong } from '../git/ignored.ts';
import { objectFolders } from '../git/repository.ts';
import { linesOf, type Git, type GitProgram } from '../git/run-git.ts';
import { borrowing, sterileGit } from '../git/sterile.ts';
import { removeTraps } from '../guard/git-places.ts';
import type { CopySession } from './session.ts';

export const treeOf = (folder: string): string => join(folder, 'tree');

/** Where a path of the host lies in the copy. */
export const inCopy = (folder: string, { top }: CopySession, path: string): string =>
  treeOf(folder) + path.slice(top.length);

/** The sterile repository that keeps what a patch needs and the user's repository does not have. */
export class Snapshots {
  /** It borrows nothing, since git would touch a borrowed file of an object that it meant to write. */
  readonly writer: Git;
  readonly reader: Git;
  readonly home: string;

  constructor(
    program: GitProgram,
    private readonly folder: string,
    private readonly session: CopySession,
  ) {
    this.home = join(folder, 'snapshots');
    const same = session.repositories.filter(({ objectFormat }) => objectFormat === session.objectFormat);
    this.writer = sterileGit(program, this.home, session.objectFormat).with({ GIT_WORK_TREE: treeOf(folder) });
    this.reader = this.writer.with(borrowing(same.flatMap(objectFolders)));
  }

  read(name: string): Promise<Index> {
    return readIndex(this.indexNamed(name), this.session.objectFormat);
  }

  /** Lists the files that git does not ignore, and those that are `tracked` all the same. Paths are from the top. */
  async take(name: string, tracked: Set<RawPath>, from?: string): Promise<Index> {
    const root = toRaw(treeOf(this.folder));
    const tree = walk([inCopy(this.folder, this.session, this.session.workdir)], {
      force: true,
      skip: (_path, each) => isDotGit(each),
    });
    removeTraps(tree);
    const masked = new Set(this.session.masked.map((path) => toRaw(path.slice(this.session.top.length + 1))));
    const files = [...filesOf(tree)]
      .map((path) => path.slice(root.length + 1))
      .filter((path) => !masked.has(path) && !/(^|\/)\.git$/i.test(path));

    const earlier = from ? await this.startFrom(from, name) : new Map<RawPath, string>();
    const isListed = (path: RawPath): boolean => tracked.has(path) || earlier.has(path);
    const ignored = await ignoredAmong(
      this.writer,
      files.filter((path) => !isListed(path)),
    );
    const present = new Set(files.filter((path) => !ignored.has(path)));
    const gone = [...earlier.keys()].filter((path) => !present.has(path));

    const git = this.indexNamed(name);
    if (gone.length > 0) await git.run(['update-index', '--force-remove', '-z', '--stdin'], linesOf(gone, '\0'));
    // In the index's own order, each entry is added at its end.
    await git.run(
      ['update-index', '--add', '--replace', '--info-only', '-z', '--stdin'],
      linesOf([...present].sort(), '\0'),
    );
    const index = await this.read(name);
    await this.store([...index].filter(([path, entry]) => earlier.get(path) !== entry));
    return index;
  }

  /** A tree of these entries alone. */
  async treeOf(entries: [RawPath, string][]): Promise<string> {
    const git = this.emptyIndex();
    await git.run(
      ['update-index', '-z', '--index-info'],
      linesOf(
        entries.map(([path, entry]) => `${entry}\t${path}`),
        '\0',
      ),
    );
    return (await git.run(['write-tree', '--missing-ok'])).trim();
  }

  /** With the earlier list's times, git reads only the files that were written since. */
  private startFrom(from: string, name: string): Promise<Index> {
    const [source, target] = [join(this.home, from), join(this.home, name)];
    rmSync(target, { force: true });
    if (existsSync(source)) {
      copyFileSync(source, target);
      utimesSync(target, statSync(source).atime, statSync(source).mtime);
    }
    return this.read(from);
  }

  private async store(entries: [RawPath, string][]): Promise<void> {
    const idOf = (entry: string): string => entry.split(' ')[1] ?? '';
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
