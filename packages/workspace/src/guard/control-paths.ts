// Finds the files that git on the host reads as configuration, or runs.
import { basename, dirname, isAbsolute, join, resolve } from 'node:path';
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
import { readSettingsText, type Repository, type Setting } from '../git/repository.ts';
import type { GitProgram } from '../git/run-git.ts';
import { isHarmless } from '../git/settings.ts';

/** They name a file that git reads only as text. */
const NAMES_DATA =
  /^(core\.(excludesfile|attributesfile|worktree)|commit\.template|blame\.ignorerevsfile|mailmap\.file|diff\.orderfile|safe\.directory)$/;
const HOOKS =
  `applypatch-msg pre-applypatch post-applypatch pre-commit pre-merge-commit prepare-commit-msg commit-msg post-commit
  pre-rebase post-checkout post-merge pre-push pre-receive update proc-receive post-receive post-update reference-transaction
  push-to-checkout pre-auto-gc post-rewrite sendemail-validate fsmonitor-watchman post-index-change`.split(/\s+/);

/** By a word of the hook that each installs. */
const HOOK_MANAGERS = {
  pre_commit: ['.pre-commit-config.yaml'],
  lefthook: ['lefthook.yml', '.lefthook.yml', 'lefthook-local.yml', '.lefthook-local.yml'],
};

export interface Lookup {
  program: GitProgram;
  hostEnv: Environment;
  /** The writable mounts. */
  roots: string[];
}

/** They need not exist: git would read one that the agent made. `top` is where git runs its hooks and commands. */
export async function controlPathsOf(given: Setting[], top: string | undefined, lookup: Lookup): Promise<string[]> {
  const home = homeOf(lookup.hostEnv);
  const paths = new Set([join(home, '.gitconfig'), join(gitConfigFolder(lookup.hostEnv), 'config')]);
  for (const name of ['GIT_CONFIG_GLOBAL', 'GIT_CONFIG_SYSTEM'])
    paths.add(resolve(setting(lookup.hostEnv, name) ?? '/dev/null'));
  const read = new Set(given.flatMap(({ file }) => file ?? []));

  // The settings of an include whose condition is false today join the list while it is walked.
  const settings = [...given];
  for (const each of settings) {
    const { key, value, file } = each;
    if (file) paths.add(resolve(file));
    if (/^include(if\..+)?\.path$/s.test(key)) {
      const included = beside(dirname(file ?? '/'), expandHome(value, home));
      paths.add(included);
      if (!read.has(included) && read.size < 100) settings.push(...(await settingsIn(included, lookup.program)));
      read.add(included);
    } else if (top && /^(core\.hookspath|init\.templatedir)$/.test(key)) {
      for (const path of hooksAt(beside(top, expandHome(value, home)), lookup.roots)) paths.add(path);
    } else if (top && !isHarmless(each) && !NAMES_DATA.test(key)) {
      for (const path of filesNamedIn(value, top, home)) paths.add(path);
    }
  }
  return [...paths, ...(top ? filesRunBy([...paths], top) : [])];
}

/** Not normalised: `..` after a link leads elsewhere than it seems to. */
const beside = (folder: string, path: string): string => (isAbsolute(path) ? path : `${folder}/${path}`);

async function settingsIn(file: string, program: GitProgram): Promise<Setting[]> {
  const text = readSmallFile(file);
  const settings = text ? await readSettingsText(program, toRaw(text)).catch(() => []) : [];
  return settings.map((each) => ({ ...each, file }));
}

/** A folder of hooks, and each hook in it, which may be a link into the project. */
function hooksAt(folder: string, roots: string[]): string[] {
  const real = realPath(folder) ?? resolve(folder);
  // A whole project cannot be kept from its agent.
  if (roots.some((root) => root === real || root.startsWith(`${real}/`)))
    return HOOKS.map((name) => `${folder}/${name}`);
  // Husky's hooks run the scripts of the same names in the folder above.
  const whole =
    basename(real) === '_' && !roots.includes(dirname(real)) ? [dirname(real), ...childrenOf(dirname(real))] : [];
  return [...whole, folder, ...childrenOf(folder)];
}

/** The scripts that hooks name, and the files in which hook managers keep their commands. What those run is unknown. */
function filesRunBy(hooks: string[], top: string): string[] {
  const texts = hooks.flatMap((path) =>
    HOOKS.includes(basename(path)) ? (readSmallFile(path)?.replace(/^\s*#.*/gm, '') ?? []) : [],
  );
  const scripts = texts.flatMap((text) => text.match(/[\w./-]+\.(sh|bash)\b/g) ?? []).map((word) => join(top, word));
  const managed = Object.entries(HOOK_MANAGERS).flatMap(([name, files]) =>
    texts.some((text) => text.includes(name)) ? files : [],
  );
  return [...scripts.filter((path) => statOf(path)?.isFile()), ...managed.map((name) => join(top, name))];
}

/** The other names that these files have in a tree. Writing there would change them too. */
export function hardLinksTo(paths: string[], tree: Tree): string[] {
  const idOf = (stats: Stats | undefined): string | undefined =>
    stats?.isFile() && stats.nlink > 1 ? `${stats.dev} ${stats.ino}` : undefined;
  const linked = new Set(paths.flatMap((path) => idOf(statOf(path)) ?? []));
  return linked.size === 0
    ? []
    : [...filesOf(tree)].filter((path) => linked.has(idOf(lstatOf(path)) ?? '')).map(fromRaw);
}

/** Any setting that we do not know may be a command. These are its words that are a file, or are written as a path. */
function filesNamedIn(command: string, top: string, home: string): string[] {
  const words = [command, ...command.split(/[\s;|&<>()=!"'`]+/)].filter((word) => word !== '' && word.length < 1000);
  return words.flatMap((word) => {
    const path = beside(top, expandHome(word.replace(/^\$\{?HOME\}?/, '~'), home));
    const stats = statOf(path);
    return stats?.isFile() || (!stats && /^(\.{0,2}\/|~\/)[\w./-]+$|^[\w-]+\/[\w./-]+\.(sh|py|pl|rb|js)$/.test(word))
      ? path
      : [];
  });
}

/** What to guard of a git folder that the sandbox can write. */
export function controlPathsIn(gitDir: string, roots: string[]): string[] {
  const names = ['config', 'config.worktree', 'commondir', 'objects/info/alternates', 'objects/info/http-alternates'];
  return [...names.map((name) => join(gitDir, name)), ...hooksAt(join(gitDir, 'hooks'), roots)];
}

export function hooksOf({ top, commonDir }: Repository, roots: string[]): string[] {
  const hooks = hooksAt(join(commonDir, 'hooks'), roots);
  return [...hooks, ...filesRunBy(hooks, top)];
}
