// The lists of git's settings that go into a sandbox, that come back, and that may stay in a git folder.
import { withoutLogins } from '@llm-proxy/base';
import { toRaw, type RawPath } from '../files/raw-path.ts';
import type { Setting } from './repository.ts';

/** Matches any key in a list that is separated by spaces. In the list, a dot is literal and `*` stands for any text. */
function anyOf(list: string): RegExp {
  const alternatives = list.trim().split(/\s+/).join('|');
  const pattern = alternatives.replaceAll('.', '\\.').replaceAll('*', '.+');
  return new RegExp(`^(${pattern})$`);
}

/** These settings name no program and hold no credential. */
const HARMLESS = anyOf(`
  (user|author|committer).(name|email) user.useconfigonly init.defaultbranch
  core.(filemode|ignorecase|symlinks|autocrlf|eol|safecrlf|whitespace|quotepath|abbrev|commentchar|precomposeunicode)
  core.(logallrefupdates|sparsecheckout|sparsecheckoutcone|trustctime|checkstat) index.sparse feature.manyfiles
  remote.*.(url|pushurl|fetch|push|tagopt|prune|promisor|partialclonefilter) remote.pushdefault
  branch.*.(remote|pushremote|merge|rebase|description) branch.(autosetupmerge|autosetuprebase|sort)
  submodule.*.(url|active|branch|ignore) submodule.(active|recurse)
  pull.(rebase|ff) push.(default|autosetupremote|followtags) fetch.(prune|prunetags) checkout.defaultremote
  merge.(ff|conflictstyle|renames|renamelimit|log|autostash) rebase.(autosquash|autostash|updaterefs) rerere.(enabled|autoupdate)
  diff.(algorithm|renames|renamelimit|noprefix|mnemonicprefix|colormoved|submodule) status.(showuntrackedfiles|short|branch)
  commit.(verbose|cleanup) log.(date|decorate|follow) tag.sort color.* advice.* i18n.* apply.whitespace
  lfs.repositoryformatversion`);

/**
 * Whether the sandbox gets a setting, so that git behaves there as on the host. Of the filters, only Git LFS's goes in.
 */
function entersSandbox({ key, value }: Pick<Setting, 'key' | 'value'>): boolean {
  // An alias stays out if it runs a shell command, or passes a setting with `-c`.
  if (key.startsWith('alias.')) return !/^!|\s-c\s|^-c\s/.test(value);
  if (/^filter\.lfs\.(clean|smudge|process)$/.test(key)) return /^git[- ]lfs [\w %-]+$/.test(value);
  return (
    HARMLESS.test(key) ||
    /^(filter\.lfs\.required|core\.hookspath|protocol\.file\.allow|extensions\.(objectformat|partialclone))$/.test(key)
  );
}

/** Git, Git LFS, editors and `gh` write these by themselves. They too name no program, but no sandbox needs them. */
const ALSO_HARMLESS = anyOf(`
  core.(repositoryformatversion|bare|sharedrepository|splitindex|untrackedcache|longpaths|compression) index.version
  extensions.(objectformat|refstorage|partialclone|worktreeconfig|relativeworktrees) receive.deny(nonfastforwards|deletes)
  remote.*.(mirror|gh-resolved|followremotehead) branch.*.(vscode-merge-base|gh-merge-base) submodule.*.shallow
  (commit|tag).gpgsign gc.(auto|autodetach) maintenance.(auto|strategy) lfs.*.(access|locksverify)`);

const NAMES_A_REMOTE = anyOf(
  'remote.*.(url|pushurl) submodule.*.url branch.*.(remote|pushremote) remote.pushdefault checkout.defaultremote',
);

/** A path, or an address that git reaches by itself. Any other scheme, and `NAME::`, starts a helper program. */
function isPlainAddress(address: string): boolean {
  const scheme = /^([^/]*):\/\//.exec(address)?.[1];
  return !/^-|^[^/]*::|\n/.test(address) && (scheme === undefined || /^(https?|ssh|git|file)$/.test(scheme));
}

/** Whether git can obey a setting without running a program, or reading or writing a file that the setting chooses. */
export function isHarmless({ key, value }: Setting): boolean {
  if (NAMES_A_REMOTE.test(key)) return isPlainAddress(value);
  if (/^submodule\..+\.update$/.test(key)) return /^(checkout|rebase|merge|none)$/.test(value);
  if (key === 'core.fsmonitor') return /^(true|false)$/.test(value);
  return (
    HARMLESS.test(key) || ALSO_HARMLESS.test(key) || (key.startsWith('filter.lfs.') && entersSandbox({ key, value }))
  );
}

/** The filters that change a file as it is added, other than LFS. The sandbox has none of their programs. */
export function missingFilters(settings: Setting[]): string[] {
  const names = settings.flatMap(({ key }) => /^filter\.(.+)\.(clean|process|required)$/s.exec(key)?.[1] ?? []);
  return [...new Set(names)].filter((name) => name !== 'lfs');
}

export const isOn = (settings: Setting[], key: string): boolean =>
  /^(true|yes|on|1)$/i.test(settings.findLast((setting) => setting.key === key)?.value ?? '');

export const isRepositorysOwn = ({ scope }: Setting): boolean => scope === 'local' || scope === 'worktree';

const MAY_HOLD_A_LOGIN = /^(http|credential|url|sendemail|imap)\.|(token|secret|pass|password|key|auth)$/;

/**
 * Whether a repository's config file can be given to a sandbox as it is: it holds no login, and git works with it
 * there.
 */
export function canBeShown(settings: Setting[]): boolean {
  const own = settings.filter(isRepositorysOwn);
  const holdsLogin = own.some(({ key, value }) => MAY_HOLD_A_LOGIN.test(key) || withoutWebLogins(value) !== value);
  return !holdsLogin && missingFilters(own).length === 0 && !isOn(own, 'commit.gpgsign');
}

/**
 * The settings of a filter that accepts a file only if it matches the index. So `git status` works, but the agent
 * cannot add a mask's text, or content that the real filter has not seen.
 */
export function refusingFilter(name: string, why: string): Pick<Setting, 'key' | 'value'>[] {
  const isAsInIndex = '[ "$(git hash-object --no-filters --stdin)" = "$(git rev-parse -q --verify :0:%f)" ]';
  const refusal = `echo llm-proxy-manager: %f ${why}, and cannot be committed >&2; false`;
  return [
    { key: `filter.${name}.clean`, value: `if ${isAsInIndex}; then git cat-file blob :0:%f; else ${refusal}; fi` },
    { key: `filter.${name}.smudge`, value: 'cat' },
    { key: `filter.${name}.required`, value: 'true' },
  ];
}

/** The settings of a filter that gives the index's version whatever the file holds, and refuses a file that has none. */
export function indexVersionFilter(name: string): Pick<Setting, 'key' | 'value'>[] {
  const refusal = 'echo llm-proxy-manager: %f is masked, and cannot be committed >&2; false';
  return [
    { key: `filter.${name}.clean`, value: `cat >/dev/null; git cat-file blob :0:%f 2>/dev/null || { ${refusal}; }` },
    { key: `filter.${name}.smudge`, value: 'cat' },
    { key: `filter.${name}.required`, value: 'true' },
  ];
}

/** The pattern for an ignore or attributes file that matches this path from the top. */
export const exactPattern = (path: string): RawPath =>
  `/${toRaw(path)
    .replace(/[\\*?[]/g, '\\$&')
    .replace(/[ \t\n\r"]/g, '?')}`;

export function settingsForSandbox(settings: Setting[]): Pick<Setting, 'key' | 'value'>[] {
  const listed = settings
    .filter(entersSandbox)
    .map((setting) =>
      /url$|remote$/.test(setting.key) ? { ...setting, value: withoutWebLogins(setting.value) } : setting,
    );
  const filters = missingFilters(settings).flatMap((name) =>
    refusingFilter(name, 'needs a filter that only the host has'),
  );
  return [...listed, ...filters];
}

/** An SSH address keeps its user, which is no secret. */
const withoutWebLogins = (url: string): string => (/^ssh:\/\/[\w.-]+@/.test(url) ? url : withoutLogins(url));

/**
 * Whether a setting of the agent's returns: only branch tracking and submodules do. A branch's remote must be one that
 * the repository has by name.
 */
export function comesBack(setting: Setting, remotes: string[]): boolean {
  const { key, value } = setting;
  if (/^branch\..+\.(push)?remote$/.test(key)) return value === '.' || remotes.includes(value);
  if (/^branch\..+\.merge$/.test(key)) return /^refs\/[^\s:*+]+$/.test(value);
  if (/^branch\..+\.rebase$/.test(key)) return /^(true|false|merges)$/.test(value);
  return /^submodule\..+\.(url|active|update)$/.test(key) && isHarmless(setting);
}

export const remotesIn = (settings: Setting[]): string[] =>
  settings.flatMap(({ key }) => /^remote\.(.+)\.url$/.exec(key)?.[1] ?? []);

/** In the syntax of git's config file. */
export function settingsText(settings: Pick<Setting, 'key' | 'value'>[]): string {
  const quote = (text: string): string => `"${text.replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n')}"`;
  let text = '';
  let lastHeader = '';
  for (const { key, value } of settings) {
    const [, section, subsection, name] = /^([^.]+)(?:\.(.*))?\.([^.]+)$/s.exec(key) ?? [];
    const header = subsection === undefined ? `[${section}]\n` : `[${section} ${quote(subsection)}]\n`;
    if (header !== lastHeader) text += header;
    text += `\t${name} = ${quote(value)}\n`;
    lastHeader = header;
  }
  return text;
}
