// Puts the real folders back as they were before one command, and keeps what that replaces.
import { mkdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { isWithinAny, quoted, uniqueSuffix, UserError } from '@llm-proxy/base';
import { describeFiles, shownPath, someOf, type Changes, type RawChanges } from '../after/changes.ts';
import { shortName } from '../after/refs.ts';
import { onDisk, toRaw, type RawPath } from '../files/raw-path.ts';
import { isDotGit, lstatOf, removeTree } from '../files/tree.ts';
import { copyTree, moveTree } from '../files/write.ts';
import type { GitProgram } from '../git/run-git.ts';
import { gitFoldersOf } from '../guard/baseline.ts';
import { keptFolder, type Storage } from '../store/session.ts';
import { checkoutFolderIn, type UndoEnd, type UndoStart } from '../store/undo-point.ts';
import { FileTransaction } from './file-transaction.ts';
import { planFiles, restoreFiles, type FilePlan, type Undoing } from './undo-files.ts';
import { keepCommits, planGit, restoreGit, type GitPlan } from './undo-git.ts';

export interface UndoPoint {
  point: string;
  start: UndoStart;
  end: UndoEnd;
}

/** `isFirst` says that no later command of the run was undone just now. */
export async function undoCommand(
  { point, start, end }: UndoPoint,
  program: GitProgram | undefined,
  storage: Storage,
  isFirst: boolean,
): Promise<Changes> {
  const workdir = toRaw(start.roots[0] ?? '/');
  const named = (paths: RawPath[]): string[] => paths.map((path) => quoted(shownPath(path, workdir)));
  const gone = start.roots.find((root) => !lstatOf(toRaw(root)));
  if (gone)
    throw new UserError(
      'conflict',
      `Nothing was undone, because ${quoted(gone)} is no longer there. Move it back first.`,
    );

  const own = start.checkouts.filter(({ state }) => state);
  const files = new FileTransaction([...start.roots, ...gitFoldersOf(own)].map(toRaw));
  const undoing: Undoing = { program, point, start, end, files };
  const filePlan = await planFiles(undoing);
  const gitPlans = await planRepositories(undoing, storage);
  const conflicts = [...gitPlans.flatMap((plan) => plan.conflicts), ...named(filePlan.conflicts)];
  if (conflicts.length > 0)
    throw new UserError(
      'conflict',
      `${isFirst ? 'Nothing was undone' : "Only the run's later commands were undone"}, because these have changed again since the run: ${someOf(conflicts)}. Take that back first, or use git revert.`,
    );

  const kept = join(keptFolder(storage), `undone-${uniqueSuffix()}`);
  const bundles: string[] = [];
  for (const [n, plan] of gitPlans.entries()) {
    const bundle = join(point, `commits-${n + 1}.bundle`);
    if (await keepCommits(plan, bundle)) bundles.push(bundle);
  }
  const inexact = await files.run(async () => {
    const paths = await restoreFiles(undoing, filePlan);
    for (const plan of gitPlans) await restoreGit(plan, `llm-proxy-manager: undo ${storage.label}`);
    return paths;
  });
  keepReplaced(undoing, bundles, kept);
  files.dropHolders();
  removeTree(point);

  const spared = [...named(filePlan.spared), ...gitPlans.flatMap((plan) => plan.spared)];
  const notes = gitPlans.flatMap(describeGitPlan);
  if (spared.length > 0)
    notes.push(`Left as they are, because they have changed again since the run: ${someOf(spared)}.`);
  if (end.leftOut.length > 0)
    notes.push(
      `Left as they are, because they are installed packages or too large to save: ${someOf(named(end.leftOut))}.`,
    );
  if (inexact.length > 0) notes.push(`Git no longer has these as they were, so check them: ${someOf(named(inexact))}.`);
  if (lstatOf(toRaw(kept))) notes.push(`What this replaced is kept in ${quoted(kept)}, until you run discard.`);
  return { workspace: 'live', files: listFiles(filePlan, undoing, workdir), commits: [], notes };
}

async function planRepositories({ program, point, start, end }: Undoing, { store }: Storage): Promise<GitPlan[]> {
  const plans: GitPlan[] = [];
  for (const [n, checkout] of start.checkouts.entries()) {
    const [before, after] = [checkout.state, end.states[n]];
    if (!before || !after) continue;
    if (!program) throw new Error('git is not installed');
    plans.push(await planGit({ program, checkout, folder: checkoutFolderIn(point, n), before, after, start, store }));
  }
  return plans;
}

/** Each file lies under the name of its mount's folder. A nested repository's new objects go with its refs. */
function keepReplaced({ files, end }: Undoing, bundles: string[], kept: string): void {
  const keptPath = (path: RawPath): RawPath =>
    toRaw(kept) + path.slice(dirname(files.rootOf(path)).replace(/^\/$/, '').length);
  for (const [path, held] of files.replaced) if (!lstatOf(held)?.isDirectory()) moveTree(held, keptPath(path));
  for (const path of end.addedObjects.filter((each) => lstatOf(each))) {
    mkdirSync(onDisk(dirname(keptPath(path))), { recursive: true });
    copyTree(path, keptPath(path));
  }
  // A git folder is none without its empty folders.
  for (const folder of end.addedFolders.filter((each) => end.gitFolders.includes(dirname(each))))
    if (lstatOf(keptPath(dirname(folder)))?.isDirectory()) mkdirSync(onDisk(keptPath(folder)), { recursive: true });
  for (const bundle of bundles) moveTree(toRaw(bundle), toRaw(join(kept, basename(bundle))));
}

function describeGitPlan({ updates, head, stash }: GitPlan): string[] {
  const short = (id: string | undefined): string => id?.slice(0, 12) ?? 'none';
  const moved = updates.map(({ name, from, to }) => `${shortName(name)} (from ${short(from)} to ${short(to)})`);
  if (head)
    moved.push(`HEAD (to ${head.to.startsWith('ref: ') ? shortName(head.to.slice('ref: '.length)) : short(head.to)})`);
  if (stash.added.length + stash.dropped.length > 0) moved.push('the stashes');
  return moved.length > 0 ? [`Put back in git: ${someOf(moved)}.`] : [];
}

/** A git folder is one line. */
function listFiles({ pending }: FilePlan, { start }: Undoing, workdir: RawPath): Changes['files'] {
  const own = gitFoldersOf(start.checkouts.filter(({ state }) => state)).map(toRaw);
  const changes: RawChanges = new Map();
  for (const { path, source, after } of pending) {
    if (isWithinAny(path, own)) continue;
    const names = path.split('/');
    const dotGit = names.slice(0, -1).findIndex(isDotGit);
    if (dotGit !== -1) changes.set(`${names.slice(0, dotGit + 1).join('/')}/`, 'changed');
    else changes.set(path, !source ? 'deleted' : after ? 'changed' : 'added');
  }
  return describeFiles(changes, workdir).map(({ path, change }) => ({ path, change }));
}
