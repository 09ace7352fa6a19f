import { join } from 'node:path';
import { isWithin, readSmallFile } from '@llm-proxy/base';
import { newCommits, type Commit } from './read-work.ts';
import { runsLater, type RawChanges } from './changes.ts';
import { fromRaw, toRaw } from '../files/raw-path.ts';
import { writeFiles } from '../files/write.ts';
import { ignoredAmong } from '../git/ignored.ts';
import type { HostRepository } from '../git/private-repository.ts';
import { readRefs, realGit } from '../git/repository.ts';
import type { GitProgram } from '../git/run-git.ts';
import { sterileGit } from '../git/sterile.ts';

/** Takes out what git ignores, such as build output, unless it is tracked or runs later. `folder` is for our use. */
export async function dropIgnored(
  changes: RawChanges,
  repository: HostRepository,
  usersIgnores: string,
  program: GitProgram,
  folder: string,
): Promise<void> {
  const top = toRaw(repository.top);
  const paths = [...changes.keys()].filter((path) => isWithin(fromRaw(path), repository.top) && !runsLater(path));
  if (paths.length === 0) return;
  const git = sterileGit(program, folder, 'sha1').with({ GIT_WORK_TREE: repository.top });
  writeFiles(folder, [
    ['info/exclude', toRaw(`${usersIgnores}\n${readSmallFile(join(repository.commonDir, 'info/exclude')) ?? ''}`)],
  ]);
  const ignored = await ignoredAmong(
    git,
    paths.map((path) => path.slice(top.length + 1)),
  ).catch(() => new Set<string>());
  ignored.delete('');
  if (ignored.size === 0) return;
  const tracked = new Set(await realGit(program, repository).lines(['ls-files', '-z'], '', '\0'));
  for (const path of ignored) if (!tracked.has(path)) changes.delete(`${top}/${path}`);
}

/** The new commits in real git folders that the sandbox was given. */
export async function sharedCommits(repositories: HostRepository[], program: GitProgram): Promise<Commit[]> {
  const commits = new Map<string, Commit>();
  for (const repository of repositories) {
    const git = realGit(program, repository);
    for (const commit of await newCommits(git, repository.refs, await readRefs(git, repository)))
      commits.set(commit.id, commit);
  }
  return [...commits.values()];
}
