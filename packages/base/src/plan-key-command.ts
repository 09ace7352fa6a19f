// What a command that prints a key runs, and what it is run with. The agent must not be able to change either.
import { existsSync } from 'node:fs';
import { isAbsolute, resolve } from 'node:path';
import { findProgram, isWithin, isWithinAny, searchPath, tracePath } from './paths.ts';
import { expandHome, homeOf } from './state-dir.ts';
import { quoted, type Environment } from './text.ts';
import { UsageError } from './user-error.ts';

export interface KeyCommand {
  /** For `sh -c`. */
  command: string;
  /** What an error calls it. Default: `--key-command`. */
  name?: string;
  env: Record<string, string>;
  ttlMs?: number;
  /** When it was started for the first key. */
  ranAt?: number;
  /** Where later sandboxes announce what they can write. */
  notesFolder?: string;
}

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
  return {
    command,
    ttlMs,
    env: { ...withoutPathsInto(env, suspect), PATH: folders.join(':') || '/usr/bin:/bin' },
    paths: [...files, ...folders],
  };
}

/** Leaves out each variable, such as NODE_OPTIONS, PYTHONPATH or BASH_ENV, by which a program could load the agent's code. */
export function withoutPathsInto(env: Environment, folders: string[]): Record<string, string> {
  const leadsThere = (name: string, value: string): boolean => {
    const words = value.split(/[\s:=,;"']/).map((word) => word.replace(/^-\w(?=\/)/, ''));
    // The command runs in /, and a path may hold a space.
    const paths = [...words, ...value.split(':')]
      .filter((word) => word.includes('/'))
      .map((word) => resolve('/', expandHome(word, homeOf(env))));
    // A list of modules' folders also reaches what lies below them.
    const searchesBelow = /.(PATH|LIB)$/.test(name);
    const holdsOne = (path: string): boolean => folders.some((folder) => isWithin(folder, tracePath(path).real));
    return paths.some((path) => leadsInto(path, folders) || (searchesBelow && holdsOne(path)));
  };
  return Object.fromEntries(
    Object.entries(env).flatMap(([name, value]) =>
      value === undefined || leadsThere(name, value) ? [] : [[name, value]],
    ),
  );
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
