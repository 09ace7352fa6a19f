import { fromRaw } from '../files/raw-path.ts';
import { valueOf, type Setting } from './repository.ts';
import { linesOf, type Git } from './run-git.ts';

const MOST_COMMITS = 1000;

export interface Commit {
  id: string;
  subject: string;
}

/** The commits that `tips` reach and `known` do not, newest first. */
export async function newCommits(git: Git, tips: string[], known: string[]): Promise<Commit[]> {
  const old = new Set(known);
  const newTips = tips.filter((id) => !old.has(id));
  if (newTips.length === 0) return [];
  const list = [
    'rev-list',
    '--pretty=oneline',
    '--topo-order',
    `--max-count=${MOST_COMMITS}`,
    '--ignore-missing',
    '--stdin',
  ];
  const lines = await git.lines(list, linesOf([...newTips, ...known.map((id) => `^${id}`)]));
  return lines.map((line) => ({
    id: line.slice(0, line.indexOf(' ')),
    subject: fromRaw(line.slice(line.indexOf(' ') + 1)),
  }));
}

export async function isAncestor(git: Git, older: string, newer: string): Promise<boolean> {
  const unreached = await git.run(['rev-list', '--max-count=1', older, `^${newer}`]);
  return unreached === '';
}

/** The empty tree if there is no commit. */
export async function treeOfCommit(git: Git, commit: string | undefined): Promise<string> {
  const output = await git.run(commit ? ['rev-parse', `${commit}^{tree}`] : ['mktree']);
  return output.trim();
}

/** For a commit that we make: the user's name, or else ours. */
export function identityFrom(settings: Setting[]): Record<string, string> {
  const name = valueOf(settings, 'user.name') || 'llm-proxy-manager';
  const email = valueOf(settings, 'user.email') || 'llm-proxy-manager@localhost';
  return { GIT_AUTHOR_NAME: name, GIT_AUTHOR_EMAIL: email, GIT_COMMITTER_NAME: name, GIT_COMMITTER_EMAIL: email };
}

/** The message has one character for each byte. */
export async function commitTree(git: Git, tree: string, parents: string[], message: string): Promise<string> {
  const parentOptions = parents.flatMap((id) => ['-p', id]);
  const output = await git.run(['commit-tree', ...parentOptions, tree], message);
  return output.trim();
}
