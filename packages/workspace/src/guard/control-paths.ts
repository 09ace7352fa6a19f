// Finds the files that git on the host reads as configuration, or runs.
import { dirname, isAbsolute, join, resolve } from 'node:path';
import type { Stats } from 'node:fs';
import {
  childrenOf,
  expandHome,
  homeOf,
  readSmallFile,
  realPath,
  setting,
  statOf,
  type Environment,
} from '@llm-proxy/base';
import { fromRaw, toRaw } from '../files/raw-path.ts';
import { filesOf, lstatOf, type Tree } from '../files/tree.ts';
import { gitConfigFolder } from '../git/home-settings.ts';
import { readSettingsText, type Setting } from '../git/repository.ts';
import type { GitProgram } from '../git/run-git.ts';
import { isHarmless } from '../git/settings.ts';

/** Settings that name a file which git neither runs nor takes settings from. */
const NAMES_DATA =
  /^(core\.(excludesfile|attributesfile|worktree)|commit\.template|blame\.ignorerevsfile|mailmap\.file|diff\.orderfile|safe\.directory)$/;
const NAMES_HOOKS = /^(core\.hookspath|init\.templatedir)$/;
export const MOST_INCLUDES = 100;
export const HOOKS =
  `applypatch-msg pre-applypatch post-applypatch pre-commit pre-merge-commit prepare-commit-msg commit-msg post-commit
  pre-rebase post-checkout post-merge pre-push pre-receive update proc-receive post-receive post-update reference-transaction
  push-to-checkout pre-auto-gc post-rewrite sendemail-validate fsmonitor-watchman post-index-change`.split(/\s+/);

export interface Lookup {
  program: GitProgram;
  hostEnv: Environment;
  /** The writable mounts. */
  roots: string[];
}

export interface ControlPaths {
  configFiles: string[];
  /** Hooks, and the files that settings name. */
  others: string[];
}

export const isInclude = ({ key }: Setting): boolean => /^include(if\..+)?\.path$/s.test(key);

/** An include whose condition is false today may be true tomorrow, so its settings are added too. */
export async function withAllIncludes(given: Setting[], { program, hostEnv }: Lookup): Promise<Setting[]> {
  const read = new Set(given.flatMap(({ file }) => file ?? []));
  const settings = [...given];
  for (const each of settings) {
    const included = isInclude(each) ? includedBy(each, homeOf(hostEnv)) : undefined;
    if (!included || read.has(included) || read.size >= MOST_INCLUDES) continue;
    read.add(included);
    settings.push(...(await settingsIn(included, program)));
  }
  return settings;
}

const includedBy = ({ file, value }: Setting, home: string): string =>
  joinAsWritten(dirname(file ?? '/'), expandHome(value, home));

/**
 * Lists control files even if they are missing, since git would read one that the agent made.
 * Git runs hooks in `top`.
 */
export async function controlPathsOf(given: Setting[], top: string | undefined, lookup: Lookup): Promise<ControlPaths> {
  const home = homeOf(lookup.hostEnv);
  const others: string[] = [];
  const paths = new Set([join(home, '.gitconfig'), join(gitConfigFolder(lookup.hostEnv), 'config')]);
  for (const name of ['GIT_CONFIG_GLOBAL', 'GIT_CONFIG_SYSTEM'])
    paths.add(resolve(setting(lookup.hostEnv, name) ?? '/dev/null'));

  for (const each of await withAllIncludes(given, lookup)) {
    if (each.file) paths.add(resolve(each.file));
    if (isInclude(each)) paths.add(includedBy(each, home));
    else if (top && NAMES_HOOKS.test(each.key)) {
      others.push(...hooksAt(joinAsWritten(top, expandHome(each.value, home)), lookup.roots));
    } else if (top) {
      const isNamed = (word: string): boolean => statOf(joinAsWritten(top, word))?.isFile() ?? isWrittenAsPath(word);
      others.push(...wordsOfCommand(each, home).flatMap((word) => (isNamed(word) ? joinAsWritten(top, word) : [])));
    }
  }
  return { configFiles: [...paths], others };
}

/** Not normalised: `..` after a link leads elsewhere than it seems to. */
export const joinAsWritten = (folder: string, path: string): string => (isAbsolute(path) ? path : `${folder}/${path}`);

async function settingsIn(file: string, program: GitProgram): Promise<Setting[]> {
  const text = readSmallFile(file);
  const settings = text ? await readSettingsText(program, toRaw(text)).catch(() => []) : [];
  return settings.map((each) => ({ ...each, file }));
}

/** A folder of hooks, and each hook in it, which may be a link into the project. */
export function hooksAt(folder: string, roots: string[]): string[] {
  const real = realPath(folder) ?? resolve(folder);
  // If the hooks folder holds a whole writable mount, it cannot be masked. Then only git's names for hooks are.
  if (roots.some((root) => root === real || root.startsWith(`${real}/`)))
    return HOOKS.map((name) => `${folder}/${name}`);
  return [folder, ...childrenOf(folder)];
}

/** The other names that these files have in a tree. Writing there would change them too. */
export function hardLinksTo(paths: string[], tree: Tree): string[] {
  const idOf = (stats: Stats | undefined): string | undefined =>
    stats?.isFile() && stats.nlink > 1 ? `${stats.dev} ${stats.ino}` : undefined;
  const linked = new Set(paths.flatMap((path) => idOf(statOf(path)) ?? []));
  if (linked.size === 0) return [];
  return [...filesOf(tree)].filter((path) => linked.has(idOf(lstatOf(path)) ?? '')).map(fromRaw);
}

/** Any setting that we do not know may be a command, and any of its words a file that git then runs. */
export function wordsOfCommand(setting: Setting, home: string): string[] {
  const { key, value } = setting;
  if (isHarmless(setting) || NAMES_DATA.test(key) || NAMES_HOOKS.test(key) || isInclude(setting)) return [];
  return [value, ...value.split(/[\s;|&<>()=!"'`]+/)]
    .filter((word) => word !== '' && word.length < 1000)
    .map((word) => expandHome(word.replace(/^\$\{?HOME\}?/, '~'), home));
}

const isWrittenAsPath = (word: string): boolean =>
  /^\.{0,2}\/[\w./-]+$|^[\w-]+\/[\w./-]+\.(sh|py|pl|rb|js)$/.test(word);

export const mayBeScript = (word: string): boolean => isWrittenAsPath(word) || /^[\w.-]+\.(sh|py|pl|rb|js)$/.test(word);

/** What to guard of a git folder that the sandbox can write. */
export function controlPathsIn(gitDir: string, roots: string[]): string[] {
  const names = ['config', 'config.worktree', 'commondir', 'objects/info/alternates', 'objects/info/http-alternates'];
  return [...names.map((name) => join(gitDir, name)), ...hooksAt(join(gitDir, 'hooks'), roots)];
}
