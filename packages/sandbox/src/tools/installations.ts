// Works out which files a program needs, from its path and, for a script, from its first lines.
import { closeSync, existsSync, openSync, readdirSync, readFileSync, readSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { isWithin, realPath } from '@llm-proxy/base';

/** Of an installation's folders, those that hold programs. `etc` and the top level often hold tokens. */
const PREFIX_PARTS = ['bin', 'lib', 'lib64', 'libexec', 'include', 'pyvenv.cfg'];
const VERSION_MANAGER_PARTS = ['shims', 'bin', 'libexec', 'versions', 'version', 'plugins', 'pyenv.d', 'rbenv.d'];
const SCRIPT_START_BYTES = 8192;

/** What a program needs in order to run. */
export interface ProgramNeeds {
  paths?: string[];
  env?: Record<string, string>;
  programs?: string[];
}

/** The installation that a file belongs to, by the shape of its path. */
export function installationOf(file: string, home: string): ProgramNeeds {
  const prefix = dirname(dirname(file));
  const folder = basename(dirname(file));
  const parts = (names: string[]): string[] => names.map((name) => join(prefix, name));
  const modules = /^.*?\/node_modules(?=\/)/.exec(file)?.[0];
  if (modules) return { paths: [modules] };
  if (holdsOtherThings(prefix, home)) return { paths: [file] };
  if (folder === 'shims') {
    const manager = basename(prefix)
      .replace(/[^a-z]/gi, '')
      .toUpperCase();
    return { paths: parts(VERSION_MANAGER_PARTS), env: { [`${manager}_ROOT`]: prefix } };
  }
  return { paths: folder === 'bin' && existsSync(join(prefix, 'lib')) ? parts(PREFIX_PARTS) : [file] };
}

/** Whether a folder is shared by many things, and so is not one program's installation. */
const holdsOtherThings = (prefix: string, home: string): boolean =>
  isWithin(home, prefix) || [join(home, '.local'), '/opt', '/tmp', '/var'].includes(prefix);

/** The libraries and data that programs in a folder of PATH look for, in it or, for a `bin`, beside it. */
export function partsBeside(folder: string, home: string): string[] {
  const prefix = /\/s?bin$/.test(folder) ? dirname(folder) : folder;
  const isInstallation = !holdsOtherThings(prefix, home) && !existsSync(join(prefix, '.git'));
  return isInstallation ? ['lib', 'lib64', 'libexec', 'share'].map((name) => join(prefix, name)) : [];
}

/** What a script leads to: its interpreter, and the package behind a wrapper. */
export function needsOfScript(file: string, home: string): ProgramNeeds[] {
  const script = startOf(file);
  const [program = '', ...words] = /^#!\s*(.*)/.exec(script)?.[1]?.split(/\s+/) ?? [];
  const interpreter = basename(program) === 'env' ? words.find((word) => /^[^-=][^=]*$/.test(word)) : program;
  if (!interpreter) return [];
  const needs: ProgramNeeds[] = [{ programs: [interpreter] }];

  // pnpm installs a shell script that runs the package's own file.
  const wrapped = /"\$basedir\/([^"$]+)" +"\$@"/.exec(script)?.[1];
  const target = wrapped && join(dirname(file), wrapped);
  if (target) needs.push(installationOf(target, home), installationOf(realPath(target) ?? target, home));

  // `pip install --user` finds its packages through HOME, which the sandbox changes.
  const lib = join(home, '.local/lib');
  if (interpreter.includes('python') && dirname(file) === join(home, '.local/bin') && existsSync(lib)) {
    const paths = readdirSync(lib).flatMap((name) => (name.startsWith('python') ? join(lib, name) : []));
    needs.push({ paths, env: { PYTHONUSERBASE: dirname(lib) } });
  }
  return needs;
}

/** A venv's python is a link out of it, so both the venv and the Python that it was made from are needed. */
export function needsOfVenv(program: string, real: string, home: string): ProgramNeeds[] {
  const config = join(dirname(program), '../pyvenv.cfg');
  const base = existsSync(config) ? /^home\s*=\s*(\/.*)$/m.exec(readFileSync(config, 'utf8'))?.[1]?.trim() : undefined;
  return base ? [installationOf(program, home), { programs: [join(base, basename(real))] }] : [];
}

function startOf(file: string): string {
  const start = Buffer.alloc(SCRIPT_START_BYTES);
  try {
    const fd = openSync(file, 'r');
    const text = start.toString('utf8', 0, readSync(fd, start));
    closeSync(fd);
    return text;
  } catch {
    return '';
  }
}
