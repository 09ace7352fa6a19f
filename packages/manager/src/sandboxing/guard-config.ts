// Keeps an agent from changing the config file, and with it the settings of later runs.
import { mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { isWithinAny, symlinksFollowed, quoted, realPath, UsageError } from '@llm-proxy/base';
import { configFolder, defaultConfig } from '../options/open-sources.ts';
import type { Sources } from '../options/sources.ts';

/** A link cannot be made read-only, so the agent could point it at a config of its own. */
export function refuseLinkedConfig({ file }: Sources, writable: string[]): void {
  const link = file && symlinksFollowed(file.path).find((path) => isWithinAny(path, writable));
  if (!link) return;
  throw new UsageError(
    `The config file is reached through the link ${quoted(link)}, which the agent could change. Give --config the file's real path.`,
  );
}

/**
 * The paths that a later run would take its settings from, to be made read-only. Only a path that exists can be, so the
 * default config folder is made first if the agent could otherwise make it.
 */
export function configPaths({ file, env }: Sources, writable: string[]): string[] {
  const folder = configFolder(env);
  if (isWithinAny(nearestExisting(folder), writable)) tryToMake(folder);
  return [folder, defaultConfig(env), ...(file ? [file.path] : [])];
}

const nearestExisting = (path: string): string => realPath(path) ?? nearestExisting(dirname(path));

function tryToMake(folder: string): void {
  try {
    mkdirSync(folder, { recursive: true });
  } catch {
    // If we cannot make the folder, the agent cannot either.
  }
}
