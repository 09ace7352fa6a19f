// Finds the user's real repositories, reads their settings and refs, and runs git in them safely.
import { dirname, join, resolve } from 'node:path';
import { readSmallFile, realPath, statOf } from '@llm-proxy/base';
import { fromRaw, toRaw } from '../files/raw-path.ts';
import { ownerOf, type Access } from '../files/write.ts';
import { Git, settingsEnv, type GitProgram } from './run-git.ts';

export interface Repository {
  /** The folder that holds `.git`. */
  top: string;
  /** Holds HEAD and the index. */
  gitDir: string;
  /** Holds the objects, the branches and the config. It differs from `gitDir` in a linked worktree. */
  commonDir: string;
}

export interface Setting {
  scope: string;
  /** The file that holds the setting, if any. */
  file?: string;
  key: string;
  value: string;
}

export interface Refs {
  /** `ref: NAME`, or a commit's id. */
  head: string;
  /** Ids by name. Names are raw. */
  refs: Map<string, string>;
}

export interface HostRefs extends Refs {
  symbolic: Map<string, string>;
  /** The branches that other worktrees have checked out. */
  elsewhere: Set<string>;
}

export function repositoryAt(top: string): Repository | undefined {
  const dotGit = join(top, '.git');
  const pointer = /^gitdir: *(.+?)\s*$/.exec(readSmallFile(dotGit) ?? '')?.[1];
  const gitDir = statOf(dotGit) && realPath(pointer ? resolve(top, pointer) : dotGit);
  if (!gitDir || !statOf(join(gitDir, 'HEAD'))) return undefined;
  const commonDir = realPath(resolve(gitDir, readSmallFile(join(gitDir, 'commondir'))?.trim() ?? '.'));
  return commonDir && statOf(join(commonDir, 'objects')) ? { top, gitDir, commonDir } : undefined;
}

/** The repository that git would find from a folder. */
export const repositoryAround = (folder: string): Repository | undefined =>
  repositoryAt(folder) ?? (folder === '/' ? undefined : repositoryAround(dirname(folder)));

/** A submodule that is not checked out has no folder to run git in. */
const locationEnv = ({ top, gitDir }: Repository): Record<string, string> => ({
  GIT_DIR: gitDir,
  GIT_WORK_TREE: statOf(top)?.isDirectory() ? top : '/',
});

/** Every setting that git would obey in a repository, in git's order. Listing them runs no program that they name. */
export async function readSettings(program: GitProgram, repository?: Repository): Promise<Setting[]> {
  const git = new Git(program, repository ? locationEnv(repository) : { GIT_DIR: '/dev/null' });
  const output = await git.run(['config', '-z', '--list', '--show-scope', '--show-origin']);
  const fields = fromRaw(output).split('\0');
  const fieldsPerSetting = 3;
  const settings: Setting[] = [];
  for (let start = 0; start + fieldsPerSetting <= fields.length; start += fieldsPerSetting) {
    const [scope = '', origin = '', entry = ''] = fields.slice(start, start + fieldsPerSetting);
    const file = /^file:(.*)/s.exec(origin)?.[1];
    settings.push({ scope, file, ...splitEntry(entry) });
  }
  return settings;
}

/** One file's settings, read as data: what it includes is not followed. */
export async function readSettingsText(program: GitProgram, text: string): Promise<Setting[]> {
  const git = new Git(program, { GIT_DIR: '/dev/null' });
  const entries = await git.lines(['config', '-z', '--list', '--no-includes', '--file', '-'], text, '\0');
  return entries.map((entry) => ({ scope: 'local', ...splitEntry(fromRaw(entry)) }));
}

function splitEntry(entry: string): Pick<Setting, 'key' | 'value'> {
  const [key = '', ...lines] = entry.split('\n');
  return { key, value: lines.length > 0 ? lines.join('\n') : 'true' };
}

export const valueOf = (settings: Setting[], key: string): string | undefined =>
  settings.findLast((setting) => setting.key === key)?.value;

export const usesReftable = (settings: Setting[]): boolean => valueOf(settings, 'extensions.refstorage') === 'reftable';

export function accessOf({ commonDir }: Repository, settings: Setting[]): Access {
  const shared = valueOf(settings, 'core.sharedrepository') ?? '';
  let sharedBits = /^0\d{3}$/.test(shared) ? parseInt(shared, 8) & 0o666 : 0;
  if (/^(group|true|1)$/.test(shared)) sharedBits = 0o660;
  if (/^(all|world|everybody|2)$/.test(shared)) sharedBits = 0o664;
  return { owner: ownerOf(toRaw(commonDir)), sharedBits };
}

/** Git in a real repository, for plumbing only, with all that could run a program or reach a network turned off. */
export function realGit(program: GitProgram, repository: Repository, settings: Setting[] = []): Git {
  const filters = settings.flatMap(({ key }) => /^(filter\..+)\.(clean|process)$/s.exec(key)?.[1] ?? []);
  const off: [string, string][] = [
    ['core.hooksPath', '/dev/null'],
    ['core.fsmonitor', ''],
    ['protocol.allow', 'never'],
    ['core.fsync', 'committed'],
    ...filters.flatMap((filter): [string, string][] => [
      [`${filter}.clean`, ''],
      [`${filter}.process`, ''],
      [`${filter}.required`, 'false'],
    ]),
  ];
  const env = {
    ...locationEnv(repository),
    GIT_NO_REPLACE_OBJECTS: '1',
    GIT_ALLOW_PROTOCOL: 'none',
    GIT_LITERAL_PATHSPECS: '1',
  };
  return new Git(program, { ...env, ...settingsEnv(off) }, ownerOf(toRaw(repository.commonDir)));
}

export async function readRefs(git: Git, { gitDir }: Repository): Promise<HostRefs> {
  const found: HostRefs = { head: '', refs: new Map(), symbolic: new Map(), elsewhere: new Set() };
  const format = '%(refname) %(objectname) %(symref) %(if)%(worktreepath)%(then)out%(end) %(HEAD)';
  for (const line of await git.lines(['for-each-ref', `--format=${format}`])) {
    const [name = '', id = '', target, checkedOut, current] = line.split(' ');
    if (target) found.symbolic.set(name, target);
    else found.refs.set(name, id);
    if (checkedOut && current !== '*') found.elsewhere.add(name);
  }
  return { ...found, head: await readHead(git, gitDir) };
}

export async function readHead(git: Git, gitDir: string): Promise<string> {
  const written = toRaw(readSmallFile(join(gitDir, 'HEAD'))?.trim() ?? '');
  // With reftable, the file always names the branch `.invalid`, so git has to be asked.
  if (/^(ref: (?!refs\/heads\/\.invalid)|[\da-f]{40})/.test(written)) return written;
  const symbolicRef = await git.run(['symbolic-ref', '--quiet', 'HEAD'], '', 1);
  const [branch] = symbolicRef.split('\n');
  if (branch) return `ref: ${branch}`;
  const commit = await git.run(['rev-parse', 'HEAD']);
  return commit.trim();
}

export const branchOf = ({ head }: Pick<Refs, 'head'>): string | undefined =>
  head.startsWith('ref: ') ? head.slice('ref: '.length) : undefined;

/** Undefined on a branch that has no commit yet. */
export const headCommit = (state: Refs): string | undefined => {
  const branch = branchOf(state);
  return branch === undefined ? state.head : state.refs.get(branch);
};

/** A repository's own folder of objects, and those that it borrows from. */
export function objectFolders({ commonDir }: Pick<Repository, 'commonDir'>): string[] {
  const folders = new Set([realPath(join(commonDir, 'objects')) ?? '']);
  for (const folder of folders) {
    for (const line of readSmallFile(join(folder, 'info/alternates'))?.split('\n') ?? []) {
      const other = line && !line.startsWith('#') && realPath(resolve(folder, line));
      if (other) folders.add(other);
    }
  }
  return [...folders];
}
