// The user's global git settings, ignores and attributes, as far as a sandbox may have them.
import { join } from 'node:path';
import {
  expandHome,
  homeOf,
  isWithinAny,
  symlinksFollowed,
  readSmallFile,
  setting,
  type Environment,
} from '@llm-proxy/base';
import { fromRaw } from '../files/raw-path.ts';
import { valueOf, type Setting } from './repository.ts';
import { exactPattern, indexVersionFilter, settingsForSandbox, settingsText } from './settings.ts';
import { httpsInsteadOfSsh } from './ssh-remotes.ts';

const SHARED_MASK_FILTER = 'llm-proxy-mask';

const IDENTITY = ['GIT_AUTHOR_NAME', 'GIT_AUTHOR_EMAIL', 'GIT_COMMITTER_NAME', 'GIT_COMMITTER_EMAIL', 'EMAIL'];

export const gitConfigFolder = (env: Environment): string =>
  join(setting(env, 'XDG_CONFIG_HOME') ?? join(homeOf(env), '.config'), 'git');

/** The user's own list of ignores or attributes, unless an agent could have pointed it at another file. */
function userList(name: 'ignore' | 'attributes', settings: Setting[], env: Environment, writable: string[]): string {
  const named = valueOf(settings, name === 'ignore' ? 'core.excludesfile' : 'core.attributesfile');
  const path = named === undefined ? join(gitConfigFolder(env), name) : expandHome(named, homeOf(env));
  const agentCouldRedirect = symlinksFollowed(path).some((link) => isWithinAny(link, writable));
  return agentCouldRedirect ? '' : (readSmallFile(path) ?? '');
}

/** The text of the user's global ignores and attributes. */
export interface GlobalGitPatterns {
  ignore: string;
  attributes: string;
}

export const globalGitPatternsOf = (settings: Setting[], env: Environment, writable: string[]): GlobalGitPatterns => ({
  ignore: userList('ignore', settings, env, writable),
  attributes: userList('attributes', settings, env, writable),
});

interface HomeExtras {
  egressHosts: string[];
  /** In `shared`, the masked files. The real git folder is not ours to write, so git learns of them here. */
  maskedInShared: string[];
}

/** The user's identity, ignores and harmless settings, for the sandbox's home. */
export function homeSettings(
  settings: Setting[],
  env: Environment,
  { ignore, attributes }: GlobalGitPatterns,
  { egressHosts, maskedInShared }: HomeExtras,
): { files: Record<string, string>; env: Record<string, string> } {
  const general = settingsForSandbox(settings.filter(({ scope }) => scope === 'system' || scope === 'global'));
  const patterns = maskedInShared.map((path) => fromRaw(exactPattern(path)));
  const files = {
    '.gitconfig': settingsText([
      ...general,
      // In the sandbox every repository is the agent's, whoever seems to own it.
      { key: 'safe.directory', value: '*' },
      ...(egressHosts.length > 0 ? httpsInsteadOfSsh(settings, egressHosts) : []),
      ...(patterns.length > 0 ? indexVersionFilter(SHARED_MASK_FILTER) : []),
    ]),
    '.config/git/ignore': ignore + patterns.map((pattern) => `\n${pattern}`).join(''),
    '.config/git/attributes':
      attributes + patterns.map((pattern) => `\n${pattern} filter=${SHARED_MASK_FILTER}`).join(''),
  };
  return {
    files: Object.fromEntries(Object.entries(files).filter(([, text]) => text !== '')),
    env: Object.fromEntries(IDENTITY.flatMap((name) => (env[name] ? [[name, env[name]]] : []))),
  };
}
