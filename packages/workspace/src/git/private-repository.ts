// Makes the git folder that the sandbox gets in place of the real one.
import { cpSync, mkdirSync } from 'node:fs';
import { join, relative } from 'node:path';
import { entriesOf, isWithin, readSmallFile, realPath, statOf, withoutLogins } from '@llm-proxy/base';
import { GIT_ROOT, type Mount } from '../request.ts';
import { fromRaw, toRaw } from '../files/raw-path.ts';
import { lstatOf } from '../files/tree.ts';
import { UntrustedFolder } from '../files/untrusted-folder.ts';
import { copyEntry, writeFiles } from '../files/write.ts';
import { readOperation } from './operation.ts';
import { objectFolders, valueOf, type HostRefs, type Repository, type Setting } from './repository.ts';
import { linesOf, type GitProgram } from './run-git.ts';
import { settingsForSandbox, settingsText } from './settings.ts';
import { sterileGit } from './sterile.ts';

const INFO_FILES = ['info/exclude', 'info/attributes', 'info/grafts', 'shallow'];

/** With this, even `git add -f` refuses a masked file. */
const MASK_FILTER = [
  {
    key: 'filter.llm-proxy-mask.clean',
    value: 'echo llm-proxy-manager: %f is masked, and cannot be committed >&2; false',
  },
  { key: 'filter.llm-proxy-mask.smudge', value: 'cat' },
  { key: 'filter.llm-proxy-mask.required', value: 'true' },
];
/** A copy, or a container's view, has other inodes and owners. Git would read every file again. */
const LOOSE_STAT = [
  { key: 'core.checkstat', value: 'minimal' },
  { key: 'core.trustctime', value: 'false' },
];

export interface HostRepository extends Repository {
  settings: Setting[];
  refs: HostRefs;
}

/** A real repository and its private stand-in, as they are stored. */
export interface PrivateRepository extends Repository {
  /** Its name in the workspace's folder. That holds `git` for the sandbox, and `base`, which stays as `git` began. */
  name: string;
  objectFormat: string;
  /** What the sandbox sees of masked files, by their paths from the top. */
  masks: Record<string, string>;
}

export interface Privacy {
  program: GitProgram;
  /** The workspace's folder. */
  folder: string;
  /** Text by real path. */
  standIns: Map<string, string>;
  statsDiffer: boolean;
}

export async function makePrivateRepository(
  host: HostRepository,
  name: string,
  privacy: Privacy,
): Promise<PrivateRepository> {
  const { top, gitDir, commonDir, settings } = host;
  const [base, own] = ['base', 'git'].map((part) => join(privacy.folder, name, part)) as [string, string];
  const masked = [...privacy.standIns].filter(([path]) => isWithin(path, top) && !isWithin(path, gitDir));
  const masks = Object.fromEntries(masked.map(([path, text]) => [relative(top, path), text]));
  const objectFormat = valueOf(settings, 'extensions.objectformat') ?? 'sha1';
  const repository = { top, gitDir, commonDir, name, objectFormat, masks };

  const files = [
    ...refFiles(host),
    ...copiedFiles(host, Object.keys(masks)),
    configFile(host, masked.length > 0, privacy),
  ];
  for (const folder of [base, own]) {
    writeFiles(folder, files);
    copyHooks(join(commonDir, 'hooks'), join(folder, 'hooks'), privacy.standIns);
  }
  copyIndex(gitDir, base);
  if (masked.length > 0) await markUnchanged(repository, base, privacy);
  copyIndex(base, own);
  for (const part of ['refs/heads', 'refs/tags', 'objects/pack']) mkdirSync(join(own, part), { recursive: true });
  writeFiles(own, [['objects/info/alternates', linesOf(borrowed(repository).map(({ target }) => target))]]);
  writeFiles(join(privacy.folder, name), [['gitfile', `gitdir: ${GIT_ROOT}/${name}/git\n`]]);
  return repository;
}

type Files = [string, string | undefined][];

function refFiles({ refs: { head, refs, symbolic } }: HostRepository): Files {
  return [
    ['HEAD', `${head}\n`],
    ['packed-refs', linesOf([...refs].map(([name, id]) => `${id} ${name}`))],
    ...[...symbolic].map(([name, target]): Files[0] => [fromRaw(name), `ref: ${target}\n`]),
  ];
}

function copiedFiles({ gitDir, commonDir }: HostRepository, masked: string[]): Files {
  const [own, common] = [new UntrustedFolder(gitDir), new UntrustedFolder(commonDir)];
  const files = new Map(INFO_FILES.map((name) => [name, common.text(name)]));
  const patterns = masked.map(
    (path) =>
      `/${toRaw(path)
        .replace(/[\\*?[]/g, '\\$&')
        .replace(/[\s"]/g, '?')}`,
  );
  const append = (name: string, lines: string[]): void =>
    void (lines.length > 0 && files.set(name, `${files.get(name) ?? ''}\n${linesOf(lines)}`));
  append('info/exclude', patterns);
  append(
    'info/attributes',
    patterns.map((pattern) => `${pattern} filter=llm-proxy-mask`),
  );
  // `git pull URL` leaves the URL in the reflog.
  const log = (folder: UntrustedFolder, name: string): Files[0] => [
    fromRaw(name),
    folder.text(name)?.replace(/^.*:\/\/.*$/gm, withoutLogins),
  ];
  return [
    ...files,
    ['info/sparse-checkout', own.text('info/sparse-checkout')],
    log(own, 'logs/HEAD'),
    ...['logs/refs/stash', ...common.list('logs/refs/heads')].map((name) => log(common, name)),
    ...readOperation(own),
  ];
}

function configFile({ settings }: HostRepository, hasMasks: boolean, { statsDiffer }: Privacy): Files[0] {
  const own = settingsForSandbox(settings.filter(({ scope }) => scope !== 'system' && scope !== 'global'));
  const version = own.some(({ key }) => key.startsWith('extensions.')) ? '1' : '0';
  const all = [
    { key: 'core.repositoryformatversion', value: version },
    { key: 'core.bare', value: 'false' },
    ...own,
    ...(statsDiffer ? LOOSE_STAT : []),
    ...(hasMasks ? MASK_FILTER : []),
  ];
  return ['config', toRaw(settingsText(all))];
}

/** Hooks that are links become files, since most lead to places that the sandbox does not have. */
function copyHooks(from: string, to: string, standIns: Map<string, string>): void {
  mkdirSync(to);
  for (const { name } of entriesOf(from)) {
    const real = name.endsWith('.sample') ? undefined : realPath(join(from, name));
    const filter = (path: string): boolean => !standIns.has(path);
    if (real) cpSync(real, join(to, name), { recursive: true, filter });
  }
}

/** With its time, by which git tells what may have changed unseen. */
function copyIndex(from: string, to: string): void {
  for (const { name } of entriesOf(from).filter((entry) => /^(index|sharedindex\.\w+)$/.test(entry.name))) {
    const stats = lstatOf(toRaw(join(from, name)));
    if (stats?.isFile()) copyEntry(toRaw(join(from, name)), toRaw(join(to, name)), stats);
  }
}

/** Git then takes a tracked, masked file for the one that it has, so `commit -a` and `stash` pass it by. */
async function markUnchanged(repository: PrivateRepository, base: string, { program, folder }: Privacy): Promise<void> {
  const place = join(folder, repository.name, 'marking');
  const git = sterileGit(program, place, repository.objectFormat, objectFolders(repository)).with({
    GIT_INDEX_FILE: join(base, 'index'),
    GIT_WORK_TREE: repository.top,
  });
  copyIndex(base, place);
  const tracked = await git.run(['ls-files', '-z', '--', ...Object.keys(repository.masks)]);
  if (tracked === '') return;
  for (const flag of ['--skip-worktree', '--assume-unchanged'])
    await git.run(['update-index', flag, '-z', '--stdin'], tracked);
}

const borrowed = (repository: PrivateRepository): Mount[] =>
  objectFolders(repository).map((source, n) => ({
    source,
    target: `${GIT_ROOT}/${repository.name}/${n}/objects`,
    writable: false,
  }));

/** The private folder, and the real objects read-only. Git LFS looks for its own beside those. */
export function mountsOf(repository: PrivateRepository, folder: string, writable: boolean, emptyFile: string): Mount[] {
  const { top, gitDir, commonDir, name } = repository;
  const own = { source: join(folder, name, 'git'), writable };
  const lfs = realPath(join(commonDir, 'lfs/objects'));
  const chained = borrowed(repository).filter(({ source }) => readSmallFile(join(source, 'info/alternates')));
  return [
    ...(statOf(join(top, '.git'))?.isDirectory()
      ? [{ ...own, target: gitDir }]
      : [
          { ...own, target: `${GIT_ROOT}/${name}/git` },
          { source: join(folder, name, 'gitfile'), target: join(top, '.git'), writable: false },
        ]),
    ...borrowed(repository),
    // They name the host's paths, and each folder that they name is borrowed already.
    ...chained.map(({ target }) => ({ source: emptyFile, target: `${target}/info/alternates`, writable: false })),
    ...(lfs ? [{ source: lfs, target: `${GIT_ROOT}/${name}/0/lfs/objects`, writable: false }] : []),
  ];
}
