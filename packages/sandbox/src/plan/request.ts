import { statSync } from 'node:fs';
import { isAbsolute, resolve } from 'node:path';
import { homeOf, isWithin, quoted, realPath, UsageError, type Environment } from '@llm-proxy/base';
import { parseEnvOptions, terminalAndLocale } from './environment.ts';
import { SOCKET_FOLDER } from './places.ts';
import type { ContainerWishes, Mount, SandboxRequest } from './sandbox.ts';

/** The host's versions of these would undo the sandbox. */
const KERNEL_FOLDERS = ['/proc', '/sys'];

/** What the user asked for, not yet checked against this machine. */
export interface SandboxWishes extends ContainerWishes {
  command: string[];
  workdir?: string;
  mounts?: string[];
  env?: Record<string, string> | string[];
}

export function resolveRequest(options: SandboxWishes, hostEnv: Environment): SandboxRequest {
  const { command, image, memory, pidsLimit } = options;
  if (!Array.isArray(command) || !command[0] || command.some((word) => word.includes('\0'))) {
    throw new UsageError('No command was given. Put it after --, as in: run -- claude -p "fix the failing test"');
  }
  const workdir = resolveWorkdir(options.workdir, hostEnv);
  const mounts = [{ source: workdir, target: workdir, writable: true }, ...(options.mounts ?? []).map(parseMount)];
  for (const { source, target } of mounts) {
    const reserved = (path: string): boolean =>
      ['/', '/dev'].includes(path) || KERNEL_FOLDERS.some((folder) => isWithin(path, folder));
    if (reserved(source) || reserved(target) || isWithin(target, SOCKET_FOLDER)) {
      throw new UsageError(
        `Cannot give the sandbox ${quoted(source)} at ${quoted(target)}. Choose a narrower --workdir or --mount.`,
      );
    }
  }
  // A later mount at the same place wins, so `--mount .` makes the working folder read-only.
  const distinct = [...new Map(mounts.map((mount) => [mount.target, mount])).values()];
  const env = Array.isArray(options.env)
    ? options.env
    : Object.entries(options.env ?? {}).map((entry) => entry.join('='));
  return {
    command,
    workdir,
    mounts: distinct,
    env: { ...terminalAndLocale(hostEnv), ...parseEnvOptions(env, hostEnv) },
    hostEnv,
    container: { image, memory, pidsLimit },
  };
}

function resolveWorkdir(given: string | undefined, hostEnv: Environment): string {
  const workdir = realPath(given ?? '.');
  if (!workdir || !statSync(workdir).isDirectory()) {
    throw new UsageError(`The working folder ${quoted(given ?? '.')} is not a folder. Make it, or change --workdir.`);
  }
  if (given === undefined && workdir === realPath(homeOf(hostEnv))) {
    throw new UsageError(
      'The current folder is your home, which the agent would get whole. Change to a project, or pass --workdir to insist.',
    );
  }
  return workdir;
}

export function parseMount(spec: string): Mount {
  const parts = spec.split(':');
  const mode = parts.length > 1 && ['rw', 'ro'].includes(parts.at(-1) ?? '') ? parts.pop() : 'ro';
  const [given, target] = parts;
  if (!given || parts.length > 2 || (target !== undefined && !isAbsolute(target))) {
    throw new UsageError(`--mount takes SRC[:DST][:rw], where DST is an absolute path; got ${quoted(spec)}.`);
  }
  const source = realPath(given);
  if (!source)
    throw new UsageError(`--mount names ${quoted(given)}, which does not exist. Make it, or correct the path.`);
  return { source, target: resolve(target ?? given), writable: mode === 'rw' };
}
