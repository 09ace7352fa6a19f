// Finds the tracked files whose changes on the host do not reach the sandbox. Git in the sandbox must skip them, or the
// agent's `git commit -a` would revert the user's changes.
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { isWithin } from '@llm-proxy/base';
import { fromRaw, toRaw, type RawPath } from '../files/raw-path.ts';
import { canWrite, type WritableArea } from '../files/reach.ts';
import { isGitlink, readIndex } from '../git/index-entries.ts';
import type { PrivateRepository } from '../git/private-repository.ts';
import { objectFolders, realGit, type Repository } from '../git/repository.ts';
import type { GitProgram } from '../git/run-git.ts';
import { sterileGit } from '../git/sterile.ts';
import { readData } from '../guard/part.ts';
import { gitDirIn } from '../guard/pointers.ts';

export interface SyncWorkspace {
  program: GitProgram;
  /** The workspace's folder. */
  folder: string;
  manifest: WritableArea & { repositories: PrivateRepository[] };
}

/**
 * The files around a sub-folder, which stay as they were at the start, and submodules that the user has added since.
 */
export async function unsyncedPaths(
  checkout: Repository,
  { objectFormat }: PrivateRepository,
  { program, manifest }: SyncWorkspace,
): Promise<RawPath[]> {
  const { top, commonDir } = checkout;
  if (canWrite(manifest, top) && !existsSync(join(top, '.gitmodules'))) return [];
  const isUsersNewSubmodule = (path: string): boolean => {
    const written = gitDirIn(readData(toRaw(join(path, '.git'))));
    const gitDir = written && resolve(path, fromRaw(written));
    if (!gitDir || !isWithin(gitDir, commonDir) || !existsSync(gitDir)) return false;
    return !manifest.repositories.some((each) => each.gitDir === gitDir);
  };
  const index = await readIndex(realGit(program, checkout), objectFormat);
  const unsynced: RawPath[] = [];
  for (const [name, entry] of index) {
    const path = join(top, fromRaw(name));
    if (!canWrite(manifest, path) || (isGitlink(entry) && isUsersNewSubmodule(path))) unsynced.push(name);
  }
  return unsynced;
}

/** Ignore patterns for the files around a sub-folder that the user has removed, and that the sandbox still shows. */
export async function patternsForRemovedFiles(
  repository: PrivateRepository,
  { program, folder, manifest }: SyncWorkspace,
): Promise<string[]> {
  const { top, name, objectFormat } = repository;
  if (canWrite(manifest, top)) return [];
  const sterile = sterileGit(program, join(folder, name, 'comparing'), objectFormat, objectFolders(repository));
  const base = sterile.with({ GIT_INDEX_FILE: join(folder, name, 'base/index') });
  const real = realGit(program, repository);
  const [atStart, now] = await Promise.all([readIndex(base, objectFormat), readIndex(real, objectFormat)]);
  const removed = [...atStart.keys()].filter((path) => !now.has(path) && !canWrite(manifest, join(top, fromRaw(path))));
  return removed.map(ignorePatternFor);
}

/** A pattern cannot hold a newline, so a wildcard takes its place. */
function ignorePatternFor(path: RawPath): string {
  const escaped = path.replace(/[\\*?[ ]/g, '\\$&');
  return `/${escaped.replaceAll('\n', '?')}`;
}
