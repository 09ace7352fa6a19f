// Puts a copy's work on a new branch. No file of the checkout is touched, and no program that a setting names is run.
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { quoted, readSmallFile, UsageError, UserError } from '@llm-proxy/base';
import { noteUnsigned, refMessage, sendWork } from '../after/bring-back.ts';
import { someOf, type Changes } from '../after/changes.ts';
import { changesOf, type Edit } from '../after/read-copy.ts';
import { commitOf, knownTo, readWork, standInsUnder, type Work } from '../after/read-work.ts';
import { planRescue } from '../after/rescue.ts';
import { stashChanges, updateRefs } from '../after/write-refs.ts';
import { fromRaw, onDisk, toRaw, type RawPath } from '../files/raw-path.ts';
import { lstatOf } from '../files/tree.ts';
import { writeFiles, type Access } from '../files/write.ts';
import { commitTree, identityFrom, newCommits } from '../git/commits.ts';
import { submoduleFolders } from '../git/host-repository.ts';
import { lfsHashIn, lfsPointer, sha256Of, storeLfsObject } from '../git/objects.ts';
import { isRefName, OWN_CHECKOUT } from '../git/private-state.ts';
import { accessOf, readRefs, readSettings, realGit, valueOf, type Setting } from '../git/repository.ts';
import { linesOf, settingsEnv, type Git } from '../git/run-git.ts';
import { isOn, missingFilters } from '../git/settings.ts';
import { readData } from '../guard/part.ts';
import { keptFolder } from '../store/session.ts';
import { treeOf } from '../store/snapshot.ts';
import type { StoredCopy } from './apply-copy.ts';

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
  const { program, folder, session, storage } = copy;
  const name = fromRaw(ref.slice('refs/heads/'.length));
  const repository = session.repositories.find(({ top }) => top === session.top);
  const agents = repository && copy.work.folders.get(repository.name);
  const work = repository && agents && (await readWork(program, repository, agents, folder, true));
  if (!work)
    throw new UsageError(`--branch needs a repository, and ${quoted(session.workdir)} was in none. Leave it out.`);
  const settings = await readSettings(program, repository);
  const real = realGit(program, repository, settings);
  const host = await readRefs(real, repository);
  const inTheWay = [...host.refs.keys()].find(
    (other) => `${other}/`.startsWith(`${ref}/`) || ref.startsWith(`${other}/`),
  );
  if (inTheWay || host.head === `ref: ${ref}`)
    throw new UserError(
      'conflict',
      `Nothing was applied, because ${quoted(fromRaw(inTheWay ?? ref))} exists. Choose another --branch.`,
    );

  const access = accessOf(repository, settings);
  const edits = copy.work.edits.filter(({ path }) => !copy.work.checkouts.some((top) => path.startsWith(top)));
  const tip = await commitEdits(edits, { work, settings, access, root: treeOf(folder), label: storage.label });
  const [masked] = tip ? await standInsUnder(work, tip) : [];
  if (masked)
    throw new UserError(
      'conflict',
      `Nothing was applied, because a commit holds the masked form of ${quoted(masked)}. See diff.`,
    );

  const isWhole = edits.length === copy.work.edits.length && !(await holdsOtherWork(copy, work, tip));
  const notes = isWhole
    ? []
    : [
        'The copy holds more, such as other branches, stashes or nested repositories, so it is kept. Use apply or discard.',
      ];
  if (tip === undefined || tip === commitOf(work.before, OWN_CHECKOUT))
    return {
      changes: { workspace: 'copy', files: [], commits: [], notes: ['There is no work to put on a branch.', ...notes] },
      isWhole,
    };

  await sendWork(work, { real, access, settings }, [tip]);
  await updateRefs(real, [{ name: ref, from: undefined, to: tip }], refMessage(storage.label));
  const commits = await newCommits(work.staged, [tip], knownTo(work.before));
  if (isOn(settings, 'commit.gpgsign')) notes.push(...(await noteUnsigned(work, [{ name: ref, to: tip }])));
  const { files } = changesOf({ ...copy.work, edits }, session);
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

interface Committing {
  work: Work;
  settings: Setting[];
  access: Access;
  /** The top of the copy. */
  root: string;
  label: string;
}

/** The agent's last commit, with one more on it for what it left uncommitted. */
async function commitEdits(edits: Edit[], committing: Committing): Promise<string | undefined> {
  const { work, settings, root, label } = committing;
  const parent = commitOf(work.after, OWN_CHECKOUT);
  const conversions = CONVERSION_SETTINGS.flatMap((key): [string, string][] => {
    const value = valueOf(settings, key);
    return value === undefined ? [] : [[key, value]];
  });
  const index = { GIT_INDEX_FILE: join(work.stagedFolder, 'index-branch'), GIT_WORK_TREE: root };
  const git = work.staged.with({ ...index, ...settingsEnv(conversions), ...identityFrom(settings) });
  // Here line ends are to be converted as `git add` would. This git has no filter to run.
  writeFiles(work.stagedFolder, [
    ['info/attributes', toRaw(readSmallFile(join(work.repository.commonDir, 'info/attributes')) ?? '')],
  ]);

  await git.run(['read-tree', parent ?? '--empty']);
  const deleted = edits.flatMap(({ path, after }) => (after ? [] : path));
  const present = edits.flatMap(({ path, after }) => (after ? path : []));
  await git.run(['update-index', '--force-remove', '-z', '--stdin'], linesOf(deleted, '\0'));
  const pointers = await lfsPointers(git, present, committing);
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

/** Does the work of the LFS filter, and refuses a file that needs another. Returns each LFS file's entry. */
async function lfsPointers(
  git: Git,
  paths: RawPath[],
  { work, settings, access, root }: Committing,
): Promise<Map<RawPath, string>> {
  const fields = (await git.run(['check-attr', '-z', '--stdin', 'filter'], linesOf(paths, '\0'))).split('\0');
  const filterOf = (n: number): string => fields[3 * n + 2] ?? '';
  const unfiltered = paths.filter((_path, n) => missingFilters(settings).includes(filterOf(n)));
  if (unfiltered.length > 0) {
    const names = someOf(unfiltered.map((path) => quoted(fromRaw(path))));
    throw new UserError(
      'conflict',
      `Nothing was applied, because a filter of yours has to see these first: ${names}. Use apply, and commit them.`,
    );
  }

  const pointers = new Map<RawPath, string>();
  const hasLfs = settings.some(({ key }) => /^filter\.lfs\.(clean|process)$/.test(key));
  for (const path of paths.filter((_path, n) => hasLfs && filterOf(n) === 'lfs')) {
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

async function holdsOtherWork(
  { folder, session, storage, work: copy }: StoredCopy,
  work: Work,
  tip: string | undefined,
): Promise<boolean> {
  const { repository, before, after, staged, agents } = work;
  const tips = [...after.refs].flatMap(([name, id]) => (name.startsWith('refs/remotes/') ? [] : id));
  const worktrees = ({ checkouts }: Work['after']): unknown => [...checkouts].filter(([id]) => id !== OWN_CHECKOUT);
  const submodules = session.repositories.flatMap(({ parent }) =>
    parent?.name === repository.name ? parent.path : [],
  );
  return (
    (await newCommits(staged, tips, [...knownTo(before), ...(tip ? [tip] : [])])).length > 0 ||
    stashChanges(before, after).added.length > 0 ||
    !isDeepStrictEqual(worktrees(before), worktrees(after)) ||
    submoduleFolders(agents).some((path) => !submodules.includes(path)) ||
    copy.works.some((each) => each.repository.name !== repository.name && each.commits.length > 0) ||
    copy.newGitFolders.length + planRescue(folder, session.beside, keptFolder(storage)).size > 0
  );
}
