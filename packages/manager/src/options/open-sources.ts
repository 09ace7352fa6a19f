import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import {
  homeOf,
  isWithin,
  quoted,
  readTextFile,
  realPath,
  UsageError,
  xdgFolder,
  type Environment,
} from '@llm-proxy/base';
import { CONFIG_OPTIONS } from './declared.ts';
import { Sources, type ConfigFile } from './sources.ts';

const MAX_FILE_BYTES = 1024 * 1024;

export const configFolder = (env: Environment): string => xdgFolder('XDG_CONFIG_HOME', '.config', env);
export const defaultConfig = (env: Environment): string => join(configFolder(env), 'config.yaml');

/** The variables, and the config file that was named or else the user's own. */
export async function openSources(config: string | undefined, env: Environment): Promise<Sources> {
  const named = new Sources(env).read(CONFIG_OPTIONS, { config }).config;
  const path = resolve(named ?? defaultConfig(env));
  if (named === undefined && !existsSync(path)) return new Sources(env);

  const text = readTextFile(path, 'the config file', MAX_FILE_BYTES);
  const file = { path, text, isDefault: named === undefined, values: {} };
  // The default file lies below the home folder, and commands such as `list` must still work from there or above.
  const isAtOrAboveHome = isWithin(realHome(env), realPath('.') ?? '/');
  if (!isAtOrAboveHome) refuseDefaultIn('.', file, env);
  if (text !== '') {
    const { readConfig } = await import('./read-config.ts');
    file.values = readConfig(path, text, env);
  }
  return new Sources(env, file);
}

/**
 * Refuses a default config file that lies in the working folder. An agent or a pull request could have written it, to
 * give the next sandbox more access.
 */
export function refuseDefaultIn(workdir: string, file: ConfigFile | undefined, env: Environment): void {
  const folder = realPath(workdir);
  if (!file?.isDefault || !folder) return;
  const home = realHome(env);
  const hiddenWithHome = (path: string): boolean => home !== folder && isWithin(home, folder) && isWithin(path, home);
  if ([file.path, realPath(file.path) ?? file.path].some((path) => isWithin(path, folder) && !hiddenWithHome(path))) {
    throw new UsageError(
      `The default config file ${quoted(file.path)} lies in the working folder, where others may have written it. If it is yours, name it with --config.`,
    );
  }
}

const realHome = (env: Environment): string => realPath(homeOf(env)) ?? homeOf(env);
