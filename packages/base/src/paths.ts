import { accessSync, constants, lstatSync, readlinkSync, realpathSync, statSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import type { Environment } from './text.ts';
import { UserError } from './user-error.ts';

export const STANDARD_PATH = ['/usr/local/sbin', '/usr/local/bin', '/usr/sbin', '/usr/bin', '/sbin', '/bin'];

/** Whether `path` is `folder` or lies in it. */
export const isWithin = (path: string, folder: string): boolean =>
  path === folder || path.startsWith(folder === '/' ? '/' : `${folder}/`);

export const isWithinAny = (path: string, folders: readonly string[]): boolean =>
  folders.some((folder) => isWithin(path, folder));

export function realPath(path: string): string | undefined {
  try {
    return realpathSync.native(path);
  } catch {
    return undefined;
  }
}

const MAX_LINKS = 40;

/**
 * The symbolic links that are followed to reach a path. Whoever can replace one of them chooses where the path leads.
 */
export const symlinksFollowed = (path: string): string[] => tracePath(path).links;

/** Resolves a path, which need not exist, and lists the symbolic links that were followed. */
export function tracePath(path: string, readLink = linkTarget): { links: string[]; real: string } {
  const links: string[] = [];
  let here = '/';
  const names = (isAbsolute(path) ? path : `${process.cwd()}/${path}`).split('/');
  while (names.length > 0 && links.length < MAX_LINKS) {
    const next = join(here, names.shift() ?? '');
    const target = readLink(next);
    if (target === undefined) {
      here = next;
      continue;
    }
    links.push(next);
    names.unshift(...target.split('/'));
    if (isAbsolute(target)) here = '/';
  }
  return { links, real: here };
}

export function linkTarget(path: string): string | undefined {
  try {
    return lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink() ? readlinkSync(path) : undefined;
  } catch {
    return undefined;
  }
}

/** Relative entries are left out: they would run what an earlier agent put in the working folder. */
export const searchPath = (env: Environment): string[] => (env.PATH?.split(':') ?? STANDARD_PATH).filter(isAbsolute);

export function findProgram(name: string, env: Environment): string | undefined {
  const candidates = isAbsolute(name) ? [name] : searchPath(env).map((folder) => join(folder, name));
  return candidates.find((path) => {
    try {
      if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return false;
      accessSync(path, constants.X_OK);
      return true;
    } catch {
      return false;
    }
  });
}

/** A program for the host to run. `avoid` lists where an agent can write: `npm run` puts such a folder on PATH. */
export function findTrustedProgram(name: string, env: Environment, avoid: string[]): string | undefined {
  const trusted = searchPath(env).filter((folder) => !isWithinAny(realPath(folder) ?? folder, avoid));
  return findProgram(name, { PATH: trusted.join(':') });
}

export function requireProgram(name: string, debianPackage: string, env: Environment, avoid: string[] = []): string {
  const path = findTrustedProgram(name, env, avoid);
  if (path) return path;
  throw new UserError(
    'missing_program',
    `${name} is not installed, or not on PATH. Install it: sudo apt-get install ${debianPackage}`,
  );
}
