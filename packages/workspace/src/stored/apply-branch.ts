// Puts a copy's work on a new branch. No file of the checkout is touched, and no program that a setting names is run.
import { join } from 'node:path';
import { isWithin, quoted, UsageError, UserError } from '@llm-proxy/base';
import { refMessage, sendWork } from '../after/bring-back.ts';
import { someOf, type Changes } from '../after/changes.ts';
import { noteUnsigned } from '../after/journal.ts';
import { changesOf, type Edit } from '../after/read-copy.ts';
import { commitOf, knownTo, readWork, maskedPathsInHistory, type GitWork } from '../after/read-work.ts';
import { areNestedRefs } from '../after/refs.ts';
import { addToLog, newLogEntries, updateRefs } from '../after/write-refs.ts';
import { fromRaw, onDisk, toRaw, type RawPath } from '../files/raw-path.ts';
import { lstatOf } from '../files/tree.ts';
import type { Access } from '../files/write.ts';
import { commitTree, identityFrom, newCommits, treeOfCommit } from '../git/commits.ts';
import { globalGitPatternsOf, type GlobalGitPatterns } from '../git/home-settings.ts';
import { ignoredAmong } from '../git/ignored.ts';
import { lfsHashIn, lfsPointer, sha256Of, storeLfsObject } from '../git/objects.ts';
import { isRefName, OWN_CHECKOUT } from '../git/private-state.ts';
import { accessOf, readRefs, readSettings, realGit, usesReftable, valueOf, type Setting } from '../git/repository.ts';
import { linesOf, settingsEnv, type Git } from '../git/run-git.ts';
import { isOn, missingFilters } from '../git/settings.ts';
import { withAttributes } from '../git/sterile.ts';
import { readData } from '../guard/part.ts';
import { treeOf } from '../store/snapshot.ts';
import type { StoredCopy } from './apply-copy.ts';
import { holdsOtherWork } from './other-work.ts';

/** These say how a file becomes a blob, and name no program. */
const CONVERSION_SETTINGS = ['core.autocrlf', 'core.eol', 'core.filemode', 'core.symlinks'];

export function refOfBranch(given: string): RawPath {
  const name = given.trim();
  const ref = toRaw(`refs/heads/${name}`);
  if (isRefName(ref) && !name.startsWith('-') && name !== 'HEAD' && name !== '@') return ref;
  throw new UsageError(`--branch must be a name that git takes for a branch, such as agent/fix; got ${quoted(given)}.`);
}

/** `isWhole` says that the copy holds nothing besides what is on the branch. */
export async function applyToBranch(copy: StoredCopy, ref: RawPath): Promise<{ changes: Changes; isWhole: boolean }> {
  const { program, folder, manifest, storage } = copy;
  const name = fromRaw(ref.slice('refs/heads/'.length));
  const repository = manifest.repositories.find(({ top }) => top === manifest.top);
  const privateFolder = repository && copy.work.folders.get(repository.name);
  const work =
    repository && privateFolder && (await readWork(program, repository, privateFolder, folder, { always: true }));
  if (!work)
    throw new UsageError(`--branch needs a repository, and ${quoted(manifest.workdir)} was in none. Leave it out.`);
  const settings = await readSettings(program, repository);
  const real = realGit(program, repository, settings);
  await refuseIfTaken(real, repository, ref);

  const access = accessOf(repository, settings);
  const edits = copy.work.edits.filter(({ path }) => !copy.work.checkouts.some((top) => path.startsWith(top)));
  const usersLists = globalGitPatternsOf(settings, copy.hostEnv, [manifest.workdir]);
  const toCommit = await filesToCommit(copy, work, edits);
  const tip = await commitFiles(toCommit, {
    work,
    settings,
    usersLists,
    access,
    root: treeOf(folder),
    label: storage.label,
  });
  const [masked] = tip ? await maskedPathsInHistory(work, tip) : [];
  if (masked)
    throw new UserError(
      'conflict',
      `Nothing was applied, because a commit holds the masked form of ${quoted(masked)}. See diff.`,
    );

  const hasWork = tip !== undefined && tip !== commitOf(work.before, OWN_CHECKOUT);
  const before = work.before.checkouts.get(OWN_CHECKOUT)?.log;
  const after = work.after.checkouts.get(OWN_CHECKOUT)?.log;
  const loggedIds = newLogEntries(before, after).map(({ id }) => id);
  // The new branch's reflog keeps the commits that the agent abandoned. If no branch is made, only the copy has them.
  const abandoned = hasWork ? [] : await newCommits(work.quarantine, loggedIds, knownTo(work.before));
  const isWhole =
    abandoned.length === 0 && edits.length === copy.work.edits.length && !(await holdsOtherWork(copy, work, tip));
  const notes = isWhole
    ? []
    : [
        'The copy holds more, such as other branches, stashes or nested repositories, so it is kept. Use apply or discard.',
      ];
  if (!hasWork)
    return {
      changes: { workspace: 'copy', files: [], commits: [], notes: ['There is no work to put on a branch.', ...notes] },
      isWhole,
    };

  await sendWork(work, { real, access, settings }, [tip, ...loggedIds]);
  await updateRefs(real, [{ name: ref, from: undefined, to: tip }], refMessage(storage.label));
  if (!usesReftable(settings))
    addToLog({ gitDir: repository.commonDir, name: ref, before, after }, refMessage(storage.label), access);
  const commits = await newCommits(work.quarantine, [tip], knownTo(work.before));
  if (isOn(settings, 'commit.gpgsign')) notes.push(...(await noteUnsigned(real, repository.top, [ref], commits)));
  const { files } = changesOf({ ...copy.work, edits }, manifest);
  return {
    changes: {
      workspace: 'copy',
      branch: name,
      files,
      commits,
      notes: [`The work is on the branch ${name}.`, ...notes],
    },
    isWhole,
  };
}

async function refuseIfTaken(real: Git, repository: GitWork['repository'], ref: RawPath): Promise<void> {
  const host = await readRefs(real, repository);
  const inTheWay = [...host.refs.keys()].find((other) => other === ref || areNestedRefs(other, ref));
  // HEAD may name a branch that has no commit yet, and so no ref.
  if (inTheWay || host.head === `ref: ${ref}`)
    throw new UserError(
      'conflict',
      `Nothing was applied, because ${quoted(fromRaw(inTheWay ?? ref))} is taken. Choose another --branch.`,
    );
}

interface CommitContext {
  work: GitWork;
  settings: Setting[];
  usersLists: GlobalGitPatterns;
  access: Access;
  /** The top of the copy. */
  root: string;
  label: string;
}

interface FilesToCommit {
  present: RawPath[];
  deleted: RawPath[];
}

/** The edits, and the files that the agent changed in a commit and then made as they were at the start. */
async function filesToCommit(
  { manifest, folder, work: copy }: StoredCopy,
  work: GitWork,
  edits: Edit[],
): Promise<FilesToCommit> {
  const files = {
    present: edits.flatMap(({ path, after }) => (after ? path : [])),
    deleted: edits.flatMap(({ path, after }) => (after ? [] : path)),
  };
  const edited = new Set(edits.map(({ path }) => path));
  const index = work.indexes.get(OWN_CHECKOUT);
  const [first, last] = await Promise.all(
    [work.before, work.after].map((state) => treeOfCommit(work.quarantine, commitOf(state, OWN_CHECKOUT))),
  );
  const committed = await work.quarantine.lines(
    ['diff-tree', '-r', '-z', '--name-only', '--no-renames', '--ignore-submodules', `${first}`, `${last}`],
    '',
    '\0',
  );
  const isReverted = (path: RawPath): boolean =>
    !edited.has(path) &&
    isWithin(`${toRaw(manifest.top)}/${path}`, toRaw(manifest.workdir)) &&
    !index?.after.get(path)?.endsWith(';S');
  const reverted = committed.filter(isReverted);
  // A file that is ignored and no longer staged was taken out of git on purpose.
  const untracked = await ignoredAmong(
    copy.snapshots.writer,
    reverted.filter((path) => !index?.after.has(path)),
  );
  for (const path of reverted.filter((each) => !untracked.has(each))) {
    const isFile = lstatOf(`${toRaw(treeOf(folder))}/${path}`)?.isDirectory() === false;
    files[isFile ? 'present' : 'deleted'].push(path);
  }
  return files;
}

/** The agent's last commit, with one more on it for what it left uncommitted. */
async function commitFiles({ present, deleted }: FilesToCommit, context: CommitContext): Promise<string | undefined> {
  const { work, settings, usersLists, root, label } = context;
  const parent = commitOf(work.after, OWN_CHECKOUT);
  const conversions = CONVERSION_SETTINGS.flatMap((key): [string, string][] => {
    const value = valueOf(settings, key);
    return value === undefined ? [] : [[key, value]];
  });
  const index = { GIT_INDEX_FILE: join(work.quarantineFolder, 'index-branch'), GIT_WORK_TREE: root };
  const converting = withAttributes(work.quarantine, work.quarantineFolder, usersLists, work.repository.commonDir);
  const git = converting.with({ ...index, ...settingsEnv(conversions), ...identityFrom(settings) });

  await git.run(['read-tree', parent ?? '--empty']);
  await git.run(['update-index', '--force-remove', '-z', '--stdin'], linesOf(deleted, '\0'));
  const pointers = await storeLfsFiles(git, await lfsFilesAmong(git, present, settings), context);
  await git.run(
    ['update-index', '--add', '--replace', '-z', '--stdin'],
    linesOf(
      present.filter((path) => !pointers.has(path)),
      '\0',
    ),
  );
  await git.run(
    ['update-index', '-z', '--index-info'],
    linesOf(
      [...pointers].map(([path, entry]) => `${entry}\t${path}`),
      '\0',
    ),
  );

  const tree = (await git.run(['write-tree', '--missing-ok'])).trim();
  const parentsTree = parent && (await git.run(['rev-parse', `${parent}^{tree}`])).trim();
  if (tree === parentsTree || (!parent && present.length === 0)) return parent;
  return commitTree(git, tree, parent ? [parent] : [], toRaw(`Uncommitted work of run ${label}\n`));
}

/** Refuses a file that needs another filter, which we do not run. */
async function lfsFilesAmong(git: Git, paths: RawPath[], settings: Setting[]): Promise<RawPath[]> {
  const fields = (await git.run(['check-attr', '-z', '--stdin', 'filter'], linesOf(paths, '\0'))).split('\0');
  // Git prints three fields for each path: the path, the attribute and its value.
  const filterOf = (n: number): string => fields[3 * n + 2] ?? '';
  const unfiltered = paths.filter((_path, n) => missingFilters(settings).includes(filterOf(n)));
  if (unfiltered.length > 0) {
    const names = someOf(unfiltered.map((path) => quoted(fromRaw(path))));
    throw new UserError(
      'conflict',
      `Nothing was applied, because a filter of yours has to see these first: ${names}. Use apply, and commit them.`,
    );
  }

  const hasLfs = settings.some(({ key }) => /^filter\.lfs\.(clean|process)$/.test(key));
  return paths.filter((_path, n) => hasLfs && filterOf(n) === 'lfs');
}

/** Does the work of the LFS filter, and returns each file's entry. */
async function storeLfsFiles(
  git: Git,
  paths: RawPath[],
  { work, access, root }: CommitContext,
): Promise<Map<RawPath, string>> {
  const pointers = new Map<RawPath, string>();
  for (const path of paths) {
    const file = `${toRaw(root)}/${path}`;
    const stats = lstatOf(file);
    if (!stats?.isFile() || stats.size === 0 || (stats.size < 1024 && lfsHashIn(readData(file)))) continue;
    const hash = await sha256Of(onDisk(file));
    storeLfsObject(onDisk(file), hash, work.repository.commonDir, access);
    const id = await git.run(['hash-object', '-w', '--stdin'], lfsPointer(hash, stats.size));
    pointers.set(path, `${stats.mode & 0o100 ? '100755' : '100644'} ${id.trim()} 0`);
  }
  return pointers;
}
