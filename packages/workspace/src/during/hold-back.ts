// Decides what is not synced while the agent runs: work that is half done, and work that could make git on the host run
// the agent's code.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { quoted } from '@llm-proxy/base';
import { sendWork } from '../after/bring-back.ts';
import { controlFilesAmong } from '../after/finish-live.ts';
import { isOnHost, topInSandbox } from '../after/plan-checkout.ts';
import { commitOf, knownTo, type Capture, type GitWork } from '../after/read-work.ts';
import { RETURNED_REFS } from '../after/refs.ts';
import { fromRaw, type RawPath } from '../files/raw-path.ts';
import type { WritableArea } from '../files/reach.ts';
import { readHostOperation, worktreeAt } from '../git/host-repository.ts';
import { GITLINK_MODE, isGitlink } from '../git/index-entries.ts';
import { isOpen, isSameOperation, type Operation } from '../git/operation.ts';
import type { PrivateRepository } from '../git/private-repository.ts';
import { OWN_CHECKOUT, type PrivateState } from '../git/private-state.ts';
import { accessOf, readSettings, realGit } from '../git/repository.ts';
import { linesOf, type GitProgram } from '../git/run-git.ts';
import type { ControlFile } from '../guard/control-files.ts';

/** Beyond this, finding the bad object among the good ones would take too long. */
const MOST_TRIES = 50;
/** One file in the output of `git log --raw -z`. It captures the modes and the path. */
const RAW_DIFF_ENTRY = /:+((?:\d{6} )+)[^\0]*\0([^\0]+)\0/g;

/**
 * Leaves out of a capture what is dealt with only at the end: refs that never return, and worktrees with no place yet.
 */
export function withoutDeferred(
  captured: Capture,
  agreed: PrivateState,
  repository: PrivateRepository,
  reach: WritableArea,
): Capture {
  const isSynced = (name: string): boolean => RETURNED_REFS.test(name) || name === 'refs/stash';
  const refs = [
    ...[...agreed.refs].filter(([name]) => !isSynced(name)),
    ...[...captured.state.refs].filter(([name]) => isSynced(name)),
  ];
  const checkouts = [...captured.state.checkouts].filter(([id, state]) => {
    if (agreed.checkouts.has(id)) return true;
    // Both sides share a new worktree's `.git` file, so the record that it names must get the same path on the host.
    const top = topInSandbox({ repository }, id, state);
    const record = join(repository.commonDir, 'worktrees', id);
    const isRecordFree =
      repository.gitDir === repository.commonDir && (!existsSync(record) || worktreeAt(record)?.top === top);
    return top !== undefined && isRecordFree && isOnHost(top, repository, reach);
  });
  return { ...captured, state: { ...captured.state, refs: new Map(refs), checkouts: new Map(checkouts) } };
}

/**
 * A merge or rebase that was open at the start is open on both sides, and holds nothing back until a side continues it.
 */
export const isNewlyOpen = (operation: Operation, agreed: PrivateState, id: string): boolean =>
  isOpen(operation) && !isSameOperation(operation, agreed.checkouts.get(id)?.operation ?? new Map());

/** Whether either side is in the middle of a merge, rebase or cherry-pick. */
export async function isInOperation(
  program: GitProgram,
  repository: PrivateRepository,
  agents: PrivateState,
  agreed: PrivateState,
): Promise<boolean> {
  const isReftable = existsSync(join(repository.commonDir, 'reftable'));
  if ([...agents.checkouts].some(([id, { operation }]) => isNewlyOpen(operation, agreed, id))) return true;
  for (const id of agreed.checkouts.keys()) {
    const checkout = id === OWN_CHECKOUT ? repository : worktreeAt(join(repository.commonDir, 'worktrees', id));
    if (!checkout) continue;
    const operation = await readHostOperation(realGit(program, checkout), checkout.gitDir, isReftable);
    if (isNewlyOpen(operation, agreed, id)) return true;
  }
  return false;
}

/**
 * Why all of this work must wait for the end of the command, when the folder is disarmed first. Undefined if it need
 * not.
 */
export async function reasonToHoldBack(work: GitWork, controls: ControlFile[]): Promise<string | undefined> {
  for (const id of work.indexes.keys())
    if (commitOf(work.after, id) !== commitOf(work.capture.state, id)) return 'the commit that it is on is damaged';
  const changes = [...stagedChanges(work), ...(await committedChanges(work))];
  // `git status` on the host would run git in that folder.
  const submodule = changes.find(({ isNewSubmodule }) => isNewSubmodule);
  if (submodule) return `it adds the submodule ${quoted(fromRaw(submodule.path))}`;
  const paths = changes.map(({ path }) => path);
  const [control] = controlFilesAmong(paths, work.repository.top, controls);
  return control && `it changes ${quoted(control)}, which git on the host reads or runs`;
}

interface Change {
  path: RawPath;
  isNewSubmodule: boolean;
}

/** A new worktree is skipped: its whole index would count as changed, though it holds only what a commit has. */
const stagedChanges = ({ indexes, before: agreed }: GitWork): Change[] =>
  [...indexes].flatMap(([id, { before, after, changed }]) =>
    (agreed.checkouts.has(id) ? changed : []).map((path) => ({
      path,
      isNewSubmodule: isGitlink(after.get(path)) && !isGitlink(before.get(path)),
    })),
  );

/**
 * The changes of new commits on any ref, since the user may check out any. A merge counts where it differs from all
 * parents.
 */
async function committedChanges({ quarantine, types, before }: GitWork): Promise<Change[]> {
  const tips = [...types].flatMap(([id, type]) => (type === 'commit' || type === 'tag' ? id : []));
  if (tips.length === 0) return [];
  const log = ['log', '--format=', '-c', '--raw', '-z', '--no-renames', '--ignore-missing', '--stdin'];
  const exclusions = knownTo(before).map((id) => `^${id}`);
  const output = await quarantine.run(log, linesOf([...tips, ...exclusions]));
  return [...output.matchAll(RAW_DIFF_ENTRY)].map(([, modes = '', path = '']) => {
    // The last mode is the commit's own, and the others are its parents'.
    const gitlink = `${GITLINK_MODE} `;
    return { path, isNewSubmodule: modes.indexOf(gitlink) === modes.length - gitlink.length };
  });
}

/** Finds, by bisection, the new objects that the real repository rejects. */
export async function findBadObjects(work: GitWork): Promise<Set<string>> {
  const { program, repository, types } = work;
  const settings = await readSettings(program, repository);
  const side = { settings, real: realGit(program, repository, settings), access: accessOf(repository, settings) };
  const bad = new Set<string>();
  const groups = [[...types.keys()]];
  for (let tries = 0; tries < MOST_TRIES; tries++) {
    const group = groups.pop();
    if (!group) break;
    const isTaken = await sendWork(work, side, group).then(
      () => true,
      () => false,
    );
    if (isTaken) continue;
    const half = Math.ceil(group.length / 2);
    if (group.length > 1) groups.push(group.slice(0, half), group.slice(half));
    else for (const id of group) bad.add(id);
  }
  return bad;
}
