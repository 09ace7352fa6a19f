// Decides all that comes back from a private git folder, before anything is written.
import { quoted } from '@llm-proxy/base';
import { fromRaw, type RawPath } from '../files/raw-path.ts';
import { UntrustedFolder } from '../files/untrusted-folder.ts';
import { isSameOperation, readOperation, safeOperation, type Operation } from '../git/operation.ts';
import { headCommit, readRefs, readSettings, realGit, type HostRefs, type Setting } from '../git/repository.ts';
import type { Git } from '../git/run-git.ts';
import { idsOf, isGitlink, readIndex } from '../git/index-entries.ts';
import { standInIds, standInsUnder, type Work } from './read-work.ts';
import { planRefs, shortName, type Clash, type RefPlan } from './refs.ts';
import { planSettings, type SettingChanges } from './tracking.ts';
import { stashChanges, type StashChanges } from './write-refs.ts';

const OUR_IDENTITY = Object.fromEntries(
  ['AUTHOR', 'COMMITTER'].flatMap((who) => [
    [`GIT_${who}_NAME`, 'llm-proxy-manager'],
    [`GIT_${who}_EMAIL`, 'llm-proxy-manager@localhost'],
  ]),
);

export interface ReturnPlan extends RefPlan {
  real: Git;
  host: HostRefs;
  hostSettings: Setting[];
  entries: [RawPath, string | undefined][];
  /** Replaces the host's, if it is there. */
  operation?: Operation;
  stash: StashChanges;
  settings: SettingChanges;
  /** What is left behind or disarmed, in words. */
  notes: string[];
}

/** `isNew` says that the agent made the repository, so the real one is empty. */
export async function planReturn(work: Work, isNew = false): Promise<ReturnPlan> {
  const { repository, before, after } = work;
  const hostSettings = await readSettings(work.program, repository);
  const real = realGit(work.program, repository, hostSettings);
  const host = await readRefs(real, repository);
  const objections = await objectionsTo(work);
  const refs = planRefs({ before, after, host, objection: (id) => objections.get(id) });
  const settings = await planSettings(real, before.config, after.config, hostSettings, isNew);
  const plan: ReturnPlan = {
    ...refs,
    real,
    host,
    hostSettings,
    settings,
    entries: [],
    stash: stashChanges(before, after),
    notes: [],
  };

  await planIndex(work, plan);
  planOperation(work, plan);
  for (const [n, id] of after.otherHeads.entries())
    plan.clashes.push({
      name: `worktree-${n + 1}`,
      id,
      reason: "a worktree of the agent's does not come back",
      isUnlisted: true,
    });
  plan.notes.push(...notesOn(work, plan));
  return plan;
}

/** Only force gets a masked file into a commit. Such a commit is kept, but takes no branch's place. */
async function objectionsTo(work: Work): Promise<Map<string, string>> {
  const objections = new Map<string, string>();
  for (const id of new Set([...work.after.refs.values(), work.after.head])) {
    const [path] = work.types.get(id) === 'commit' ? await standInsUnder(work, id) : [];
    if (path) objections.set(id, `it holds the masked form of ${quoted(path)}`);
  }
  return objections;
}

async function planIndex(work: Work, plan: ReturnPlan): Promise<void> {
  const { index, repository, types } = work;
  if (index.changed.length === 0) return;
  const hosts = await readIndex(plan.real, repository.objectFormat);
  const standIns = standInIds(repository);
  const plain = (entry: string | undefined): string | undefined => entry?.replace(';S', '');
  let hostsWon = !plan.checkoutFollows;

  for (const path of plan.checkoutFollows ? index.changed : []) {
    const [was, wanted] = [index.before.get(path), index.after.get(path)];
    const isNewGitlink = isGitlink(wanted) && !isGitlink(was);
    if (isNewGitlink)
      plan.notes.push(`${quoted(fromRaw(path))} was added as a submodule. No repository of the agent's is left there.`);
    if (isNewGitlink && !(await isCommitted(work, path))) continue;
    // These three kinds of entry need no object here.
    const needsBlob = !isGitlink(wanted) && !/;[NS]$/.test(wanted ?? '');
    if (idsOf(wanted).some((id) => id === standIns.get(path) || (needsBlob && types.get(id) !== 'blob'))) continue;
    if ([plain(was), plain(wanted)].includes(plain(hosts.get(path)))) plan.entries.push([path, wanted]);
    else hostsWon = true;
  }
  const id = hostsWon ? await commitStagedWork(work) : undefined;
  if (id || (hostsWon && plan.checkoutFollows))
    plan.clashes.push({ name: 'staged', id, reason: "the host's index changed too" });
}

async function isCommitted({ staged, after }: Work, path: RawPath): Promise<boolean> {
  const commit = headCommit(after);
  return (
    commit !== undefined &&
    (await staged.run(['ls-tree', '--full-tree', commit, '--', fromRaw(path)])).startsWith('160000')
  );
}

/** A commit of what is staged, unless that is nothing or holds a conflict. */
async function commitStagedWork({ staged, after }: Work): Promise<string | undefined> {
  const parent = headCommit(after);
  const tree = (await staged.run(['write-tree']).catch(() => '')).trim();
  if (!tree || (parent && tree === (await staged.run(['rev-parse', `${parent}^{tree}`])).trim())) return undefined;
  const commit = ['commit-tree', '-m', 'Staged work', ...(parent ? ['-p', parent] : []), tree];
  return (await staged.with(OUR_IDENTITY).run(commit)).trim();
}

function planOperation({ before, after, repository }: Work, plan: ReturnPlan): void {
  if (isSameOperation(before.operation, after.operation)) return;
  const hosts = readOperation(new UntrustedFolder(repository.gitDir));
  const { kept, cut } = safeOperation(after.operation, before.operation);
  const isOpen = (operation: Operation): boolean =>
    [...operation.keys()].some((name) => /\/|(MERGE|PICK|REVERT)_HEAD/.test(name));
  const hostOpenedOne = isOpen(hosts) && !isSameOperation(hosts, before.operation) && !isSameOperation(hosts, kept);
  if (plan.checkoutFollows && !hostOpenedOne) plan.operation = kept;
  else if (isOpen(kept))
    plan.clashes.push({ name: 'open merge or rebase', id: undefined, reason: 'the host has moved on' });
  if (plan.operation && cut.length > 0)
    plan.notes.push(`What could run a program, such as an exec step, was taken out of ${cut.join(', ')}.`);
}

function notesOn({ before, after }: Work, { updates, stash, settings }: ReturnPlan): string[] {
  const reachable = new Set(after.refs.values());
  const deleted = updates.flatMap(({ name, from = '', to }) =>
    to === undefined && !reachable.has(from) ? `${shortName(name)} (${from.slice(0, 12)})` : [],
  );
  const dropped = stash.dropped.map(({ id }) => `a stash (${id.slice(0, 12)})`);
  return [
    ...(deleted.length + dropped.length > 0
      ? [`Deleted, with the commit that each had: ${[...deleted, ...dropped].join(', ')}.`]
      : []),
    ...(settings.leftBehind.length > 0
      ? [`Git settings that stay in the sandbox: ${settings.leftBehind.join(', ')}.`]
      : []),
    ...(before.hooks === after.hooks ? [] : ["The agent's changes to .git/hooks stay in the sandbox."]),
  ];
}

export const describeClash = ({ name, reason }: Clash): string =>
  `The agent's ${name === 'staged' ? 'staged work' : shortName(name)} did not take its place, because ${reason}.`;
