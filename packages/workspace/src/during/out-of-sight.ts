// Tracked paths whose files the sandbox cannot follow. Its git must pass them by, or `commit -a` would revert them.
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { isWithin } from '@llm-proxy/base';
import { fromRaw, toRaw, type RawPath } from '../files/raw-path.ts';
import { canWrite, type Reach } from '../files/reach.ts';
import { isGitlink, readIndex } from '../git/index-entries.ts';
import type { PrivateRepository } from '../git/private-repository.ts';
import { objectFolders, realGit, type Repository } from '../git/repository.ts';
import type { GitProgram } from '../git/run-git.ts';
import { sterileGit } from '../git/sterile.ts';
import { readData } from '../guard/part.ts';
import { gitDirIn } from '../guard/pointers.ts';

export interface Sight {
  program: GitProgram;
  /** The workspace's folder. */
  folder: string;
  session: Reach & { repositories: PrivateRepository[] };
}

/** The files around a sub-folder, which stay as they were at the start, and submodules that the user has added since. */
export async function pathsOutOfSight(
  checkout: Repository,
  { objectFormat }: PrivateRepository,
  { program, session }: Sight,
): Promise<RawPath[]> {
  const { top, commonDir } = checkout;
  if (canWrite(session, top) && !existsSync(join(top, '.gitmodules'))) return [];
  const isUsersNewSubmodule = (path: string): boolean => {
    const written = gitDirIn(readData(toRaw(join(path, '.git'))));
    const gitDir = written && resolve(path, fromRaw(written));
    if (!gitDir || !isWithin(gitDir, commonDir) || !existsSync(gitDir)) return false;
    return !session.repositories.some((each) => each.gitDir === gitDir);
  };
  return [...(await readIndex(realGit(program, checkout), objectFormat))].flatMap(([name, entry]) => {
    const path = join(top, fromRaw(name));
    return !canWrite(session, path) || (isGitlink(entry) && isUsersNewSubmodule(path)) ? name : [];
  });
}

/** Ignore patterns for the files around a sub-folder that the user has removed, and that the sandbox still shows. */
export async function removedOutOfSight(repository: PrivateRepository, sight: Sight): Promise<string[]> {
  const { program, folder, session } = sight;
  const { top, name, objectFormat } = repository;
  if (canWrite(session, top)) return [];
  const base = sterileGit(program, join(folder, name, 'comparing'), objectFormat, objectFolders(repository)).with({
    GIT_INDEX_FILE: join(folder, name, 'base/index'),
  });
  const [atStart = new Map(), now = new Map()] = await Promise.all(
    [base, realGit(program, repository)].map((git) => readIndex(git, objectFormat)),
  );
  return [...atStart.keys()]
    .filter((path: RawPath) => !now.has(path) && !canWrite(session, join(top, fromRaw(path))))
    .map((path: RawPath) => `/${path.replace(/[\\*?[ ]/g, '\\$&').replaceAll('\n', '?')}`);
}
