// Puts the real folders back as they were before one command, and keeps what that replaces.
import { mkdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { describeError, isWithinAny, quoted, uniqueSuffix, UserError, type Environment } from '@llm-proxy/base';
import { describeFiles, shownPath, someOf, type Changes, type RawChanges } from '../after/changes.ts';
import { shortName } from '../after/refs.ts';
import { fromRaw, onDisk, toRaw, type RawPath } from '../files/raw-path.ts';
import { isDotGit, lstatOf, removeTree } from '../files/tree.ts';
import { copyTree, moveTree } from '../files/write.ts';
import { findGit } from '../git/run-git.ts';
import { gitFoldersOf, type KnownPart } from '../guard/baseline.ts';
import { disarm } from '../guard/disarm.ts';
import { describeSetAside } from '../guard/move-aside.ts';
import { keptFolder, type Storage } from '../store/manifest.ts';
import { checkoutFolderIn, type UndoEnd, type UndoStart } from '../store/undo-point.ts';
import { gitFolderOfObject } from '../store/undo-scope.ts';
import { FileTransaction } from './file-transaction.ts';
import { recordControlFiles, placesNow } from './judge-afterwards.ts';
import { planFiles, restoreFiles, type FilePlan, type UndoContext } from './undo-files.ts';
import { keepCommits, planGit, restoreGit, type GitPlan } from './undo-git.ts';

export interface UndoPoint {
  point: string;
  start: UndoStart;
  end: UndoEnd;
}

/** `isLastCommand` says that no later command of the run was undone just now. */
export async function undoCommand(
  { point, start, end }: UndoPoint,
  hostEnv: Environment,
  storage: Storage,
  isLastCommand: boolean,
): Promise<Changes> {
  const program = findGit(hostEnv, start.roots);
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
  const context: UndoContext = { program, point, start, end, files };
  const filePlan = await planFiles(context);
  const gitPlans = await planRepositories(context, storage);
  const conflicts = [...gitPlans.flatMap((plan) => plan.conflicts), ...named(filePlan.conflicts)];
  if (conflicts.length > 0) throw conflictError(conflicts, storage, isLastCommand);

  const kept = join(keptFolder(storage), `undone-${uniqueSuffix()}`);
  const bundles: string[] = [];
  for (const [n, plan] of gitPlans.entries()) {
    const bundle = join(point, `commits-${n + 1}.bundle`);
    if (await keepCommits(plan, bundle)) bundles.push(bundle);
  }
  const reach = { roots: start.roots, hidden: start.hidden };
  const toWrite = { program, hostEnv, store: storage.store, reach, masked: start.masked.map(fromRaw) };
  const { guard } = await recordControlFiles(toWrite, join(point, 'obeyed'));
  const inexact = await files.run(async () => {
    const paths = await restoreFiles(context, filePlan);
    for (const plan of gitPlans) await restoreGit(plan, `llm-proxy-manager: undo ${storage.label}`);
    return paths;
  });
  // Restored files and spared ones may together make a git folder that was never checked, so the folders are disarmed.
  // The parts from before the command are the user's. They are matched by path and fingerprint alone.
  const restored = start.parts.map((part): KnownPart => ({ ...part, kind: 'file', owner: '', name: '', saved: -1 }));
  const baseline = { ...guard.baseline, parts: [...guard.baseline.parts, ...restored] };
  const { setAside, failures } = await disarm(placesNow(guard), { ...guard, baseline });
  const notes = [...gitPlans.flatMap(describeGitPlan), ...setAside.map(describeSetAside), ...failures];
  try {
    keepReplaced(context, bundles, kept);
    files.dropHolders();
    removeTree(point);
  } catch (error) {
    notes.push(
      `Some replaced files could not be moved (${describeError(error)}), and are in ${named(files.holderFolders).join(', ')}.`,
    );
  }

  const spared = [...named(filePlan.spared), ...gitPlans.flatMap((plan) => plan.spared)];
  if (spared.length > 0)
    notes.push(`Left as they are, because they have changed again since the run: ${someOf(spared)}.`);
  if (end.leftOut.length > 0)
    notes.push(
      `Left as they are, because they are installed packages or too large to save: ${someOf(named(end.leftOut))}.`,
    );
  const pruned = gitPlans.flatMap((plan) => plan.pruned);
  if (pruned.length > 0) notes.push(`Not put back, because git has pruned their commits: ${someOf(pruned)}.`);
  if (inexact.length > 0) notes.push(`Git no longer has these as they were, so check them: ${someOf(named(inexact))}.`);
  if (lstatOf(toRaw(kept))) notes.push(`What this replaced is kept in ${quoted(kept)}, until you run discard.`);
  const changed = listUndoneFiles(filePlan, context, workdir);
  if (changed.length + notes.length === 0) notes.push('No file or commit had to be put back.');
  return { workspace: 'live', files: changed, commits: [], notes };
}

function conflictError(conflicts: string[], storage: Storage, isLastCommand: boolean): UserError {
  const outcome = isLastCommand
    ? 'Nothing was undone'
    : `Only the run's later commands were undone, with what that replaced in ${quoted(keptFolder(storage))}`;
  return new UserError(
    'conflict',
    `${outcome}, because these have changed again since the run: ${someOf(conflicts)}. Take that back or move it away first, or use git revert.`,
  );
}

async function planRepositories({ program, point, start, end }: UndoContext, { store }: Storage): Promise<GitPlan[]> {
  const plans: GitPlan[] = [];
  for (const [n, checkout] of start.checkouts.entries()) {
    const before = end.targets?.[n] ?? checkout.state;
    const after = end.states[n];
    if (!before || !after) continue;
    if (!program) throw new Error('git is not installed');
    const restoresObjects = end.edits.some(
      ({ path, source }) => source && gitFolderOfObject(path) === toRaw(checkout.commonDir),
    );
    plans.push(
      await planGit({
        program,
        checkout,
        folder: checkoutFolderIn(point, n),
        before,
        after,
        start,
        endedMs: end.endedMs,
        restoresObjects,
        store,
      }),
    );
  }
  return plans;
}

/**
 * Moves what `undo` replaced into `kept`, in a numbered folder for each root.
 * New objects are copied, for the kept refs.
 */
function keepReplaced({ files, end }: UndoContext, bundles: string[], kept: string): void {
  const keptPath = (path: RawPath): RawPath => {
    const root = files.rootOf(path);
    return `${toRaw(kept)}/${files.roots.indexOf(root) + 1}-${basename(root)}${path.slice(root.length)}`;
  };
  const replaced = [...files.replaced].filter(([, held]) => !lstatOf(held)?.isDirectory());
  const links = replaced.filter(([, held]) => lstatOf(held)?.isSymbolicLink());
  for (const [path, held] of replaced) if (lstatOf(held)?.isFile()) moveTree(held, keptPath(path));
  for (const path of end.addedObjects.filter((each) => lstatOf(each))) {
    mkdirSync(onDisk(dirname(keptPath(path))), { recursive: true });
    copyTree(path, keptPath(path));
  }
  // Git does not recognise a git folder that lacks `refs` or `objects`, even if they are empty.
  for (const folder of end.addedFolders.filter((each) => end.gitFolders.includes(dirname(each))))
    if (lstatOf(keptPath(dirname(folder)))?.isDirectory()) mkdirSync(onDisk(keptPath(folder)), { recursive: true });
  for (const bundle of bundles) moveTree(toRaw(bundle), toRaw(join(kept, basename(bundle))));
  // The agent's links go last, and their folders are made first, so that nothing is written through one.
  for (const [path] of links) mkdirSync(onDisk(dirname(keptPath(path))), { recursive: true });
  for (const [path, held] of links) moveTree(held, keptPath(path));
}

function describeGitPlan({ updates, head, stash }: GitPlan): string[] {
  const short = (id: string | undefined): string => id?.slice(0, 12) ?? 'none';
  const moved = updates.map(({ name, from, to }) => `${shortName(name)} (from ${short(from)} to ${short(to)})`);
  if (head)
    moved.push(`HEAD (to ${head.to.startsWith('ref: ') ? shortName(head.to.slice('ref: '.length)) : short(head.to)})`);
  if (stash.added.length + stash.dropped.length > 0) moved.push('the stashes');
  return moved.length > 0 ? [`Put back in git: ${someOf(moved)}.`] : [];
}

/** The changes for the summary, in which a git folder is one entry. */
function listUndoneFiles({ pending, moves }: FilePlan, { start }: UndoContext, workdir: RawPath): Changes['files'] {
  const own = gitFoldersOf(start.checkouts.filter(({ state }) => state)).map(toRaw);
  const changes: RawChanges = new Map();
  for (const { was, now } of moves) changes.set(now, 'deleted').set(was, 'added');
  for (const { path, source, after } of pending) {
    if (isWithinAny(path, own)) continue;
    const names = path.split('/');
    const dotGit = names.slice(0, -1).findIndex(isDotGit);
    if (dotGit !== -1) changes.set(`${names.slice(0, dotGit + 1).join('/')}/`, 'changed');
    else if (!source) changes.set(path, 'deleted');
    else changes.set(path, after ? 'changed' : 'added');
  }
  return describeFiles(changes, workdir).map(({ path, change }) => ({ path, change }));
}
