// The journal adds up what each return brought back to one repository, since the sync returns work many times during
// a command. The summary is made from it, and `undo` uses it to tell the agent's changes to refs from the user's.
import { quoted, shellWord } from '@llm-proxy/base';
import { isAncestor, type Commit } from '../git/commits.ts';
import { readRefs, readSettings, realGit, type Repository } from '../git/repository.ts';
import { linesOf, type Git, type GitProgram } from '../git/run-git.ts';
import { isOn } from '../git/settings.ts';
import type { Journal, LostRef } from '../store/agreement.ts';
import type { ReturnPlan } from './plan-return.ts';
import type { GitWork } from './read-work.ts';
import { shortName, type RefUpdate } from './refs.ts';

const MOST = { commits: 1000, notes: 100 };

/** The journal after a plan has been carried out. */
export async function addToJournal(work: GitWork, plan: ReturnPlan, notes: string[]): Promise<Journal> {
  const journal = structuredClone(work.agreement.journal);
  const commits = new Map([...work.commits, ...journal.commits].map((commit) => [commit.id, commit]));
  journal.commits = [...commits.values()].slice(0, MOST.commits);
  journal.notes = [...new Set([...journal.notes, ...notes])].slice(0, MOST.notes);
  journal.changedSettings ||= work.before.config !== work.after.config;
  for (const update of plan.updates) await recordRefUpdate(journal, update, work);
  recordStashChanges(journal, plan.stash);

  // A removed worktree that was detached may have been all that named a commit of the user's.
  for (const { isRemoved, checkout } of plan.checkouts) {
    const { hostHead, top } = checkout;
    const wasDetached = hostHead !== undefined && !hostHead.startsWith('ref: ');
    if (isRemoved && wasDetached && !commits.has(hostHead))
      journal.notes.push(`The worktree ${quoted(top)} was removed. It was on ${hostHead.slice(0, 12)}.`);
  }
  return journal;
}

/** Records where the agent left a ref, and the user's last commit there if the ref no longer reaches that commit. */
async function recordRefUpdate(journal: Journal, { name, from, to }: RefUpdate, work: GitWork): Promise<void> {
  const earlier = journal.moved[name];
  // If the ref is not where the last return left it, the user has moved it since.
  let usersTip = earlier && earlier.to === from ? earlier.usersTip : from;
  const isRewound = usersTip && to && (await losesCommits(work, name, usersTip, to));
  if (usersTip && (to === undefined || isRewound)) {
    journal.taken.push({ name, id: usersTip, how: isRewound ? 'rewound' : 'deleted' });
    usersTip = undefined;
  }
  journal.moved[name] = { to, usersTip };
}

function recordStashChanges(journal: Journal, { added, dropped }: ReturnPlan['stash']): void {
  for (const { id, line } of dropped) {
    const wasUsers = !journal.stashed.includes(id);
    if (wasUsers) journal.taken.push({ name: 'refs/stash', id, how: 'deleted', line });
  }
  journal.stashed.push(...added.map(({ id }) => id));
}

const losesCommits = async ({ quarantine }: GitWork, name: string, from: string, to: string): Promise<boolean> =>
  name.startsWith('refs/tags/') || (name.startsWith('refs/heads/') && !(await isAncestor(quarantine, from, to)));

/** The commits and notes for the summary. A commit that the agent has amended or dropped since is left out. */
export async function summariseJournal(
  journal: Journal,
  program: GitProgram,
  repository: Repository,
): Promise<{ commits: Commit[]; notes: string[] }> {
  if (journal.commits.length + journal.taken.length === 0) return { commits: [], notes: journal.notes };
  const real = realGit(program, repository);
  const [settings, { refs }, unreachable] = await Promise.all([
    readSettings(program, repository),
    readRefs(real, repository),
    real.lines(
      ['rev-list', '--ignore-missing', '--stdin', '--not', '--all'],
      linesOf(journal.commits.map(({ id }) => id)),
    ),
  ]);
  const gone = new Set(unreachable);
  const commits = journal.commits.filter(({ id }) => !gone.has(id));
  const tips = new Set(refs.values());
  const taken = journal.taken.filter(({ id }) => !tips.has(id));
  const branches = Object.keys(journal.moved).filter((name) => name.startsWith('refs/heads/') && refs.has(name));
  const unsigned = isOn(settings, 'commit.gpgsign') ? await noteUnsigned(real, repository.top, branches, commits) : [];
  return {
    commits,
    notes: [
      ...journal.notes,
      ...describeLostRefs(taken, 'deleted'),
      ...describeLostRefs(taken, 'rewound'),
      ...unsigned,
    ],
  };
}

function describeLostRefs(taken: LostRef[], how: LostRef['how']): string[] {
  const names = taken
    .filter((each) => each.how === how)
    .map(({ name, id }) => `${name === 'refs/stash' ? 'a stash' : shortName(name)} (${id.slice(0, 12)})`);
  const what = how === 'deleted' ? 'Deleted' : 'Rewound or rewritten';
  return names.length > 0 ? [`${what}, with the commit that each had: ${names.join(', ')}.`] : [];
}

/** The sandbox has no signing key. For each branch with commits of the agent's, gives the command that signs them. */
export async function noteUnsigned(real: Git, top: string, branches: string[], commits: Commit[]): Promise<string[]> {
  const agentsCommits = new Set(commits.map(({ id }) => id));
  const notes: string[] = [];
  for (const branch of branches) {
    const list = ['rev-list', '--first-parent', '--parents', `--max-count=${2 * MOST.commits}`, '--stdin'];
    const history = (await real.lines(list, `${branch}\n`)).map((line) => line.split(' '));
    const oldest = history.findLast(([id = '']) => agentsCommits.has(id));
    if (!oldest) continue;
    const [, parent] = oldest;
    const since = parent?.slice(0, 12) ?? '--root';
    const rebase = `rebase --autostash --rebase-merges --force-rebase --gpg-sign ${since} ${shellWord(shortName(branch))}`;
    notes.push(
      `The new commits on ${shortName(branch)} are not signed. To sign them: git -C ${shellWord(top)} ${rebase}`,
    );
  }
  return notes;
}
