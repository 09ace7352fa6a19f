// A key command runs on the host, outside the sandbox. This file makes sure that the agent cannot change what it runs:
// it must name no file that a sandbox can write, and gets no variable or PATH entry that leads to such a folder.
import { existsSync } from 'node:fs';
import { isAbsolute, resolve } from 'node:path';
import { findProgram, isWithin, isWithinAny, searchPath, tracePath } from './paths.ts';
import { expandHome, homeOf } from './state-dir.ts';
import { quoted, type Environment } from './text.ts';
import { UsageError } from './user-error.ts';

export interface KeyCommand {
  /** For `sh -c`. */
  command: string;
  /** The command's name in error messages. Default: `--key-command`. */
  name?: string;
  env: Record<string, string>;
  /** The names of the variables that were left out. */
  withheld?: string[];
  ttlMs?: number;
  /** When the command was started for the first key. */
  ranAt?: number;
  /** Where later sandboxes announce what they can write. */
  notesFolder?: string;
}

export interface PlannedKeyCommand extends KeyCommand {
  /** The files that the command names and the folders of its PATH, none of which a sandbox may write. */
  paths: string[];
}

/** `writable` is what a sandbox is known to write. The current folder is distrusted too, unless it contains HOME. */
export function planKeyCommand(
  command: string,
  ttlMs: number | undefined,
  env: Environment,
  writable: string[],
): PlannedKeyCommand {
  const files = filesNamedBy(command, env);
  refuseKeyCommandIn(files, writable);
  const cwd = process.cwd();
  const distrusted = isWithin(homeOf(env), cwd) ? writable : [...writable, cwd];
  const folders = searchPath(env).filter((folder) => !leadsInto(folder, distrusted));
  const given = Object.entries(env).flatMap(([name, value]) => (value === undefined ? [] : [[name, value] as const]));
  const commandEnv = { ...Object.fromEntries(given), PATH: folders.join(':') || '/usr/bin:/bin' };
  return withoutPathsInto({ command, ttlMs, env: commandEnv, paths: [...files, ...folders] }, distrusted);
}

/** Variables that name folders from which programs load code. */
const LOADS_CODE =
  /^(PYTHON(PATH|HOME|USERBASE|STARTUP)|NODE_(PATH|OPTIONS)|(BASH_)?ENV|PERL5?(LIB|OPT)|RUBY(LIB|OPT)|GEM_(HOME|PATH)|CLASSPATH|LD_\w+)$/;

/** Every part of a variable's value that could be a path. The value may be a list, a URL, or options with paths. */
function possiblePathsIn(value: string, home: string): string[] {
  const decoded = value.replace(/%([\da-f]{2})/gi, (_all, hex: string) => String.fromCharCode(parseInt(hex, 16)));
  // The second separator keeps a path with spaces in one piece.
  const separators = [/[\s:=,;"']/, /[:;"']/];
  const words = separators.flatMap((separator) => [...value.split(separator), ...decoded.split(separator)]);
  const withoutOptionLetter = (word: string): string => word.replace(/^-\w(?=\/)/, '');
  const isUrlHost = (word: string): boolean => /^\/\/[^/]/.test(word);
  const paths = words.map((word) => expandHome(withoutOptionLetter(word), home));
  return paths.filter((path) => path !== '' && !isUrlHost(path));
}

function leadsToFolders(name: string, value: string, folders: string[], home: string): boolean {
  const paths = possiblePathsIn(value, home);
  if (!LOADS_CODE.test(name)) return paths.some((path) => isAbsolute(path) && leadsInto(path, folders));
  // Code is also loaded from below such a path. A relative path starts at /, where the command runs.
  const containsFolder = (path: string): boolean => folders.some((folder) => isWithin(folder, tracePath(path).real));
  return paths.map((path) => resolve('/', path)).some((path) => leadsInto(path, folders) || containsFolder(path));
}

/** The command without each variable by which a program could reach what the agent writes in these folders. */
export function withoutPathsInto<T extends KeyCommand>(keyCommand: T, folders: string[]): T {
  const { env, withheld = [] } = keyCommand;
  const names = Object.keys(env).filter((name) => leadsToFolders(name, env[name] ?? '', folders, homeOf(env)));
  const kept = Object.entries(env).filter(([name]) => !names.includes(name));
  return { ...keyCommand, env: Object.fromEntries(kept), withheld: [...withheld, ...names] };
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
    // The command runs in /, where a relative path fails.
    // Resolving it lets the error name the real mistake: its folder.
    return existsSync(path) ? [resolve(path)] : [];
  });
}
