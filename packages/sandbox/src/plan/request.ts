import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { homeOf, isWithin, quoted, realPath, UsageError, type Environment } from '@llm-proxy/base';
import { resolveVariables, terminalAndLocale, type VariableWish } from './environment.ts';
import { SOCKET_FOLDER } from './places.ts';
import type { ContainerWishes, Mount, SandboxRequest } from './sandbox.ts';

/** The host's versions of these would undo the sandbox. */
const KERNEL_FOLDERS = ['/proc', '/sys'];

export interface MountWish {
  path: string;
  /** Default: the same path. */
  target?: string;
  writable: boolean;
}

/** What the user asked for, not yet checked against this machine. */
export interface SandboxWishes extends ContainerWishes {
  command: string[];
  workdir?: string;
  mounts: MountWish[];
  env: VariableWish[];
}

export function resolveRequest(options: SandboxWishes, hostEnv: Environment): SandboxRequest {
  const { command, image, memory, pidsLimit } = options;
  if (!Array.isArray(command) || !command[0] || command.some((word) => word.includes('\0'))) {
    throw new UsageError('No command was given. Put it after --, as in: run -- claude -p "fix the failing test"');
  }
  const workdir = resolveWorkdir(options.workdir, hostEnv);
  const mounts = [{ source: workdir, target: workdir, writable: true }, ...options.mounts.map(resolveMount)];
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
  return {
    command,
    workdir,
    mounts: distinct,
    env: { ...terminalAndLocale(hostEnv), ...resolveVariables(options.env, hostEnv) },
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

export function resolveMount({ path, target = path, writable }: MountWish): Mount {
  const source = realPath(path);
  if (source) return { source, target: resolve(target), writable };
  throw new UsageError(`--mount names ${quoted(path)}, which does not exist. Make it, or correct the path.`);
}
