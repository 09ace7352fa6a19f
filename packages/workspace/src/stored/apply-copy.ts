// Brings a copy's commits and edits into the real folder, or changes nothing and says what is in the way.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { isWithinAny, quoted, UserError, type Environment } from '@llm-proxy/base';
import { carryOut, idsToSend, sendWork } from '../after/bring-back.ts';
import { someOf, type Changes } from '../after/changes.ts';
import type { Landing } from '../after/landing.ts';
import { makeSafe } from '../after/make-safe.ts';
import { planReturn, readHostSide, type ReturnPlan } from '../after/plan-return.ts';
import { changesOf, type CopyWork, type Edit } from '../after/read-copy.ts';
import type { Work } from '../after/read-work.ts';
import { shortName } from '../after/refs.ts';
import { announceRescued, planRescue, rescue } from '../after/rescue.ts';
import { finishReturn } from '../after/return-work.ts';
import { saveControls } from '../before/cover-controls.ts';
import { lookAround } from '../before/look-around.ts';
import { recordBaseline } from '../before/open-live.ts';
import { fromRaw, toRaw } from '../files/raw-path.ts';
import { canWrite, walkWritable } from '../files/reach.ts';
import { removeTree, type Tree } from '../files/tree.ts';
import { borrowedFolders } from '../git/private-repository.ts';
import type { GitProgram } from '../git/run-git.ts';
import { gitFoldersOf } from '../guard/baseline.ts';
import { coveredPaths, snapshotControls } from '../guard/control-files.ts';
import { findGitPlaces } from '../guard/git-places.ts';
import { keptFolder, type CopySession, type Storage } from '../store/session.ts';
import { treeOf } from '../store/snapshot.ts';
import { followMoves, gitFileEdits, placeNewRepositories } from './copy-repositories.ts';
import { FileTransaction } from './file-transaction.ts';
import { mergeFiles } from './merge-files.ts';
import { mergeWork } from './merge-work.ts';
import { checkEdits, removeEmptied, writeEdits, type Places } from './write-edits.ts';

export interface StoredCopy {
  program: GitProgram;
  hostEnv: Environment;
  storage: Storage;
  folder: string;
  session: CopySession;
  work: CopyWork;
}

interface Return {
  work: Work;
  plan: ReturnPlan;
  notes: string[];
}

export async function applyCopy(copy: StoredCopy): Promise<Changes> {
  const { folder, session, work } = copy;
  const { landing, hostTree, isWithheld } = await lookAtHost(copy);
  const places: Places = { top: toRaw(session.top), copy: toRaw(treeOf(folder)), objectFormat: session.objectFormat };
  const edits = work.edits.filter((edit) => !isWithheld(edit));
  const merged = await mergeFiles(edits, { places, snapshots: work.snapshots, session, hostTree });
  const gitFiles = checkEdits(await gitFileEdits(folder, session, work), places);
  const { returns, conflicts } = await planReturns(work.works, landing);
  refuse([...[...merged.conflicts, ...gitFiles.conflicts].map((path) => quoted(fromRaw(path))), ...conflicts]);

  const pending = [...merged.pending, ...gitFiles.pending];
  for (const each of returns) await sendWork(each.work, each.plan, idsToSend(each.work, each.plan));
  const files = new FileTransaction([toRaw(session.workdir)]);
  const notes = await files.run(async () => {
    await writeEdits(
      pending.filter((edit) => !isWithheld(edit)),
      places,
      work.snapshots,
      files,
    );
    rescue(folder, session.beside, landing.rescued);
    // Before git runs there: the edits may have made a folder look like a repository.
    const said = await secure(landing);
    said.push(...(await returnGitWork(copy, returns, landing)));
    said.push(...followMoves(work, session, places, landing, files));
    said.push(...(await placeNewRepositories(work, session, places, landing, files)));
    if (work.checkouts.length + work.newGitFolders.length > 0) said.push(...(await secure(landing)));
    removeEmptied(pending, places, files);
    return said;
  });
  files.dropHolders();

  notes.push(...announceRescued(landing.rescued, [session.workdir]));
  const withheld = [...work.edits, ...pending].filter(isWithheld).map(({ path }) => quoted(fromRaw(path)));
  if (withheld.length > 0)
    notes.push(`Withheld, because git or a later run would obey them: ${someOf(withheld)}. See diff.`);
  return { ...changesOf({ ...work, edits, works: returns.map((each) => each.work) }, session), notes };
}

async function lookAtHost(
  copy: StoredCopy,
): Promise<{ landing: Landing; hostTree: Tree; isWithheld: (edit: Edit) => boolean }> {
  const { program, hostEnv, storage, session } = copy;
  const { workdir, top, hidden, locked, repositories } = session;
  const reach = { roots: [workdir], hidden };
  const hostTree = walkWritable(reach);
  const around = await lookAround({ program, hostEnv, workdir, reach, tree: hostTree, store: storage.store });
  const closed = gitFoldersOf(around.guarded);
  const folder = join(copy.folder, 'applying');
  removeTree(folder);
  const found = snapshotControls(around.controlPaths, (path) => canWrite(reach, path) && !isWithinAny(path, closed));
  const controls = saveControls(found, around.others, folder, (path) => session.masked.includes(path));
  const places = findGitPlaces(hostTree, closed);
  const { baseline } = await recordBaseline({ program, reach, around, places, controls, closed }, folder);

  const kept = keptFolder(storage);
  const rescued = planRescue(copy.folder, session.beside, kept);
  const guard = { program, folder, baseline: { ...baseline, roots: [workdir, ...rescued.values()] } };
  const landing = {
    label: storage.label,
    guard,
    rescued,
    borrowed: borrowedFolders(repositories),
    kept,
    attic: storage.keep,
  };
  const offLimits = [
    ...locked,
    ...gitFoldersOf([...around.guarded, ...around.nested]),
    ...coveredPaths(controls).filter((path) => canWrite(reach, path)),
  ];
  const isWithheld = ({ path }: Edit): boolean => {
    const real = `${top}/${fromRaw(path)}`;
    return !canWrite(reach, real) || isWithinAny(real, offLimits);
  };
  return { landing, hostTree, isWithheld };
}

async function planReturns(works: Work[], landing: Landing): Promise<{ returns: Return[]; conflicts: string[] }> {
  const returns: Return[] = [];
  const conflicts: string[] = [];
  for (const given of works) {
    const { top, gitDir } = given.repository;
    if (!existsSync(gitDir)) {
      conflicts.push(`the repository of ${quoted(top)} (it is no longer there)`);
      continue;
    }
    const merged = await mergeWork(given, await readHostSide(given, landing), landing.label);
    conflicts.push(...merged.conflicts);
    if (merged.conflicts.length > 0) continue;
    const plan = await planReturn(merged.work, merged.side);
    conflicts.push(
      ...plan.clashes.flatMap(({ name, reason, isUnlisted }) => (isUnlisted ? [] : `${shortName(name)} (${reason})`)),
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

async function secure({ guard, borrowed }: Landing): Promise<string[]> {
  const places = findGitPlaces(walkWritable(guard.baseline, true), guard.baseline.closed, true);
  const { notes, failures } = await makeSafe(places, guard, borrowed);
  if (failures.length > 0) throw new Error(failures.join(' '));
  return notes;
}

async function returnGitWork({ session, work }: StoredCopy, returns: Return[], landing: Landing): Promise<string[]> {
  const notes: string[] = [];
  for (const repository of session.repositories) {
    const agents = work.folders.get(repository.name);
    const found = returns.find((each) => each.work.repository.name === repository.name);
    if (found) notes.push(...found.notes, ...(await carryOut(found.work, found.plan, landing)));
    if (agents && existsSync(repository.gitDir))
      notes.push(...(await finishReturn({ repository, agents, all: session.repositories }, found?.plan, landing)));
  }
  return notes;
}
