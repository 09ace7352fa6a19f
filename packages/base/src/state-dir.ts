import { homedir } from 'node:os';
import { isAbsolute, join, resolve } from 'node:path';
import { setting, type Environment } from './text.ts';

export const homeOf = (env: Environment): string => resolve(setting(env, 'HOME') ?? homedir());

/** Expands a leading `~`, which no shell has done if the path came after `=`, in quotes or from a file. */
export const expandHome = (path: string, home: string): string => path.replace(/^~(?=\/|$)/, () => home);

/** Our folder in one of the XDG base folders. A relative one is ignored, as the standard says. */
export function xdgFolder(variable: string, inHome: string, env: Environment): string {
  const base = setting(env, variable);
  return join(base && isAbsolute(base) ? base : join(homeOf(env), inHome), 'llm-proxy-manager');
}

export function resolveStateDir(given: string | undefined, env: Environment): string {
  const chosen = given?.trim() ? given : setting(env, 'LLM_PROXY_STATE_DIR');
  return chosen ? resolve(expandHome(chosen, homeOf(env))) : xdgFolder('XDG_STATE_HOME', '.local/state', env);
}
