import type { RawPath } from '../files/raw-path.ts';
import { linesOf, type Git } from './run-git.ts';

/** Which of these paths, given from the top, git ignores. `git` must be a sterile git that has the working tree. */
export async function ignoredAmong(git: Git, paths: RawPath[]): Promise<Set<RawPath>> {
  if (paths.length === 0) return new Set();
  // The `./` keeps a name that begins with a colon from being read as pathspec magic.
  const dotted = paths.map((path) => `./${path}`);
  const output = await git
    .with({ GIT_LITERAL_PATHSPECS: '0', GIT_FLUSH: '0' })
    .run(['check-ignore', '--no-index', '-z', '--stdin'], linesOf(dotted, '\0'), 1);
  return new Set(output.split('\0').map((path) => path.slice('./'.length)));
}
