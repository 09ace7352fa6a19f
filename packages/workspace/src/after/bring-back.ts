// Carries out a plan in the real repository. Objects go first, so at every moment the repository is whole.
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { toRaw } from '../files/raw-path.ts';
import { UntrustedFolder } from '../files/untrusted-folder.ts';
import { replaceText } from '../files/write.ts';
import { isBusy } from '../git/busy.ts';
import { sendLfsObjects, sendObjects, typesOf } from '../git/objects.ts';
import { OWN_CHECKOUT } from '../git/private-state.ts';
import { objectFolders, usesReftable } from '../git/repository.ts';
import { linesOf } from '../git/run-git.ts';
import { sterileGit } from '../git/sterile.ts';
import { saveAgreement, storeIndex, type Agreement, type Journal } from '../store/agreement.ts';
import { addToJournal } from './journal.ts';
import { planReturn, readHostSide, type HostSide, type ReturnPlan } from './plan-return.ts';
import { publish, switchesWithIndex } from './publish.ts';
import { knownTo, type Work } from './read-work.ts';
import { keptRefName, shortName, type RefUpdate } from './refs.ts';
import type { ReturnContext } from './return-context.ts';
import { returnSettings } from './tracking.ts';
import { draftIndex, removeWorktree, writeSparsityAndOperation, writeWorktreeRecord } from './write-checkout.ts';
import { addToLog, setHead, updateStash, type NewLog } from './write-refs.ts';

/** How long to wait for git on the host. A step during the command is soon tried again. */
const PATIENCE_MS = { duringCommand: 200, atEnd: 10_000 };
const PAUSE_MS = 50;

export const refMessage = (label: string): string => `llm-proxy-manager: run ${label}`;

const deadlineFor = ({ agentIsRunning }: ReturnContext): number =>
  Date.now() + (agentIsRunning ? PATIENCE_MS.duringCommand : PATIENCE_MS.atEnd);

/**
 * Brings back what is on the list. Where the host has moved too, both are kept. What the agent did is then agreed, so
 * the next step begins there. This is the one way back, during a command and at its end.
 */
export async function bringBack(
  work: Work,
  context: ReturnContext,
): Promise<{ plan: ReturnPlan; agreement: Agreement }> {
  const deadline = deadlineFor(context);
  for (;;) {
    try {
      const plan = await planReturn(work, await readHostSide(work, context), context.agentIsRunning);
      await sendWork(work, plan, idsToSend(work, plan));
      const journal = await carryOut(work, plan, context, deadline);
      return { plan, agreement: agree(work, journal, context.guard.folder) };
    } catch (error) {
      // Git on the host, or another run's return, may have held a lock or moved a ref just then.
      if (!isBusy(error) || Date.now() >= deadline) throw error;
      await delay(PAUSE_MS);
    }
  }
}

function agree({ repository, agreement, capture, after, indexes }: Work, journal: Journal, folder: string): Agreement {
  const home = join(folder, repository.name);
  const indexOf = (id: string): string => {
    const isTouched = indexes.get(id)?.isTouched;
    return (
      (isTouched ? undefined : agreement.indexes.get(id)) ?? storeIndex(home, capture.indexes.get(id) ?? new Map())
    );
  };
  const agreed = {
    state: after,
    indexes: new Map([...after.checkouts.keys()].map((id) => [id, indexOf(id)])),
    journal,
  };
  saveAgreement(home, agreed);
  return agreed;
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
  await sendLfsObjects(work.agents, work.quarantineFolder, commonDir, side.access);
}

export async function carryOut(
  work: Work,
  plan: ReturnPlan,
  context: ReturnContext,
  deadline = deadlineFor(context),
): Promise<Journal> {
  const message = refMessage(context.label);
  const aside = branchesForClashes(plan, context.label);
  await publish(work, plan, { updates: [...plan.updates, ...aside.updates], message, deadline });
  for (const each of plan.checkouts) {
    const { checkout, head } = each;
    if (each.isRemoved) removeWorktree(checkout, context.attic);
    writeWorktreeRecord(work, each, plan);
    const isSwitched = head === checkout.hostHead || switchesWithIndex(each, plan);
    if (head !== undefined && !isSwitched) await setHead(checkout.real, head, message);
    if (checkout.hostHead === undefined && each.entries.length > 0) {
      const draft = await draftIndex(work, each, plan);
      draft.publish();
      draft.remove();
    }
    await writeSparsityAndOperation(each, plan);
  }
  for (const log of usesReftable(plan.settings) ? [] : newLogs(work, plan)) addToLog(log, message, plan.access);
  await updateStash(plan.real, plan.stash);
  const leftBehind = await returnSettings(work, plan, context);

  const updates = [...plan.updates, ...aside.updates];
  return addToJournal(work, { ...plan, updates }, [
    ...aside.notes,
    ...plan.checkouts.flatMap(({ notes }) => notes),
    ...(leftBehind.length > 0 ? [`Git settings that stay in the sandbox: ${leftBehind.join(', ')}.`] : []),
    ...(work.before.hooks === work.after.hooks ? [] : ["The agent's changes to .git/hooks stay in the sandbox."]),
  ]);
}

function newLogs({ repository, before, after }: Work, { updates, checkouts }: ReturnPlan): NewLog[] {
  const branches = updates.flatMap(({ name, to }) =>
    to ? { gitDir: repository.commonDir, name, before: before.logs.get(name), after: after.logs.get(name) } : [],
  );
  // The reflog of the repository's own HEAD comes back even if HEAD does not, since it is where a lost commit is found.
  const heads = checkouts.flatMap(({ checkout, head }) =>
    head !== undefined || checkout.id === OWN_CHECKOUT
      ? { gitDir: checkout.gitDir, name: 'HEAD', before: checkout.before?.log, after: checkout.after?.log }
      : [],
  );
  return [...heads, ...branches];
}

/** A branch for each commit that could not take its place. */
function branchesForClashes({ clashes, host }: ReturnPlan, label: string): { updates: RefUpdate[]; notes: string[] } {
  const updates = new Map<string, RefUpdate>();
  const notes = clashes.map((clash) => {
    const said = `The agent's ${shortName(clash.name)} did not take its place, because ${clash.reason}.`;
    if (!clash.id) return said;
    const name = keptRefName(label, clash.name, clash.id);
    if (!host.refs.has(name)) updates.set(name, { name, from: undefined, to: clash.id });
    return `${said} It is kept as ${shortName(name)}.`;
  });
  return { updates: [...updates.values()], notes };
}
