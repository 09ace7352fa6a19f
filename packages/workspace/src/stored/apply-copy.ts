// Brings a copy's commits and edits into the real folder, or changes nothing and says what is in the way.
//
// 1. Merge the files (merge-files.ts) and git's work (merge-work.ts) with the user's changes. Refuse on a conflict.
// 2. Send the objects. No ref names them yet.
// 3. In one transaction (file-transaction.ts): write the files, disarm the folder, and return git's work.
// 4. In a second: move and add the nested repositories (copy-repositories.ts), and disarm again.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { isWithinAny, quoted, UserError, type Environment } from '@llm-proxy/base';
import { executePlan, idsToSend, sendWork } from '../after/bring-back.ts';
import { someOf, type Changes } from '../after/changes.ts';
import type { ReturnContext } from '../after/return-context.ts';
import { summariseJournal } from '../after/journal.ts';
import { makeSafe } from '../after/make-safe.ts';
import { planReturn, readHostState, type ReturnPlan } from '../after/plan-return.ts';
import { changesOf, type CopyWork, type Edit } from '../after/read-copy.ts';
import type { GitWork } from '../after/read-work.ts';
import { shortName } from '../after/refs.ts';
import { announceRescued, keptPaths, planRescue, rescue } from '../after/rescue.ts';
import { placeNewSubmodules } from '../after/place-git-folder.ts';
import { fromRaw, toRaw } from '../files/raw-path.ts';
import { canWrite } from '../files/reach.ts';
import type { Tree } from '../files/tree.ts';
import { borrowedFolders } from '../git/private-repository.ts';
import type { GitProgram } from '../git/run-git.ts';
import { gitFoldersOf } from '../guard/baseline.ts';
import { coveredPaths } from '../guard/control-files.ts';
import { keptFolder, type CopyManifest, type Storage } from '../store/manifest.ts';
import { treeOf } from '../store/snapshot.ts';
import { followMoves, gitFileEdits, placeNewRepositories } from './copy-repositories.ts';
import { FileTransaction } from './file-transaction.ts';
import { recordControlFiles, placesNow } from './judge-afterwards.ts';
import { mergeFiles } from './merge-files.ts';
import { mergeWork } from './merge-work.ts';
import { checkEdits, removeEmptied, writeEdits, type CopyPaths } from './write-edits.ts';

export interface StoredCopy {
  program: GitProgram;
  hostEnv: Environment;
  storage: Storage;
  folder: string;
  manifest: CopyManifest;
  work: CopyWork;
}

interface PlannedReturn {
  work: GitWork;
  plan: ReturnPlan;
  notes: string[];
}

export async function applyCopy(copy: StoredCopy): Promise<Changes> {
  const { folder, manifest, work } = copy;
  const { context, hostTree, isWithheld } = await prepareReturn(copy);
  const places: CopyPaths = {
    top: toRaw(manifest.top),
    copy: toRaw(treeOf(folder)),
    objectFormat: manifest.objectFormat,
  };
  const edits = work.edits.filter((edit) => !isWithheld(edit));
  const merged = await mergeFiles(edits, { places, snapshots: work.snapshots, manifest, hostTree });
  const gitFiles = checkEdits(await gitFileEdits(folder, manifest, work), places);
  const { returns, conflicts } = await planReturns(work.works, context);
  refuse([...[...merged.conflicts, ...gitFiles.conflicts].map((path) => quoted(fromRaw(path))), ...conflicts]);

  const pending = [...merged.pending, ...gitFiles.pending];
  const notes: string[] = [];
  for (const each of returns) await sendWork(each.work, each.plan, idsToSend(each.work, each.plan));
  await inTransaction(manifest.workdir, async (files) => {
    await writeEdits(
      pending.filter((edit) => !isWithheld(edit)),
      places,
      work.snapshots,
      files,
    );
    rescue(context.rescued, manifest.workdir);
    // The edits may have made a folder look like a repository, so it is disarmed before git runs there.
    notes.push(...(await makeFolderSafe(context)));
    notes.push(...(await returnGitWork(copy, returns, context)));
  });
  // The files and refs agree now, so they stay even if the rest fails. A second `apply` then does only the rest.
  await inTransaction(manifest.workdir, async (files) => {
    notes.push(...followMoves(work, manifest, places, context, files));
    notes.push(...(await placeNewRepositories(copy, places, context, files)));
    notes.push(...(await makeFolderSafe(context)));
    const remaining = removeEmptied(pending, places, files).map((path) => quoted(fromRaw(path)));
    if (remaining.length > 0)
      notes.push(`The agent removed or moved these folders, and your other files stay in them: ${someOf(remaining)}.`);
  });

  notes.push(...announceRescued(context.rescued, [manifest.workdir]));
  const withheld = [...work.edits, ...pending].filter(isWithheld).map(({ path }) => quoted(fromRaw(path)));
  if (withheld.length > 0)
    notes.push(`Withheld, because git or a later run would obey them: ${someOf(withheld)}. See diff.`);
  return { ...changesOf({ ...work, edits, works: returns.map((each) => each.work) }, manifest), notes };
}

async function inTransaction(root: string, steps: (files: FileTransaction) => Promise<void>): Promise<void> {
  const files = new FileTransaction([toRaw(root)]);
  await files.run(() => steps(files));
  files.dropHolders();
}

async function prepareReturn(
  copy: StoredCopy,
): Promise<{ context: ReturnContext; hostTree: Tree; isWithheld: (edit: Edit) => boolean }> {
  const { program, hostEnv, storage, manifest, folder, work } = copy;
  const { workdir, top, hidden, locked, masked, repositories } = manifest;
  const reach = { roots: [workdir], hidden };
  const { guard, around, tree } = await recordControlFiles(
    { program, hostEnv, store: storage.store, reach, masked },
    join(folder, 'obeyed'),
  );
  const kept = keptFolder(storage);
  const rescued = planRescue(folder, manifest, work.folders, kept);
  const context: ReturnContext = {
    label: storage.label,
    guard: { ...guard, baseline: { ...guard.baseline, roots: [workdir, ...keptPaths(rescued)] } },
    rescued,
    borrowed: borrowedFolders(repositories),
    kept,
    runFolder: storage.keep,
  };
  const controls = coveredPaths(guard.baseline.controls).filter((path) => canWrite(reach, path));
  const offLimits = [...locked, ...gitFoldersOf([...around.guarded, ...around.nested]), ...controls];
  const isWithheld = ({ path }: Edit): boolean => {
    const real = `${top}/${fromRaw(path)}`;
    return !canWrite(reach, real) || isWithinAny(real, offLimits);
  };
  return { context, hostTree: tree, isWithheld };
}

async function planReturns(
  works: GitWork[],
  context: ReturnContext,
): Promise<{ returns: PlannedReturn[]; conflicts: string[] }> {
  const returns: PlannedReturn[] = [];
  const conflicts: string[] = [];
  for (const given of works) {
    const { top, gitDir } = given.repository;
    if (!existsSync(gitDir)) {
      conflicts.push(`the repository of ${quoted(top)} (it is no longer there)`);
      continue;
    }
    const merged = await mergeWork(given, await readHostState(given, context), context.label);
    conflicts.push(...merged.conflicts);
    if (merged.conflicts.length > 0) continue;
    const plan = await planReturn(merged.work, merged.side);
    conflicts.push(
      ...plan.clashes.flatMap(({ name, reason, isNoConflict }) =>
        isNoConflict ? [] : `${shortName(name)} (${reason})`,
      ),
    );
    if (existsSync(join(gitDir, 'index.lock'))) conflicts.push('index.lock (git is running there)');
    returns.push({ work: merged.work, plan, notes: merged.notes });
  }
  return { returns, conflicts };
}

function refuse(conflicts: string[]): void {
  if (conflicts.length === 0) return;
  throw new UserError(
    'conflict',
    `Nothing was applied, because these conflict with changes on the host: ${someOf([...new Set(conflicts)])}. Undo those, or take the work with apply --branch NAME and merge it with git.`,
  );
}

async function makeFolderSafe({ guard, borrowed }: ReturnContext): Promise<string[]> {
  const { notes, failures } = await makeSafe(placesNow(guard), guard, borrowed);
  if (failures.length > 0) throw new Error(failures.join(' '));
  return notes;
}

async function returnGitWork(
  { program, manifest, work }: StoredCopy,
  returns: PlannedReturn[],
  context: ReturnContext,
): Promise<string[]> {
  const notes: string[] = [];
  for (const repository of manifest.repositories) {
    const privateFolder = work.folders.get(repository.name);
    const found = returns.find((each) => each.work.repository.name === repository.name);
    if (found) {
      const journal = await executePlan(found.work, found.plan, context);
      notes.push(...found.notes, ...(await summariseJournal(journal, program, repository)).notes);
    }
    if (privateFolder && existsSync(repository.gitDir))
      notes.push(
        ...(await placeNewSubmodules(
          { repository, privateFolder, all: manifest.repositories, plan: found?.plan },
          context,
        )),
      );
  }
  return notes;
}
