import { closeSync, existsSync, openSync, readdirSync, readFileSync, readSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, normalize } from 'node:path';
import { homeOf, type Environment } from '@llm-proxy/base';
import { findProgram, isWithin, realPath, searchPath, STANDARD_PATH } from '../paths.ts';
import type { Mount } from './sandbox.ts';

/** Of an installation's folders, those that hold programs. `etc` and the top level often hold tokens. */
const PROGRAM_FOLDERS = ['bin', 'lib', 'lib64', 'libexec', 'include'];
const VERSION_MANAGER_FOLDERS = ['shims', 'bin', 'libexec', 'versions', 'version', 'plugins', 'pyenv.d', 'rbenv.d'];

export interface Toolchains {
  mounts: Mount[];
  links: { target: string; pointsTo: string }[];
  env: Record<string, string>;
}

/**
 * Finds what programs installed outside the system folders (nvm, ~/.local, an npm prefix, a venv) need to run,
 * so that this much is shown, read-only, and nothing around it.
 */
export function findToolchains(programs: string[], system: string[], given: Mount[], hostEnv: Environment): Toolchains {
  const home = realPath(homeOf(hostEnv)) ?? homeOf(hostEnv);
  const shown = new Set<string>();
  const links = new Map<string, string>();
  const env: Record<string, string> = {};
  const inPlace = given.filter(({ source, target }) => source === target).map(({ target }) => target);
  // A home that lies inside a mount is hidden all the same.
  const coveredBy = (path: string, folder: string): boolean =>
    isWithin(path, folder) && !(folder !== home && isWithin(home, folder) && isWithin(path, home));
  const isVisible = (path: string): boolean =>
    [...system, ...inPlace, ...shown].some((folder) => coveredBy(path, folder));
  const show = (...paths: string[]): void => {
    for (const path of paths) if (!isVisible(path) && !isWithin(home, path) && existsSync(path)) shown.add(path);
  };
  const showParts = (prefix: string, parts: string[]): void => show(...parts.map((part) => join(prefix, part)));

  const showInstallation = (file: string): void => {
    const folder = dirname(file);
    const prefix = dirname(folder);
    const modules = /^.*?\/node_modules(?=\/)/.exec(file)?.[0];
    const isShared = isWithin(home, prefix) || prefix === join(home, '.local') || ['/opt', '/tmp'].includes(prefix);
    if (modules) show(modules);
    else if (basename(folder) === 'shims' && !isShared) showVersionManager(prefix);
    else if (basename(folder) === 'bin' && !isShared && existsSync(join(prefix, 'lib')))
      showParts(prefix, [...PROGRAM_FOLDERS, 'pyvenv.cfg']);
    show(file);
  };

  const showVersionManager = (root: string): void => {
    showParts(root, VERSION_MANAGER_FOLDERS);
    env[`${basename(root).replace(/\W/g, '').toUpperCase()}_ROOT`] = root;
  };

  // `pip install --user` finds its packages through HOME, which the sandbox changes.
  const showUserPackages = (): void => {
    const lib = join(home, '.local/lib');
    if (!existsSync(lib)) return;
    showParts(
      lib,
      readdirSync(lib).filter((name) => name.startsWith('python')),
    );
    env.PYTHONUSERBASE = dirname(lib);
  };

  const add = (name: string, depth = 0): void => {
    const found = name.includes('/') && !isAbsolute(name) ? undefined : findProgram(name, hostEnv);
    const path = found && normalize(found);
    const real = path && realPath(path);
    if (!path || !real || depth > 4) return;
    // An agent can write the user's mounts, so a link or a script there must not choose what else is shown.
    const isAgents = given.some(({ source, writable }) => writable && coveredBy(real, source));
    if (given.some(({ source, writable }) => writable && coveredBy(path, source))) return;
    if (!isVisible(path) && path !== real && existsSync(join(dirname(path), '../pyvenv.cfg'))) showInstallation(path);
    if (!isVisible(real)) showInstallation(real);
    if (!isVisible(path)) links.set(path, real);
    const script = isAgents ? '' : startOf(real);
    // pnpm installs a shell script that runs the package's own file.
    const wrapped = /"\$basedir\/([^"$]+)" +"\$@"/.exec(script)?.[1];
    if (wrapped) {
      const file = join(dirname(real), wrapped);
      for (const spelling of [file, realPath(file) ?? file]) showInstallation(spelling);
    }
    const interpreter = interpreterOf(script);
    if (interpreter?.includes('python') && dirname(real) === join(home, '.local/bin')) showUserPackages();
    if (interpreter) add(interpreter, depth + 1);
    const base = isAgents ? undefined : venvBase(path);
    if (base) add(join(base, basename(real)), depth + 1);
  };

  for (const program of programs) add(program);
  const kept = [...links].filter(([target]) => !isVisible(target));
  const linkFolders = [...shown, ...links.keys()].map(dirname);
  const path = searchPath(hostEnv).map((folder) => normalize(folder).replace(/(.)\/$/, '$1'));
  env.PATH = [
    ...new Set([...path.filter((folder) => isVisible(folder) || linkFolders.includes(folder)), ...STANDARD_PATH]),
  ].join(':');
  const outermost = [...shown].filter((path) => ![...shown].some((other) => other !== path && isWithin(path, other)));
  return {
    mounts: outermost.map((target) => ({ source: realPath(target) ?? target, target, writable: false })),
    links: kept.map(([target, pointsTo]) => ({ target, pointsTo })),
    env,
  };
}

/** The start of a script, or nothing for any other file. */
function startOf(file: string): string {
  const start = Buffer.alloc(8192);
  try {
    const fd = openSync(file, 'r');
    const text = start.toString('utf8', 0, readSync(fd, start));
    closeSync(fd);
    return text.startsWith('#!') ? text : '';
  } catch {
    return '';
  }
}

/** The program named by a script's `#!` line, looking through `env`. */
function interpreterOf(script: string): string | undefined {
  const [program, ...words] = /^#!\s*(.*)/.exec(script)?.[1]?.split(/\s+/) ?? [];
  return program && basename(program) === 'env' ? words.find((word) => /^[^-=][^=]*$/.test(word)) : program;
}

/** The folder of the Python that a venv was made from. */
function venvBase(program: string): string | undefined {
  const config = join(dirname(program), '../pyvenv.cfg');
  return existsSync(config) ? /^home\s*=\s*(\/.*)$/m.exec(readFileSync(config, 'utf8'))?.[1]?.trim() : undefined;
}
