// Returns one repository's work: plans, sends the objects, writes the refs and checkouts, and saves the new agreement.
// The objects go first, so that no ref of the real repository ever names an object that is missing.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { toRaw } from '../files/raw-path.ts';
import { UntrustedFolder } from '../files/untrusted-folder.ts';
import { replaceText, type Access } from '../files/write.ts';
import { isBusy } from '../git/busy.ts';
import { sendLfsObjects, sendObjects, typesOf } from '../git/objects.ts';
import { OWN_CHECKOUT } from '../git/private-state.ts';
import { objectFolders, usesReftable } from '../git/repository.ts';
import { linesOf } from '../git/run-git.ts';
import { sterileGit } from '../git/sterile.ts';
import { saveAgreement, storeIndex, type Agreement, type Journal } from '../store/agreement.ts';
import { addToJournal } from './journal.ts';
import type { CheckoutPlan } from './plan-checkout.ts';
import { planReturn, readHostState, type HostState, type ReturnPlan } from './plan-return.ts';
import { publish, switchesWithIndex } from './publish.ts';
import { knownTo, type GitWork } from './read-work.ts';
import { keptRefName, shortName, type RefUpdate } from './refs.ts';
import type { ReturnContext } from './return-context.ts';
import { returnSettings } from './tracking.ts';
import { draftIndex, removeWorktree, writeSparsityAndOperation, writeWorktreeRecord } from './write-checkout.ts';
import { addToLog, setHead, updateStash, type NewLog } from './write-refs.ts';

/** How long to wait for the user's git to finish. The sync waits only briefly, since it soon runs again. */
const BUSY_TIMEOUT_MS = { duringCommand: 200, atEnd: 10_000 };
const RETRY_PAUSE_MS = 50;
const PARTIAL_CLONE_SETTING = /^(remote\..+\.promisor|extensions\.partialclone)$/;

export const refMessage = (label: string): string => `llm-proxy-manager: run ${label}`;

const deadlineFor = ({ agentIsRunning }: ReturnContext): number =>
  Date.now() + (agentIsRunning ? BUSY_TIMEOUT_MS.duringCommand : BUSY_TIMEOUT_MS.atEnd);

/**
 * Returns the agent's work to the real repository, for the sync and at the command's end alike. Where the host has
 * moved a ref too, both versions are kept. The saved agreement is what the next return compares the private git folder
 * with.
 */
export async function bringBack(
  work: GitWork,
  context: ReturnContext,
): Promise<{ plan: ReturnPlan; agreement: Agreement }> {
  const deadline = deadlineFor(context);
  for (;;) {
    try {
      const side = await readHostState(work, context);
      const plan = await planReturn(work, side, context.agentIsRunning);
      await sendWork(work, plan, idsToSend(work, plan));
      const journal = await executePlan(work, plan, context, deadline);
      const agreement = saveNewAgreement(work, journal, context.guard.folder);
      return { plan, agreement };
    } catch (error) {
      // Git on the host, or another run's return, may have held a lock or moved a ref just then.
      if (!isBusy(error) || Date.now() >= deadline) throw error;
      await delay(RETRY_PAUSE_MS);
    }
  }
}

function saveNewAgreement(work: GitWork, journal: Journal, workspaceFolder: string): Agreement {
  const { repository, agreement, capture, after, indexes } = work;
  const repositoryFolder = join(workspaceFolder, repository.name);
  const storedIndexOf = (checkoutId: string): string => {
    const isTouched = indexes.get(checkoutId)?.isTouched;
    const reusable = isTouched ? undefined : agreement.indexes.get(checkoutId);
    return reusable ?? storeIndex(repositoryFolder, capture.indexes.get(checkoutId) ?? new Map());
  };
  const agreed = {
    state: after,
    indexes: new Map([...after.checkouts.keys()].map((id) => [id, storedIndexOf(id)])),
    journal,
  };
  saveAgreement(repositoryFolder, agreed);
  return agreed;
}

export const idsToSend = (work: GitWork, plan: ReturnPlan): string[] => [
  ...new Set([...work.types.keys(), ...plan.clashes.flatMap(({ id }) => id ?? [])]),
];

/** Adds the objects, shallow boundaries and LFS files. No ref moves yet. */
export async function sendWork(
  work: GitWork,
  side: Pick<HostState, 'real' | 'access' | 'settings'>,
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
  // A shallow boundary is accepted only for a commit that the host lacks,
  // or the agent could cut the user's history short.
  const boundaries = after.shallow.filter((id) => !present.has(id));
  const oldShallow = new UntrustedFolder(commonDir).text('shallow');
  // The boundaries go first, since git refuses a commit whose parents are missing unless it is one.
  if (boundaries.length > 0) {
    const oldBoundaries = oldShallow?.split('\n').filter(Boolean) ?? [];
    replaceText(toRaw(join(commonDir, 'shallow')), linesOf(new Set([...oldBoundaries, ...boundaries])), side.access);
  }

  const isPartial = side.settings.some(({ key }) => PARTIAL_CLONE_SETTING.test(key));
  try {
    await sendObjects({ quarantine, existing, real: side.real, isPartial }, wanted, knownTo(before));
  } catch (error) {
    if (boundaries.length > 0) restoreShallow(commonDir, oldShallow, side.access);
    throw error;
  }
  await sendLfsObjects(work.privateFolder, work.quarantineFolder, commonDir, side.access);
}

function restoreShallow(commonDir: string, oldText: string | undefined, access: Access): void {
  const path = join(commonDir, 'shallow');
  if (oldText === undefined) rmSync(path, { force: true });
  else replaceText(toRaw(path), oldText, access);
}

/** Writes a plan into the real repository, which must have the objects already. Returns the updated journal. */
export async function executePlan(
  work: GitWork,
  plan: ReturnPlan,
  context: ReturnContext,
  deadline = deadlineFor(context),
): Promise<Journal> {
  const message = refMessage(context.label);
  const clashBranches = branchesForClashes(plan, context.label);
  const updates = [...plan.updates, ...clashBranches.updates];
  await publish(work, plan, { updates, message, deadline });
  for (const checkoutPlan of plan.checkouts) await finishCheckout(work, checkoutPlan, plan, message, context.runFolder);
  // With reftable a reflog is not a file that we could add lines to.
  if (!usesReftable(plan.settings)) for (const log of newLogs(work, plan)) addToLog(log, message, plan.access);
  await updateStash(plan.real, plan.stash);
  const settingsLeftBehind = await returnSettings(work, plan, context);

  const notes = [...clashBranches.notes, ...plan.checkouts.flatMap((checkoutPlan) => checkoutPlan.notes)];
  if (settingsLeftBehind.length > 0)
    notes.push(`Git settings that stay in the sandbox: ${settingsLeftBehind.join(', ')}.`);
  if (work.before.hooks !== work.after.hooks) notes.push("The agent's changes to .git/hooks stay in the sandbox.");
  return addToJournal(work, { ...plan, updates }, notes);
}

/** Writes the parts of one checkout that `publish` has not written. */
async function finishCheckout(
  work: GitWork,
  checkoutPlan: CheckoutPlan,
  plan: ReturnPlan,
  message: string,
  runFolder: string,
): Promise<void> {
  const { checkout, head } = checkoutPlan;
  if (checkoutPlan.isRemoved) removeWorktree(checkout, runFolder);
  writeWorktreeRecord(work, checkoutPlan, plan);
  const headIsInPlace = head === checkout.hostHead || switchesWithIndex(checkoutPlan, plan);
  if (head !== undefined && !headIsInPlace) await setHead(checkout.real, head, message);
  const isNewWorktree = checkout.hostHead === undefined;
  if (isNewWorktree && checkoutPlan.entries.length > 0) {
    const draft = await draftIndex(work, checkoutPlan, plan);
    draft.publish();
    draft.remove();
  }
  await writeSparsityAndOperation(checkoutPlan, plan);
}

function newLogs({ repository, before, after }: GitWork, { updates, checkouts }: ReturnPlan): NewLog[] {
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

/** Plans a branch, or a tag, to keep each commit of the agent's that could not take its place. */
function branchesForClashes({ clashes, host }: ReturnPlan, label: string): { updates: RefUpdate[]; notes: string[] } {
  const updates = new Map<string, RefUpdate>();
  const notes = clashes.map((clash) => {
    const note = `The agent's ${shortName(clash.name)} did not take its place, because ${clash.reason}.`;
    if (!clash.id) return note;
    const name = keptRefName(label, clash.name, clash.id);
    if (!host.refs.has(name)) updates.set(name, { name, from: undefined, to: clash.id });
    return `${note} It is kept as ${shortName(name)}.`;
  });
  return { updates: [...updates.values()], notes };
}
