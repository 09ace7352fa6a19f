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
  /** The names of the variables that were left out. */
  withheld?: string[];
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
  const given = Object.entries(env).flatMap(([name, value]) => (value === undefined ? [] : [[name, value] as const]));
  const all = { ...Object.fromEntries(given), PATH: folders.join(':') || '/usr/bin:/bin' };
  return withoutPathsInto({ command, ttlMs, env: all, paths: [...files, ...folders] }, suspect);
}

/** Programs look for code below the folders that these name, and take a relative one from /, where the command runs. */
const LOADS_CODE =
  /^(PYTHON(PATH|HOME|USERBASE|STARTUP)|NODE_(PATH|OPTIONS)|(BASH_)?ENV|PERL5?(LIB|OPT)|RUBY(LIB|OPT)|GEM_(HOME|PATH)|CLASSPATH|LD_\w+)$/;

function leadsToFolders(name: string, value: string, folders: string[], home: string): boolean {
  const text = value.replace(/%([\da-f]{2})/gi, (_all, hex: string) => String.fromCharCode(parseInt(hex, 16)));
  // It may be a list, or options with quoted paths. Two slashes begin a URL's host.
  const words = [/[\s:=,;"']/, /[:;"']/]
    .flatMap((separator) => [...value.split(separator), ...text.split(separator)])
    .map((word) => expandHome(word.replace(/^-\w(?=\/)/, ''), home))
    .filter((word) => word !== '' && !/^\/\/[^/]/.test(word));
  if (!LOADS_CODE.test(name)) return words.some((word) => isAbsolute(word) && leadsInto(word, folders));
  const holdsOne = (path: string): boolean => folders.some((folder) => isWithin(folder, tracePath(path).real));
  return words.map((word) => resolve('/', word)).some((path) => leadsInto(path, folders) || holdsOne(path));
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
    // It would not be found from /, but the mistake to point out is where it lies.
    return existsSync(path) ? [resolve(path)] : [];
  });
}
