// Carries out a plan in the real repository. Objects go first, so at every moment the repository is whole.
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { describeError, quoted, shellWord } from '@llm-proxy/base';
import { toRaw } from '../files/raw-path.ts';
import { UntrustedFolder } from '../files/untrusted-folder.ts';
import { replaceText } from '../files/write.ts';
import { sendLfsObjects, sendObjects, typesOf } from '../git/objects.ts';
import { OWN_CHECKOUT } from '../git/private-state.ts';
import { objectFolders, usesReftable } from '../git/repository.ts';
import { linesOf } from '../git/run-git.ts';
import { isOn } from '../git/settings.ts';
import { sterileGit } from '../git/sterile.ts';
import type { ReturnContext } from './return-context.ts';
import { planReturn, readHostSide, type HostSide, type ReturnPlan } from './plan-return.ts';
import { knownTo, type Work } from './read-work.ts';
import { shortName, type RefUpdate } from './refs.ts';
import { returnSettings } from './tracking.ts';
import { removeWorktree, writeIndexAndOperation, writeWorktreeRecord } from './write-checkout.ts';
import { newLogEntries, prepareLogs, setHead, updateRefs, updateStash, type NewLog } from './write-refs.ts';

const TRIES = 4;
const PAUSE_MS = 300;

export const refMessage = (label: string): string => `llm-proxy-manager: run ${label}`;

/** Brings back what is on the list. Where the host has moved too, both are kept. */
export async function bringBack(work: Work, context: ReturnContext): Promise<{ plan: ReturnPlan; notes: string[] }> {
  for (let tries = 1; ; tries++) {
    try {
      const plan = await planReturn(work, await readHostSide(work, context));
      await sendWork(work, plan, idsToSend(work, plan));
      return { plan, notes: await carryOut(work, plan, context) };
    } catch (error) {
      // Git on the host, or another run's return, may have held a lock or moved a ref just then.
      if (tries === TRIES || !/\block/.test(describeError(error))) throw error;
      await delay(PAUSE_MS);
    }
  }
}

export const idsToSend = (work: Work, plan: ReturnPlan): string[] => [
  ...new Set([...work.types.keys(), ...plan.clashes.flatMap(({ id }) => id ?? [])]),
];

/** Adds objects, and the shallow boundaries among them. No ref names them yet, so no user of the repository can tell. */
export async function sendWork(
  work: Work,
  side: Pick<HostSide, 'real' | 'access' | 'settings'>,
  wanted: string[],
): Promise<void> {
  const { repository, quarantine, before, after } = work;
  const { commonDir, objectFormat } = repository;
  const existing = sterileGit(
    work.program,
    join(work.quarantineFolder, 'existing'),
    objectFormat,
    objectFolders(repository),
  );
  const present = await typesOf(existing, after.shallow);
  // A new boundary is believed only for a commit that is new too, so none can cut the user's history short.
  const boundaries = after.shallow.filter((id) => !present.has(id));
  const shallow = new UntrustedFolder(commonDir).text('shallow')?.split('\n').filter(Boolean) ?? [];
  if (boundaries.length > 0)
    replaceText(toRaw(join(commonDir, 'shallow')), linesOf(new Set([...shallow, ...boundaries])), side.access);

  const isPartial = side.settings.some(({ key }) => /^(remote\..+\.promisor|extensions\.partialclone)$/.test(key));
  await sendObjects({ quarantine, existing, real: side.real, isPartial }, wanted, knownTo(before));
  await sendLfsObjects(work.agents, commonDir, side.access);
}

/** Returns the notes. */
export async function carryOut(work: Work, plan: ReturnPlan, context: ReturnContext): Promise<string[]> {
  const message = refMessage(context.label);
  const aside = branchesForClashes(plan, context.label);
  const addToLogs = prepareLogs(usesReftable(plan.settings) ? [] : newLogs(work, plan), plan.access);

  await updateRefs(plan.real, [...plan.updates, ...aside.updates], message);
  for (const each of plan.checkouts) {
    const { checkout, head } = each;
    if (each.isRemoved) removeWorktree(checkout, context.attic);
    writeWorktreeRecord(work, each, plan);
    if (head !== undefined && head !== checkout.hostHead) await setHead(checkout.real, head, message);
  }
  addToLogs();
  for (const each of plan.checkouts) await writeIndexAndOperation(work, each, plan);
  await updateStash(plan.real, plan.stash);
  const leftBehind = await returnSettings(work, plan, context);

  return [
    ...aside.notes,
    ...plan.checkouts.flatMap(({ notes }) => notes),
    ...noteDeleted(work, plan),
    ...(leftBehind.length > 0 ? [`Git settings that stay in the sandbox: ${leftBehind.join(', ')}.`] : []),
    ...(work.before.hooks === work.after.hooks ? [] : ["The agent's changes to .git/hooks stay in the sandbox."]),
    ...(isOn(plan.settings, 'commit.gpgsign') ? await noteUnsigned(work, plan.updates) : []),
  ];
}

function newLogs({ repository, before, after }: Work, { updates, checkouts }: ReturnPlan): NewLog[] {
  const branches = updates.flatMap(({ name, to }) =>
    to ? { gitDir: repository.commonDir, name, added: newLogEntries(before.logs.get(name), after.logs.get(name)) } : [],
  );
  // The reflog of the repository's own HEAD comes back even if HEAD does not, since it is where a lost commit is found.
  const heads = checkouts.flatMap(({ checkout, head }) =>
    head !== undefined || checkout.id === OWN_CHECKOUT
      ? { gitDir: checkout.gitDir, name: 'HEAD', added: newLogEntries(checkout.before?.log, checkout.after?.log) }
      : [],
  );
  return [...heads, ...branches];
}

/** A branch for each commit that could not take its place. Its name holds the commit's id, so it never replaces another. */
function branchesForClashes({ clashes, host }: ReturnPlan, label: string): { updates: RefUpdate[]; notes: string[] } {
  const updates = new Map<string, RefUpdate>();
  const notes = clashes.map((clash) => {
    const said = `The agent's ${shortName(clash.name)} did not take its place, because ${clash.reason}.`;
    if (!clash.id) return said;
    const words = [label, shortName(clash.name)].map((word) => word.replace(/[^\w-]+/g, '-').slice(0, 100));
    // A tag is kept as a tag, since it need not name a commit.
    const kind = /^refs\/(?!heads|remotes|notes)/.test(clash.name) ? 'tags' : 'heads';
    const name = toRaw(`refs/${kind}/llm-proxy-${words[0]}/${words[1]}-${clash.id.slice(0, 7)}`);
    if (!host.refs.has(name)) updates.set(name, { name, from: undefined, to: clash.id });
    return `${said} It is kept as ${shortName(name)}.`;
  });
  return { updates: [...updates.values()], notes };
}

function noteDeleted({ after }: Work, { updates, stash, checkouts }: ReturnPlan): string[] {
  const reachable = new Set(after.refs.values());
  const named = (what: string, id: string): string[] => (reachable.has(id) ? [] : [`${what} (${id.slice(0, 12)})`]);
  const deleted = [
    ...updates.flatMap(({ name, from = '', to }) => (to === undefined ? named(shortName(name), from) : [])),
    ...stash.dropped.map(({ id }) => `a stash (${id.slice(0, 12)})`),
    ...checkouts.flatMap(({ isRemoved, checkout: { hostHead = 'ref: ', top } }) =>
      isRemoved && !hostHead.startsWith('ref: ') ? named(`the worktree ${quoted(top)}`, hostHead) : [],
    ),
  ];
  return deleted.length > 0 ? [`Deleted, with the commit that each had: ${deleted.join(', ')}.`] : [];
}

/** The sandbox has no signing key. */
export async function noteUnsigned(
  { quarantine, before, repository }: Work,
  updates: Omit<RefUpdate, 'from'>[],
): Promise<string[]> {
  const notes: string[] = [];
  for (const { name, to } of updates) {
    if (to === undefined || !name.startsWith('refs/heads/')) continue;
    const range = linesOf([to, ...knownTo(before).map((id) => `^${id}`)]);
    const oldest = (
      await quarantine.lines(['rev-list', '--first-parent', '--parents', '--ignore-missing', '--stdin'], range)
    ).at(-1);
    if (oldest === undefined) continue;
    const since = oldest.split(' ')[1]?.slice(0, 12) ?? '--root';
    const rebase = `rebase --autostash --rebase-merges --force-rebase --gpg-sign ${since} ${shellWord(shortName(name))}`;
    notes.push(
      `The new commits on ${shortName(name)} are not signed. To sign them: git -C ${shellWord(repository.top)} ${rebase}`,
    );
  }
  return notes;
}
