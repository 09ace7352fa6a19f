// The lists of git's settings that go into a sandbox, and that come back.
import { withoutLogins } from '@llm-proxy/base';
import type { Setting } from './repository.ts';

const anyOf = (list: string): RegExp =>
  new RegExp(`^(${list.trim().split(/\s+/).join('|').replaceAll('.', '\\.').replaceAll('*', '.+')})$`);

/** They name no program and hold no credential. */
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

/** The sandbox needs these to treat files as the host does. Git's own filter for LFS is the only one that goes in. */
function goesIn({ key, value }: Setting): boolean {
  if (key.startsWith('alias.')) return !/^!|\s-c\s|^-c\s/.test(value);
  if (/^filter\.lfs\.(clean|smudge|process)$/.test(key)) return /^git[- ]lfs [\w %-]+$/.test(value);
  // Without its program, a required filter makes git refuse a file where it would commit it unencrypted.
  return (
    HARMLESS.test(key) || /^(filter\..+\.required|core\.hookspath|extensions\.(objectformat|partialclone))$/.test(key)
  );
}

export const isHarmless = ({ key }: Setting): boolean => HARMLESS.test(key);

export const settingsForSandbox = (settings: Setting[]): Setting[] =>
  settings
    .filter(goesIn)
    .map((setting) =>
      /url$|remote$/.test(setting.key) ? { ...setting, value: withoutWebLogins(setting.value) } : setting,
    );

/** An SSH address keeps its user, which is no secret. */
const withoutWebLogins = (url: string): string => (/^ssh:\/\/[\w.-]+@/.test(url) ? url : withoutLogins(url));

const REMOTE_URL = /^(https?:\/\/|ssh:\/\/(\w[\w.-]*@)?|\w[\w.-]*@)\w[\w.-]*[:/][\w./~:%+-]+$/;
const REFSPEC = /^\+?refs\/[\w./*-]+:refs\/remotes\/[\w./*-]+$/;

/**
 * Branch tracking. A remote must be one that the repository has by name, since a URL or a path there could run a program.
 * A repository that the agent made also keeps who commits, and its remotes on a network.
 */
export function comesBack({ key, value }: Setting, remotes: string[], isNew: boolean): boolean {
  if (/^branch\..+\.(push)?remote$/.test(key)) return value === '.' || remotes.includes(value);
  if (/^branch\..+\.merge$/.test(key)) return /^refs\/[^\s:*+]+$/.test(value);
  if (/^branch\..+\.rebase$/.test(key)) return /^(true|false|merges)$/.test(value);
  if (!isNew) return false;
  if (/^remote\.\w[\w.-]*\.url$/.test(key)) return REMOTE_URL.test(value);
  if (/^remote\.\w[\w.-]*\.fetch$/.test(key))
    return REFSPEC.test(value) && remotes.includes(key.slice('remote.'.length, -'.fetch'.length));
  return /^(user\.(name|email)|core\.(autocrlf|eol|filemode))$/.test(key);
}

export const remotesIn = (settings: Setting[]): string[] =>
  settings.flatMap(({ key }) => /^remote\.(.+)\.url$/.exec(key)?.[1] ?? []);

/** In the syntax of git's config file. */
export function settingsText(settings: Pick<Setting, 'key' | 'value'>[]): string {
  const quote = (text: string): string => `"${text.replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n')}"`;
  let text = '';
  let open = '';
  for (const { key, value } of settings) {
    const [, section, subsection, name] = /^([^.]+)(?:\.(.*))?\.([^.]+)$/s.exec(key) ?? [];
    const header = `[${section}${subsection === undefined ? '' : ` ${quote(subsection)}`}]\n`;
    text += `${header === open ? '' : header}\t${name} = ${quote(value)}\n`;
    open = header;
  }
  return text;
}
