import { homedir } from 'node:os';
import { isAbsolute, join, resolve } from 'node:path';
import { setting, type Environment } from './text.ts';

export const homeOf = (env: Environment): string => resolve(setting(env, 'HOME') ?? homedir());

export function resolveStateDir(given: string | undefined, env: Environment): string {
  const chosen = given?.trim() ? given : setting(env, 'LLM_PROXY_STATE_DIR');
  if (chosen) return resolve(chosen);
  const xdg = setting(env, 'XDG_STATE_HOME');
  return join(xdg && isAbsolute(xdg) ? xdg : join(homeOf(env), '.local/state'), 'llm-proxy-manager');
}
