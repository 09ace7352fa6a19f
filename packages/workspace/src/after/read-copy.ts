// What an agent changed in a copy. It is read only while no sandbox has it, so nothing can change under our eyes.
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { birthOf, childrenOf, isAlive, readSmallFile, uniqueSuffix } from '@llm-proxy/base';
import { changedPaths } from '../git/index-entries.ts';
import { readWork, type Work } from './read-work.ts';
import { describeFiles, type Changes, type RawChanges } from './changes.ts';
import { toRaw, type RawPath } from '../files/raw-path.ts';
import type { GitProgram } from '../git/run-git.ts';
import type { CopySession } from '../store/session.ts';
import { Snapshots } from '../store/snapshot.ts';

/** `before` and `after` are `MODE ID 0`, or undefined where there is no file. */
export interface Edit {
  /** From the top. */
  path: RawPath;
  before: string | undefined;
  after: string | undefined;
}

export interface CopyWork {
  snapshots: Snapshots;
  edits: Edit[];
  works: Work[];
}

/** Notes that this process has given the copy to a sandbox, and returns the step that takes that back. */
export function enter(folder: string): () => void {
  const mark = join(folder, 'users', `${process.pid}-${uniqueSuffix()}`);
  mkdirSync(join(folder, 'users'), { recursive: true });
  writeFileSync(mark, birthOf(process.pid) ?? '');
  return () => rmSync(mark, { force: true });
}

export const isInUse = (folder: string): boolean =>
  childrenOf(join(folder, 'users')).some((mark) =>
    isAlive({ pid: parseInt(basename(mark)), birth: readSmallFile(mark) ?? '' }),
  );

export async function readCopy(program: GitProgram, folder: string, session: CopySession): Promise<CopyWork> {
  const works: Work[] = [];
  const tracked = new Set<RawPath>();
  for (const repository of session.repositories) {
    const work = await readWork(program, repository, join(folder, repository.name));
    if (work) works.push(work);
    const prefix = toRaw(`${repository.top}/`.slice(session.top.length + 1));
    for (const path of work?.index.changed ?? []) if (work?.index.after.has(path)) tracked.add(prefix + path);
  }
  const snapshots = new Snapshots(program, folder, session);
  const [before, after] = await Promise.all([snapshots.read('base'), snapshots.take('now', tracked, 'base')]);
  const edits = changedPaths(before, after)
    .sort()
    .map((path) => ({ path, before: before.get(path), after: after.get(path) }));
  return { snapshots, edits, works };
}

export function changesOf({ edits, works }: CopyWork, { top, workdir }: CopySession): Changes {
  const changes: RawChanges = new Map(
    edits.map(({ path, before, after }) => [
      `${toRaw(top)}/${path}`,
      !before ? 'added' : after ? 'changed' : 'deleted',
    ]),
  );
  return {
    workspace: 'copy',
    files: describeFiles(changes, toRaw(workdir)),
    commits: works.flatMap(({ commits }) => commits),
    notes: [],
  };
}

export async function patchOf({ snapshots, edits }: CopyWork, asStat: boolean): Promise<Buffer> {
  const trees: string[] = [];
  for (const side of ['before', 'after'] as const)
    trees.push(
      await snapshots.treeOf(
        edits.flatMap((edit): [RawPath, string][] => (edit[side] ? [[edit.path, edit[side]]] : [])),
      ),
    );
  const form = asStat ? ['--stat=200', '--summary'] : ['--patch', '--binary', '--full-index'];
  return Buffer.from(await snapshots.reader.run(['diff-tree', '-r', '--no-renames', ...form, ...trees]), 'latin1');
}
