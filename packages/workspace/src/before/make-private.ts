// Makes the git folder that the sandbox gets in place of the real one.
import { createHash } from 'node:crypto';
import { cpSync, mkdirSync } from 'node:fs';
import { basename, join, relative } from 'node:path';
import { entriesOf, isWithin, quoted, realPath } from '@llm-proxy/base';
import { fromRaw, toRaw, type RawPath } from '../files/raw-path.ts';
import { UntrustedFolder } from '../files/untrusted-folder.ts';
import { writeFiles } from '../files/write.ts';
import { readHostLog, readHostOperation, type HostWorktree, type WholeRepository } from '../git/host-repository.ts';
import { copyIndex, placeIndex, readIndexFiles } from '../git/index-entries.ts';
import { borrowedBy, type PrivateRepository } from '../git/private-repository.ts';
import { PLACEHOLDER_MARK } from '../git/private-state.ts';
import { objectFolders, realGit, usesReftable, valueOf, type Setting } from '../git/repository.ts';
import { linesOf, type GitProgram } from '../git/run-git.ts';
import {
  exactPattern,
  isRepositorysOwn,
  missingFilters,
  refusingFilter,
  settingsForSandbox,
  settingsText,
} from '../git/settings.ts';
import { sterileGit } from '../git/sterile.ts';

const INFO_FILES = ['info/exclude', 'info/attributes', 'info/grafts', 'shallow'];
const MASK_FILTER = 'llm-proxy-mask';

/** A copy, or a container's view, has other inodes and owners. Without these settings git would reread every file. */
const LOOSE_STAT = [
  { key: 'core.checkstat', value: 'minimal' },
  { key: 'core.trustctime', value: 'false' },
];

export interface PrivateFolderOptions {
  program: GitProgram;
  /** The workspace's folder. */
  folder: string;
  /** The text of masked files, by their real paths. */
  maskTexts: Map<string, string>;
  statsDiffer: boolean;
  warn: (message: string) => void;
}

/** Text by path in a git folder. A file whose text is undefined is not written. */
type Files = [string, string | undefined][];

/** The same in every run, so that a clone that borrows objects by this name in one sandbox still works in the next. */
const nameFor = (gitDir: string): string => createHash('sha256').update(gitDir).digest('hex').slice(0, 12);

/**
 * Returns the repository, and then its submodules. Each file is written twice: to `privateFolder`, which the agent
 * gets, and to `base`, which stays as it is and later shows what the agent changed.
 */
export async function makePrivateRepository(
  host: WholeRepository,
  options: PrivateFolderOptions,
  privateFolder = join(options.folder, nameFor(host.gitDir), 'git'),
  parent?: PrivateRepository['parent'],
): Promise<[PrivateRepository, ...PrivateRepository[]]> {
  const { top, gitDir, commonDir, settings } = host;
  const name = nameFor(gitDir);
  const checkouts = [{ top, gitDir, commonDir, head: host.refs.head }, ...host.worktrees];
  const masks = masksIn(checkouts, options.maskTexts);
  const objectFormat = valueOf(settings, 'extensions.objectformat') ?? 'sha1';
  const repository: PrivateRepository = { top, gitDir, commonDir, name, objectFormat, masks, parent };
  const base = join(options.folder, name, 'base');

  const files = [
    ...refFiles(host),
    ...infoFiles(host, Object.keys(masks)),
    ...(await branchLogs(host, options.program)),
    ['config', toRaw(settingsText(privateSettings(settings, repository, options.statsDiffer)))],
    ...placeholderFiles(host.unseen),
  ] satisfies Files;
  for (const folder of [base, privateFolder]) {
    writeFiles(folder, files);
    copyHooks(join(commonDir, 'hooks'), join(folder, 'hooks'), options.maskTexts);
  }
  for (const checkout of checkouts) {
    const place = checkout.gitDir === gitDir ? '' : `worktrees/${basename(checkout.gitDir)}`;
    const state = await checkoutFiles(checkout, host, options.program);
    for (const folder of [base, privateFolder]) writeFiles(join(folder, place), state);
    copyIndex(checkout.gitDir, join(base, place));
    await markUnchanged(checkout, join(base, place), settings, repository, options);
    copyIndex(join(base, place), join(privateFolder, place));
  }
  for (const part of ['refs/heads', 'refs/tags', 'objects/pack'])
    mkdirSync(join(privateFolder, part), { recursive: true });
  const alternates = borrowedBy(repository).map(({ target }) => target);
  writeFiles(privateFolder, [['objects/info/alternates', linesOf(alternates)]]);

  const submodules: PrivateRepository[] = [];
  for (const submodule of host.submodules) {
    const path = relative(gitDir, submodule.gitDir);
    const made = await makePrivateRepository(submodule, options, join(privateFolder, path), { name, path });
    submodules.push(...made);
  }
  return [repository, ...submodules];
}

function masksIn(checkouts: HostWorktree[], maskTexts: Map<string, string>): Record<string, string> {
  const masks: Record<string, string> = {};
  for (const { top, gitDir } of checkouts)
    for (const [path, text] of maskTexts)
      if (isWithin(path, top) && !isWithin(path, gitDir)) masks[relative(top, path)] ??= text;
  return masks;
}

function refFiles({ refs: { refs, symbolic } }: WholeRepository): Files {
  return [
    ['packed-refs', linesOf([...refs].map(([name, id]) => `${id} ${name}`))],
    ...[...symbolic].map(([name, target]): Files[0] => [fromRaw(name), `ref: ${target}\n`]),
  ];
}

/** A masked file is ignored, and has a filter with which even `git add -f` refuses it. */
function infoFiles({ commonDir }: WholeRepository, masked: string[]): Files {
  const common = new UntrustedFolder(commonDir);
  const files = new Map(INFO_FILES.map((name) => [name, common.text(name)]));
  if (masked.length === 0) return [...files];
  const patterns = masked.map(exactPattern);
  const append = (name: string, text: string): void => {
    files.set(name, `${files.get(name) ?? ''}\n${text}`);
  };
  append('info/exclude', linesOf(patterns));
  append('info/attributes', linesOf(patterns, ` filter=${MASK_FILTER}\n`));
  return [...files];
}

/** With reftable each log takes a process to read, so only the stash's is given. */
async function branchLogs(host: WholeRepository, program: GitProgram): Promise<Files> {
  const real = realGit(program, host);
  const branches = new UntrustedFolder(host.commonDir)
    .list('logs/refs/heads')
    .map((path) => path.slice('logs/'.length));
  const files: Files = [];
  for (const name of ['refs/stash', ...branches]) {
    const log = await readHostLog(real, host.commonDir, name, usesReftable(host.settings));
    files.push([`logs/${fromRaw(name)}`, log]);
  }
  return files;
}

async function checkoutFiles(checkout: HostWorktree, host: WholeRepository, program: GitProgram): Promise<Files> {
  const { top, gitDir, head } = checkout;
  const real = realGit(program, checkout);
  const folder = new UntrustedFolder(gitDir);
  const isReftable = usesReftable(host.settings);
  const files: Files = [
    ['HEAD', `${head}\n`],
    ['info/sparse-checkout', folder.text('info/sparse-checkout')],
    ['logs/HEAD', await readHostLog(real, gitDir, 'HEAD', isReftable)],
    ...(await readHostOperation(real, gitDir, isReftable)),
  ];
  if (gitDir === host.gitDir) return files;
  return [...files, ['commondir', '../..\n'], ['gitdir', toRaw(`${top}/.git\n`)], ['locked', folder.text('locked')]];
}

/**
 * Placeholder records for the worktrees that the sandbox does not see. With them, git in the sandbox refuses to check
 * out a branch that such a worktree is on, as git on the host does.
 */
export function placeholderFiles(unseen: HostWorktree[]): Files {
  return unseen.flatMap(({ top, gitDir, commonDir, head }): Files => {
    const record = `worktrees/${gitDir === commonDir ? 'llm-proxy-first' : basename(gitDir)}`;
    return [
      [`${record}/${PLACEHOLDER_MARK}`, ''],
      [`${record}/locked`, 'It lies outside the sandbox.\n'],
      [`${record}/commondir`, '../..\n'],
      [`${record}/gitdir`, toRaw(`${top}/.git\n`)],
      [`${record}/HEAD`, `${head}\n`],
    ];
  });
}

export function privateSettings(
  settings: Setting[],
  { masks, parent }: PrivateRepository,
  statsDiffer: boolean,
): Pick<Setting, 'key' | 'value'>[] {
  const given = settings.filter(({ scope }) => scope !== 'system' && scope !== 'global');
  const own = settingsForSandbox(given);
  const version = own.some(({ key }) => key.startsWith('extensions.')) ? '1' : '0';
  return [
    { key: 'core.repositoryformatversion', value: version },
    { key: 'core.bare', value: 'false' },
    ...own,
    ...(parent ? settings.filter((each) => each.key === 'core.worktree' && isRepositorysOwn(each)) : []),
    ...(statsDiffer ? LOOSE_STAT : []),
    ...(Object.keys(masks).length > 0 ? refusingFilter(MASK_FILTER, 'is masked') : []),
  ];
}

/** Hooks that are links become files, since most lead to places that the sandbox does not have. */
function copyHooks(from: string, to: string, maskTexts: Map<string, string>): void {
  mkdirSync(to);
  for (const { name } of entriesOf(from)) {
    const real = name.endsWith('.sample') ? undefined : realPath(join(from, name));
    const filter = (path: string): boolean => !maskTexts.has(path);
    if (real) cpSync(real, join(to, name), { recursive: true, filter });
  }
}

/**
 * Marks the tracked files that cannot be added: masked ones, those whose filter the sandbox lacks, and `others`.
 * Git then assumes that each matches the index, so `status`, `commit -a` and `stash` skip it.
 */
export async function markUnchanged(
  checkout: HostWorktree,
  indexFolder: string,
  settings: Setting[],
  repository: PrivateRepository,
  { program, folder, warn }: Pick<PrivateFolderOptions, 'program' | 'folder' | 'warn'>,
  others: RawPath[] = [],
): Promise<void> {
  const real = realGit(program, checkout);
  const list = (pathspecs: string[], literal: string): Promise<RawPath[]> =>
    real.with({ GIT_LITERAL_PATHSPECS: literal }).lines(['ls-files', '-z', '--', ...pathspecs], '', '\0');
  const masked = Object.keys(repository.masks);
  const paths = [...others, ...(masked.length > 0 ? await list(masked, '1') : [])];
  for (const filter of missingFilters(settings)) {
    const escapedName = filter.replace(/[^\w-]/g, '\\$&');
    const filtered = await list([`:(attr:filter=${escapedName})`], '0').catch(() => []);
    if (filtered.length > 0) warn(cannotAdd(filtered, filter));
    paths.push(...filtered);
  }
  if (paths.length === 0) return;

  const place = join(folder, repository.name, 'marking', basename(checkout.gitDir));
  const git = sterileGit(program, place, repository.objectFormat, objectFolders(repository)).with({
    GIT_INDEX_FILE: join(indexFolder, 'index'),
    GIT_WORK_TREE: place,
  });
  placeIndex(readIndexFiles(new UntrustedFolder(indexFolder)), place, 'index');
  const unmergedLines = await git.lines(['ls-files', '-z', '--unmerged'], '', '\0');
  const unmerged = new Set(unmergedLines.map((line) => line.split('\t')[1]));
  const markable = paths.filter((path) => !unmerged.has(path));
  const input = linesOf(markable, '\0');
  for (const flag of ['--skip-worktree', '--assume-unchanged'])
    await git.run(['update-index', flag, '-z', '--stdin'], input);
}

function cannotAdd([first = '', ...rest]: RawPath[], filter: string): string {
  const files = quoted(fromRaw(first)) + (rest.length > 0 ? ` and ${rest.length} more` : '');
  return `The agent cannot commit changes to ${files}, since the sandbox lacks the filter ${quoted(filter)}. Commit those on the host.`;
}
