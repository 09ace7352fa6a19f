import type { RawPath } from '../files/raw-path.ts';
import { linesOf, type Git } from './run-git.ts';

/** Those of these paths, from the top, that git ignores. `git` is sterile, and has the working tree. */
export async function ignoredAmong(git: Git, paths: RawPath[]): Promise<Set<RawPath>> {
  if (paths.length === 0) return new Set();
  // With `./` before it, no name is read as a pattern's magic.
  const input = linesOf(
    paths.map((path) => `./${path}`),
    '\0',
  );
  const said = await git
    .with({ GIT_LITERAL_PATHSPECS: '0', GIT_FLUSH: '0' })
    .run(['check-ignore', '--no-index', '-z', '--stdin'], input, 1);
  return new Set(said.split('\0').map((path) => path.slice('./'.length)));
}
