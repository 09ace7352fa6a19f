// Reads a real repository, with the worktrees and submodules that a sandbox will see.
import { basename, dirname, join, relative, resolve } from 'node:path';
import { childrenOf, isWithin, readSmallFile, statOf, withoutLogins } from '@llm-proxy/base';
import { mapInBatches } from '../files/in-batches.ts';
import { fromRaw, toRaw } from '../files/raw-path.ts';
import { walk } from '../files/tree.ts';
import { UntrustedFolder } from '../files/untrusted-folder.ts';
import { OPERATION_REFS, readOperation, type Operation } from './operation.ts';
import {
  readHead,
  readRefs,
  readSettings,
  readSettingsText,
  realGit,
  valueOf,
  type HostRefs,
  type Repository,
  type Setting,
} from './repository.ts';
import { linesOf, type Git, type GitProgram } from './run-git.ts';

export interface HostRepository extends Repository {
  settings: Setting[];
  refs: HostRefs;
}

export interface HostWorktree extends Repository {
  head: string;
}

export interface WholeRepository extends HostRepository {
  worktrees: HostWorktree[];
  /** Its other checkouts, which the sandbox does not see. */
  unseen: HostWorktree[];
  /** The submodules whose git folders lie in this repository's. */
  submodules: WholeRepository[];
}

export async function readRepository(program: GitProgram, repository: Repository): Promise<HostRepository> {
  const [settings, refs] = await Promise.all([
    readSettings(program, repository),
    readRefs(realGit(program, repository), repository),
  ]);
  return { ...repository, settings, refs };
}

/** A linked worktree, from its record. Its folder need not exist. */
export function worktreeAt(gitDir: string): Repository | undefined {
  const gitFile = readSmallFile(join(gitDir, 'gitdir'))?.replace(/[\r\n]+$/, '');
  const isWhole = gitFile && statOf(join(gitDir, 'HEAD'));
  return isWhole ? { top: dirname(resolve(gitDir, gitFile)), gitDir, commonDir: dirname(dirname(gitDir)) } : undefined;
}

export const worktreesOf = (commonDir: string): Repository[] =>
  childrenOf(join(commonDir, 'worktrees')).flatMap((gitDir) => worktreeAt(gitDir) ?? []);

/** The submodules' git folders under `modules`, by their paths from `gitDir`. A submodule's name may have slashes. */
export function submoduleFolders(gitDir: UntrustedFolder): string[] {
  const found: string[] = [];
  const modules = gitDir.folder('modules');
  const skip = (folder: string): boolean => {
    const name = relative(gitDir.path, fromRaw(folder));
    const isGitFolder = gitDir.has(toRaw(`${name}/HEAD`));
    if (isGitFolder) found.push(name);
    return isGitFolder;
  };
  walk(modules ? [modules.path] : [], { skip, force: true });
  return found;
}

export async function readOtherCheckouts(
  program: GitProgram,
  { gitDir, commonDir }: Repository,
  isSeen: (top: string) => boolean,
): Promise<Pick<WholeRepository, 'worktrees' | 'unseen'>> {
  const isLinkedWorktree = gitDir !== commonDir && basename(commonDir) === '.git';
  const mainWorktree = isLinkedWorktree ? [{ top: dirname(commonDir), gitDir: commonDir, commonDir }] : [];
  const others = [...mainWorktree, ...worktreesOf(commonDir)].filter((each) => each.gitDir !== gitDir);
  const read = await mapInBatches(others, async (each) => ({
    ...each,
    head: await readHead(realGit(program, each), each.gitDir).catch(() => ''),
  }));
  const whole = read.filter(({ head }) => head !== '');
  // The private folder hides a worktree that lies inside the real git folder.
  const worktrees = whole.filter(({ top }) => gitDir === commonDir && isSeen(top) && !isWithin(top, commonDir));
  return { worktrees, unseen: whole.filter((each) => !worktrees.includes(each)) };
}

/** `isSeen` tells whether the sandbox can write a checkout's folder. */
export async function readWhole(
  program: GitProgram,
  host: HostRepository,
  isSeen: (top: string) => boolean,
): Promise<WholeRepository> {
  const { worktrees, unseen } = await readOtherCheckouts(program, host, isSeen);
  const gitDirs = [host, ...worktrees].flatMap(({ gitDir }) =>
    submoduleFolders(new UntrustedFolder(gitDir)).map((name) => join(gitDir, name)),
  );
  const submodules = await mapInBatches(gitDirs, async (gitDir) => {
    const config = toRaw(readSmallFile(join(gitDir, 'config')) ?? '');
    const workTree = valueOf(await readSettingsText(program, config), 'core.worktree');
    // A submodule that is not checked out is given too, since no sandbox could fetch it again.
    const top = workTree === undefined ? gitDir : resolve(gitDir, workTree);
    if (!isSeen(workTree === undefined ? host.top : top)) return [];
    const submodule = await readRepository(program, { top, gitDir, commonDir: gitDir });
    return [await readWhole(program, submodule, isSeen)];
  });
  return { ...host, worktrees, unseen, submodules: submodules.flat() };
}

export const checkoutsOf = (whole: WholeRepository): Repository[] => [
  whole,
  ...whole.worktrees,
  ...whole.submodules.flatMap(checkoutsOf),
];

/** The merge, rebase or cherry-pick that is open in a real checkout. */
export async function readHostOperation(real: Git, gitDir: string, isReftable: boolean): Promise<Operation> {
  const operation = readOperation(new UntrustedFolder(gitDir));
  const ids = isReftable ? await real.lines(['cat-file', '--batch-check=%(objectname)'], linesOf(OPERATION_REFS)) : [];
  for (const [n, id] of ids.entries()) if (/^[\da-f]+$/.test(id)) operation.set(OPERATION_REFS[n] ?? '', `${id}\n`);
  return operation;
}

/** A reflog as its file would have it. `git pull URL` leaves the URL there, so logins are taken out. */
export async function readHostLog(
  real: Git,
  folder: string,
  name: string,
  isReftable: boolean,
): Promise<string | undefined> {
  const text = isReftable ? await logFromReftable(real, name) : new UntrustedFolder(folder).text(`logs/${name}`);
  return text?.replace(/^.*:\/\/.*$/gm, withoutLogins);
}

async function logFromReftable(real: Git, name: string): Promise<string | undefined> {
  const format = '--format=%H%x00%gn <%ge>%x00%gd%x00%gs';
  const args = ['log', '--walk-reflogs', '--no-show-signature', '--date=raw', format, '--ignore-missing'];
  const entries = await real.lines([...args, fromRaw(name), '--']).catch(() => []);
  let previous: string | undefined;
  const lines = entries.reverse().map((entry) => {
    const [id = '', who, selector = '', message] = entry.split('\0');
    const oldId = previous ?? '0'.repeat(id.length);
    // With --date=raw, the selector is `NAME@{SECONDS ZONE}`.
    const time = /\{(.*)\}$/.exec(selector)?.[1];
    const line = `${oldId} ${id} ${who} ${time}\t${message}`;
    previous = id;
    return line;
  });
  return linesOf(lines) || undefined;
}
