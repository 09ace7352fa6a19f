import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isWithinAny, quoted, uniqueSuffix, UserError, type Environment } from '@llm-proxy/base';
import { adopt } from '../after/adopt.ts';
import { carryOut, sendWork } from '../after/bring-back.ts';
import { planReturn, type ReturnPlan } from '../after/plan-return.ts';
import type { Work } from '../after/read-work.ts';
import { shortName } from '../after/refs.ts';
import type { Changes } from '../after/changes.ts';
import { fromRaw, toRaw } from '../files/raw-path.ts';
import { lstatOf } from '../files/tree.ts';
import type { GitProgram } from '../git/run-git.ts';
import { snapshotControls } from '../guard/control-files.ts';
import { lookAround } from '../before/look-around.ts';
import { makeSafe } from '../after/make-safe.ts';
import { canWrite, type Baseline, type CopySession } from '../store/session.ts';
import { walkWritable } from '../before/survey.ts';
import { changesOf, patchOf, readCopy, type Edit } from '../after/read-copy.ts';
import { inCopy, treeOf } from '../store/snapshot.ts';
import { checkEdits, writeEdits } from './write-edits.ts';

const MOST_NAMED = 10;

export interface Applier {
  program: GitProgram;
  hostEnv: Environment;
  store: string;
  label: string;
  /** Where the whole patch is kept afterwards. */
  patchPath: string;
}

/** Brings a copy's commits and edits into the real folder, or changes nothing and says what is in the way. */
export async function applyCopy(folder: string, session: CopySession, applier: Applier): Promise<Changes> {
  const { program, label } = applier;
  const { workdir, top, objectFormat } = session;
  const work = await readCopy(program, folder, session);
  const { baseline, hasRepository, offLimits } = await lookAtHost(session, applier);
  const isWithheld = ({ path }: Edit): boolean => {
    const real = `${top}/${fromRaw(path)}`;
    return !canWrite(baseline, real) || isWithinAny(real, offLimits);
  };
  const [withheld, edits] = [work.edits.filter(isWithheld), work.edits.filter((edit) => !isWithheld(edit))];

  const places = { top: toRaw(top), copy: toRaw(treeOf(folder)), workdir: toRaw(workdir), objectFormat };
  const { pending, conflicts } = checkEdits(edits, places);
  const plans = new Map<Work, ReturnPlan>();
  for (const each of work.works) plans.set(each, await planReturn(each));
  refuseConflicts(conflicts, plans);

  const patch = await patchOf(work, false);
  for (const [each, plan] of plans) await sendWork(each, plan);
  const changes = changesOf({ ...work, edits }, session);
  await writeEdits(pending, places, uniqueSuffix(), async () => {
    // Before git runs there: the edits may have made a folder look like a repository.
    const { notes, failures } = await makeSafe(baseline, { program, folder, label });
    changes.notes.push(...notes, ...failures);
    for (const [each, plan] of plans) changes.notes.push(...(await carryOut(each, plan, label)));
    const agentsOwn = inCopy(folder, session, join(workdir, '.git'));
    if (hasRepository || !lstatOf(toRaw(agentsOwn))?.isDirectory() || existsSync(join(workdir, '.git'))) return;
    const adopted = await adopt(program, agentsOwn, workdir, join(folder, 'adopted'), label);
    changes.commits.push(...adopted.commits);
    changes.notes.push(...adopted.notes);
  });
  writeFileSync(applier.patchPath, patch);
  if (withheld.length > 0) {
    const names = withheld.slice(0, MOST_NAMED).map(({ path }) => quoted(fromRaw(path)));
    changes.notes.push(`Withheld, because git or a later run would obey them: ${names.join(', ')}. See diff.`);
  }
  return changes;
}

async function lookAtHost(
  { workdir, hidden, locked }: CopySession,
  { program, hostEnv, store }: Applier,
): Promise<{ baseline: Baseline; hasRepository: boolean; offLimits: string[] }> {
  const reach = { roots: [workdir], hidden };
  const around = await lookAround({ program, hostEnv, workdir, reach, tree: walkWritable(reach.roots, hidden), store });
  const controls = snapshotControls(around.controlPaths, (path) => canWrite(reach, path));
  const gitDirs = around.repositories.flatMap(({ gitDir, commonDir }) => [gitDir, commonDir]);
  return {
    baseline: { ...reach, home: around.home, known: around.known, controls },
    hasRepository: around.main !== undefined,
    offLimits: [
      ...locked,
      ...gitDirs,
      ...controls.flatMap(({ real, links, linksOnly }) => [
        ...(linksOnly ? [] : [real]),
        ...Object.keys(links).filter((link) => canWrite(reach, link)),
      ]),
    ],
  };
}

function refuseConflicts(files: string[], plans: Map<Work, ReturnPlan>): void {
  const inGit = [...plans].flatMap(([{ repository }, { clashes }]) => [
    ...clashes.flatMap(({ name, reason, isUnlisted }) => (isUnlisted ? [] : `${shortName(name)} (${reason})`)),
    ...(existsSync(join(repository.gitDir, 'index.lock')) ? ['index.lock (git is running there)'] : []),
  ]);
  const all = [...files.map(quoted), ...inGit];
  if (all.length === 0) return;
  const more = all.length > MOST_NAMED ? ` and ${all.length - MOST_NAMED} more` : '';
  throw new UserError(
    'conflict',
    `Nothing was applied, because the host has changed too: ${all.slice(0, MOST_NAMED).join(', ')}${more}. Undo that, or give what diff prints to git apply --3way.`,
  );
}
