// Merges the agent's work with what the user has done since the copy was made. The result is new work, which begins
// where the host is now, so that `planReturn` finds no clash in it.
import { quoted } from '@llm-proxy/base';
import type { Checkout } from '../after/plan-checkout.ts';
import type { HostState } from '../after/plan-return.ts';
import { commitOf, knownTo, stagedBlobs, tipsOf, type GitWork } from '../after/read-work.ts';
import { shortName } from '../after/refs.ts';
import { fromRaw, toRaw, type RawPath } from '../files/raw-path.ts';
import { identityFrom, isAncestor, newCommits } from '../git/commits.ts';
import { readHostOperation } from '../git/host-repository.ts';
import { changedPaths, readIndex, withoutMarks, type Index } from '../git/index-entries.ts';
import { typesOf } from '../git/objects.ts';
import { isOpen, isSameOperation } from '../git/operation.ts';
import { branchOf, headCommit, usesReftable } from '../git/repository.ts';
import { mergeEntries } from '../git/trees.ts';
import { joinCommits, type Tips } from './merge-commits.ts';

export interface MergedWork {
  work: GitWork;
  side: HostState;
  /** In words. */
  conflicts: string[];
  notes: string[];
}

export async function mergeWork(given: GitWork, givenSide: HostState, label: string): Promise<MergedWork> {
  const work: GitWork = {
    ...given,
    before: structuredClone(given.before),
    after: structuredClone(given.after),
    indexes: new Map(given.indexes),
    types: new Map(given.types),
  };
  const merging: MergedWork = { work, side: givenSide, conflicts: [], notes: [] };
  for (const checkout of givenSide.checkouts) {
    if (!checkout.before || !checkout.after || checkout.hostHead === undefined) continue;
    await mergeHead(merging, given, checkout, label);
    await mergeIndex(merging, checkout);
  }
  await mergeOtherRefs(merging, label);

  const checkouts = givenSide.checkouts.map((each) => ({
    ...each,
    before: work.before.checkouts.get(each.id),
    after: work.after.checkouts.get(each.id),
  }));
  work.commits = await newCommits(work.quarantine, tipsOf(work.after), [
    ...knownTo(work.before),
    ...givenSide.host.refs.values(),
  ]);
  return { ...merging, side: { ...givenSide, checkouts } };
}

const named = (paths: RawPath[]): string[] => paths.map((path) => quoted(fromRaw(path)));

/** Returns a commit with both sides' work. On a conflict, adds it to `merging.conflicts` and returns undefined. */
async function join(merging: MergedWork, tips: Tips, name: string, label: string): Promise<string | undefined> {
  const { work, side, conflicts, notes } = merging;
  const joined = await joinCommits(
    work.quarantine.with(identityFrom(side.settings)),
    tips,
    toRaw(`Merge run ${label} into ${name}\n`),
  );
  if ('conflicts' in joined) {
    conflicts.push(...(joined.conflicts.length > 0 ? named(joined.conflicts) : [`${name} (both sides rewrote it)`]));
    return undefined;
  }
  work.types.set(joined.commit, 'commit');
  if (joined.commit !== tips.host) notes.push(`The agent's commits were merged with yours on ${name}.`);
  return joined.commit;
}

/** The user stays on their branch, and what the agent committed is merged into it. */
async function mergeHead(merging: MergedWork, given: GitWork, checkout: Checkout, label: string): Promise<void> {
  const { work, side, conflicts } = merging;
  const { id, real, gitDir, hostHead = '' } = checkout;
  const before = work.before.checkouts.get(id);
  const after = work.after.checkouts.get(id);
  const start = commitOf(given.before, id);
  const agent = commitOf(given.after, id);
  const host = headCommit({ head: hostHead, refs: side.host.refs });
  if (!before || !after || host === undefined) return;
  const hostStayed = (hostHead === before.head && host === start) || (hostHead === after.head && host === agent);
  if (hostStayed) return;

  const branch = branchOf({ head: hostHead });
  const name = branch ? shortName(branch) : 'HEAD';
  const refuse = (reason: string): void => {
    conflicts.push(`${name} (${reason})`);
  };
  if (isOpen(after.operation) && !isSameOperation(before.operation, after.operation))
    return refuse('the agent left a merge or rebase open');
  if (agent !== start && isOpen(await readHostOperation(real, gitDir, usesReftable(side.settings))))
    return refuse('a merge or rebase is open on the host');
  if (after.head !== before.head && start && !(agent && (await isAncestor(work.quarantine, start, agent))))
    return refuse('the agent switched to other history');
  const onBranch = branch && given.after.refs.get(branch);
  const movedBranch = onBranch && onBranch !== given.before.refs.get(branch);
  if (movedBranch && !(agent && (await isAncestor(work.quarantine, onBranch, agent))))
    return refuse('it was moved on both sides');

  const commit = agent === undefined ? host : await join(merging, { start, host, agent }, name, label);
  if (commit === undefined) return;
  before.head = hostHead;
  work.after.checkouts.set(id, {
    ...before,
    head: branch ? hostHead : commit,
    gitFile: after.gitFile,
    locked: after.locked,
  });
  if (branch) restate(work, branch, host, commit);
}

/** Rewrites the work as if the agent had moved a branch from `from` to `to`. Drops its reflog, which no longer fits. */
function restate({ before, after }: GitWork, branch: string, from: string, to: string): void {
  before.refs.set(branch, from);
  after.refs.set(branch, to);
  after.logs.delete(branch);
}

/** Merges the branches that both sides moved and nobody has checked out. A remote branch keeps the host's value. */
async function mergeOtherRefs(merging: MergedWork, label: string): Promise<void> {
  const { work, side } = merging;
  const heads = [
    ...side.checkouts.map(({ hostHead = '' }) => hostHead),
    ...[...work.after.checkouts.values()].map(({ head }) => head),
  ];
  for (const [name, agent] of work.after.refs) {
    const start = work.before.refs.get(name);
    const host = side.host.refs.get(name);
    if (agent === start || host === undefined || host === start || host === agent) continue;
    if (name.startsWith('refs/remotes/')) restate(work, name, host, host);
    const isFree = name.startsWith('refs/heads/') && !side.elsewhere.has(name) && !heads.includes(`ref: ${name}`);
    if (!isFree) continue;
    const base = start ?? ((await work.quarantine.run(['merge-base', host, agent], '', 1)).trim() || undefined);
    const commit = await join(merging, { start: base, host, agent }, shortName(name), label);
    if (commit !== undefined) restate(work, name, host, commit);
  }
}

async function mergeIndex({ work, conflicts }: MergedWork, { id, real }: Checkout): Promise<void> {
  const index = work.indexes.get(id);
  if (!index || index.changed.length === 0) return;
  const hosts = await readIndex(real, work.repository.objectFormat);
  const sides: [Index, Index, Index] = [index.before, hosts, index.after];
  const isContested = (path: RawPath): boolean => new Set(sides.map((each) => withoutMarks(each.get(path)))).size === 3;
  const contested = index.changed.filter(isContested);
  if (contested.length === 0) return;

  // An entry that is in conflict, or was added with `git add -N`, has no one content to merge.
  const isPlain = (path: RawPath): boolean => sides.every((each) => /^\d+ \w+ 0(;S)?$/.test(each.get(path) ?? '0 0 0'));
  const paths = [...new Set([...index.changed, ...changedPaths(index.before, hosts)])].filter(isPlain);
  const [base, ours, theirs] = sides.map(
    (each): Index =>
      new Map(
        paths.flatMap((path) => {
          const entry = withoutMarks(each.get(path));
          return entry ? [[path, entry]] : [];
        }),
      ),
  ) as [Index, Index, Index];
  const merge = await mergeEntries(work.quarantine, work.quarantineFolder, [base, ours, theirs]);
  conflicts.push(...named([...merge.conflicts, ...contested.filter((path) => !isPlain(path))]));

  const after = new Map(hosts);
  const set = (path: RawPath, entry: string | undefined): void => {
    if (entry === undefined) after.delete(path);
    else after.set(path, entry);
  };
  for (const path of index.changed.filter((each) => !isPlain(each))) set(path, index.after.get(path));
  for (const path of changedPaths(ours, merge.merged))
    set(path, merge.merged.get(path) === theirs.get(path) ? index.after.get(path) : merge.merged.get(path));
  const merged = { ...index, before: hosts, after, changed: changedPaths(hosts, after) };
  work.indexes.set(id, merged);
  for (const [blob, type] of await typesOf(work.quarantine, stagedBlobs(merged))) work.types.set(blob, type);
}
