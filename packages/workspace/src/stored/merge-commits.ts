// Joins the agent's commits with those that the user has made since.
import { fromRaw, type RawPath } from '../files/raw-path.ts';
import { commitTree, isAncestor, treeOfCommit } from '../git/commits.ts';
import type { Git } from '../git/run-git.ts';
import { mergeTrees } from '../git/trees.ts';

/** Both sides began at `start`, which is missing on a branch that had no commit. */
export interface Tips {
  start: string | undefined;
  host: string;
  agent: string;
}

/** A commit that has both sides' work, or the files that conflict. The list is empty if both sides rewrote history. */
export type Joined = { commit: string } | { conflicts: RawPath[] };

/** `git` is sterile, has the objects of both sides, and knows who commits. */
export async function joinCommits(git: Git, tips: Tips, message: string): Promise<Joined> {
  const { start, host, agent } = tips;
  const follows = async (tip: string): Promise<boolean> => start === undefined || isAncestor(git, start, tip);
  const [hostWentOn, agentWentOn] = await Promise.all([follows(host), follows(agent)]);
  if (agent === start || (agentWentOn && (await isAncestor(git, agent, host)))) return { commit: host };
  // A merge commit would claim the history up to the start, which the user has left or rewritten.
  if (!hostWentOn) return agentWentOn && start ? replay(git, start, host, agent) : { conflicts: [] };
  if (await isAncestor(git, host, agent)) return { commit: agent };

  const trees = await Promise.all([start, host, agent].map((commit) => treeOfCommit(git, commit)));
  const { tree, conflicts } = await mergeTrees(git, ...(trees as [string, string, string]));
  return conflicts.length > 0 ? { conflicts } : { commit: await commitTree(git, tree, [host, agent], message) };
}

/** As `git cherry-pick` would. */
async function replay(git: Git, start: string, onto: string, agent: string): Promise<Joined> {
  let commit = onto;
  for (const id of await git.lines(['rev-list', '--reverse', '--first-parent', agent, `^${start}`])) {
    const trees = await Promise.all([`${id}^`, commit, id].map((each) => treeOfCommit(git, each)));
    const { tree, conflicts } = await mergeTrees(git, ...(trees as [string, string, string]));
    if (conflicts.length > 0) return { conflicts };
    if (tree === trees[1] && trees[0] !== trees[2]) continue;
    const output = await git.run(['log', '-1', '--date=raw', '--pretty=format:%an%x00%ae%x00%ad%x00%B', id]);
    const [name = '', email = '', date = '', message = ''] = output.split('\0');
    const author = { GIT_AUTHOR_NAME: fromRaw(name), GIT_AUTHOR_EMAIL: fromRaw(email), GIT_AUTHOR_DATE: `@${date}` };
    commit = await commitTree(git.with(author), tree, [commit], message);
  }
  return { commit };
}
