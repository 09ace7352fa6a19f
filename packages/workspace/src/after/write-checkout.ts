// Carries out one checkout's part of a plan in the real repository. Each step can be taken again after a crash.
import { rmSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { uniqueSuffix } from '@llm-proxy/base';
import { withoutFollowingLinks, trace } from '../files/links.ts';
import { toRaw } from '../files/raw-path.ts';
import { makeFolders, moveTree, replaceText, type Access } from '../files/write.ts';
import { busy } from '../git/busy.ts';
import { readHostOperation, worktreeAt } from '../git/host-repository.ts';
import { IndexDraft } from '../git/index-draft.ts';
import { readIndex, writeEntries } from '../git/index-entries.ts';
import { OPERATION_FILES, OPERATION_FOLDERS, OPERATION_REFS, type Operation } from '../git/operation.ts';
import { OWN_CHECKOUT } from '../git/private-state.ts';
import { usesReftable } from '../git/repository.ts';
import { isOn } from '../git/settings.ts';
import { joinAsWritten } from '../guard/control-paths.ts';
import { readData } from '../guard/part.ts';
import { gitDirIn } from '../guard/pointers.ts';
import type { Checkout, CheckoutPlan } from './plan-checkout.ts';
import type { ReturnPlan } from './plan-return.ts';
import type { GitWork } from './read-work.ts';

/** The record of a worktree that the agent removed goes into `runFolder`. It may hold the repositories of submodules. */
export function removeWorktree({ gitDir, hostHead }: Checkout, runFolder: string): void {
  if (hostHead !== undefined)
    moveTree(toRaw(gitDir), toRaw(join(runFolder, `worktree-${basename(gitDir)}-${uniqueSuffix()}`)));
}

/** Makes or updates a linked worktree's record, `.git/worktrees/NAME`, and points the worktree's `.git` file at it. */
export function writeWorktreeRecord(work: GitWork, { checkout, head }: CheckoutPlan, plan: ReturnPlan): void {
  const { id, top, gitDir, before, after, hostHead } = checkout;
  if (id === OWN_CHECKOUT || head === undefined) return;
  const write = (name: string, text: string): void => replaceText(toRaw(join(gitDir, name)), text, plan.access);
  if (hostHead === undefined) {
    write('commondir', '../..\n');
    if (usesReftable(plan.settings)) makeFolders(toRaw(join(gitDir, 'reftable')), plan.access);
  }
  if (after?.gitFile !== before?.gitFile && worktreeAt(gitDir)?.top !== top) write('gitdir', toRaw(`${top}/.git\n`));
  // With reftable, git keeps the true HEAD in the tables and this fixed text in the file.
  if (hostHead === undefined) write('HEAD', usesReftable(plan.settings) ? 'ref: refs/heads/.invalid\n' : `${head}\n`);
  if (after?.locked !== before?.locked) {
    if (after?.locked === undefined) rmSync(join(gitDir, 'locked'), { force: true });
    else write('locked', printableLockReason(after.locked));
  }
  redirectGitFile(top, join(work.repository.gitDir, 'worktrees', id), gitDir, plan.access);
}

/** Git prints the reason in the user's terminal, so it must hold no control characters. */
const printableLockReason = (reason: string): string => reason.replace(/[^\x20-\x7e\n]/g, '?').slice(0, 1000);

/** If a checkout's `.git` file names the git folder `from`, a path in the sandbox, makes it name `to` on the host. */
export function redirectGitFile(top: string, from: string, to: string, access: Access): void {
  const gitFile = toRaw(join(top, '.git'));
  const written = from === to ? undefined : gitDirIn(readData(gitFile));
  if (written === undefined || trace(joinAsWritten(dirname(gitFile), written)).real !== toRaw(from)) return;
  withoutFollowingLinks(gitFile, (held) => replaceText(held, toRaw(`gitdir: ${to}\n`), { owner: access.owner }));
}

/** Makes the checkout's new index beside the real one. */
export async function draftIndex(work: GitWork, each: CheckoutPlan, plan: ReturnPlan): Promise<IndexDraft> {
  const { real, top, gitDir } = each.checkout;
  const { objectFormat } = work.repository;
  const draft = new IndexDraft(real, gitDir, plan.access);
  try {
    // `git status` rewrites the index without changing an entry, so a new stamp alone does not spoil the plan.
    const wasWritten = each.hostIndex && draft.stamp !== each.hostIndex.stamp;
    if (wasWritten && !isDeepStrictEqual(await readIndex(draft.git, objectFormat), each.hostIndex?.entries))
      throw busy('the index on the host has changed meanwhile');
    await writeEntries(draft.git, top, each.entries, objectFormat, isOn(plan.settings, 'core.sparsecheckout'));
    return draft;
  } catch (error) {
    draft.remove();
    throw error;
  }
}

export async function writeSparsityAndOperation(each: CheckoutPlan, plan: ReturnPlan): Promise<void> {
  const { gitDir, before, after } = each.checkout;
  if (each.head === undefined) return;
  const isSparse = isOn(plan.settings, 'core.sparsecheckout');
  if (isSparse && after?.sparsePatterns !== undefined && after.sparsePatterns !== before?.sparsePatterns)
    replaceText(toRaw(join(gitDir, 'info/sparse-checkout')), after.sparsePatterns, plan.access);
  if (each.operation) await writeOperation(each.checkout, each.operation, plan);
}

async function writeOperation({ real, gitDir }: Checkout, operation: Operation, plan: ReturnPlan): Promise<void> {
  const refs = usesReftable(plan.settings) ? OPERATION_REFS : [];
  const old = await readHostOperation(real, gitDir, refs.length > 0);
  for (const name of [...OPERATION_FILES, ...OPERATION_FOLDERS])
    rmSync(join(gitDir, name), { recursive: true, force: true });
  for (const [name, text] of operation)
    if (!refs.includes(name)) replaceText(toRaw(join(gitDir, name)), text, plan.access);
  for (const name of refs) {
    const id = operation.get(name)?.trim();
    if (id) await real.run(['update-ref', '--no-deref', name, id]);
    else if (old.has(name)) await real.run(['update-ref', '--no-deref', '-d', name]);
  }
}
