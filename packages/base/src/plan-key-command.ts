// What a command that prints a key runs, and what it is run with. The agent must not be able to change either.
import { existsSync } from 'node:fs';
import { isAbsolute, resolve } from 'node:path';
import { findProgram, isWithin, isWithinAny, searchPath, tracePath } from './paths.ts';
import type { KeyCommand } from './run-key-command.ts';
import { expandHome, homeOf } from './state-dir.ts';
import { quoted, type Environment } from './text.ts';
import { UsageError } from './user-error.ts';

export interface PlannedKeyCommand extends KeyCommand {
  /** The files that it names and the folders of its PATH, none of which a sandbox may write. */
  paths: string[];
}

/** `writable` is what a sandbox is known to write. The current folder counts as likely to be. */
export function planKeyCommand(
  command: string,
  ttlMs: number | undefined,
  env: Environment,
  writable: string[],
): PlannedKeyCommand {
  const files = filesNamedBy(command, env);
  refuseKeyCommandIn(files, writable);
  const here = process.cwd();
  const suspect = isWithin(homeOf(env), here) ? writable : [...writable, here];
  const folders = searchPath(env).filter((folder) => !leadsInto(folder, suspect));
  // Such as NODE_OPTIONS, PYTHONPATH or BASH_ENV, by which a program would load the agent's code.
  const pointsThere = (value: string): boolean =>
    value.split(/[\s:=,"']/).some((part) => isAbsolute(part) && leadsInto(part, suspect));
  const kept = Object.entries(env).filter(([, value]) => value !== undefined && !pointsThere(value));
  return {
    command,
    ttlMs,
    env: { ...(Object.fromEntries(kept) as Record<string, string>), PATH: folders.join(':') || '/usr/bin:/bin' },
    paths: [...files, ...folders],
  };
}

export function refuseKeyCommandIn(paths: string[], writable: string[]): void {
  const path = paths.find((one) => leadsInto(one, writable));
  if (path === undefined) return;
  throw new UsageError(
    `The command that prints a key or a credential uses ${quoted(path)}, which the sandbox could change and so run on the host. Move it out of the working folder and of every writable mount.`,
  );
}

function leadsInto(path: string, folders: string[]): boolean {
  const { links, real } = tracePath(resolve(path));
  return [...links, real].some((step) => isWithinAny(step, folders));
}

/** Every word that is a program or a path, once `~` and variables are filled in. */
function filesNamedBy(command: string, env: Environment): string[] {
  const filled = command.replace(/\$\{?(\w+)\}?/g, (_mark, name: string) => env[name] ?? '');
  const quotedTexts = [...filled.matchAll(/"([^"]*)"|'([^']*)'/g)].map((match) => match[1] ?? match[2] ?? '');
  const words = [...filled.split(/[\s"'`;|&<>()=@]+/), ...quotedTexts].filter((word) => word !== '');
  return words.flatMap((word) => {
    const path = expandHome(word, homeOf(env));
    if (isAbsolute(path)) return existsSync(path) || !/\s/.test(path) ? [path] : [];
    if (!path.includes('/')) return findProgram(path, env) ?? [];
    // It would not be found from /, but the mistake to point out is where it lies.
    return existsSync(path) ? [resolve(path)] : [];
  });
}
