import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import {
  homeOf,
  isWithin,
  isWithinAny,
  linksOnTheWay,
  quoted,
  realPath,
  UsageError,
  type Environment,
} from '@llm-proxy/base';
import { resolveVariables, terminalAndLocale, type VariableOption } from './environment.ts';
import { SOCKET_FOLDER } from './places.ts';
import {
  writableSources,
  type ContainerOptions,
  type Mount,
  type SandboxRequest,
  type WorkspaceMode,
} from './sandbox.ts';

/** The host's versions of these would undo the sandbox. */
const KERNEL_FOLDERS = ['/proc', '/sys'];

export interface MountOption {
  path: string;
  /** Default: the same path. */
  target?: string;
  writable: boolean;
}

/** What the user asked for, not yet checked against this machine. */
export interface UncheckedRequest extends ContainerOptions {
  command: string[];
  workdir?: string;
  mounts: MountOption[];
  env: VariableOption[];
  noHostTools: boolean;
  tmpSize?: string;
  sandbox: string;
  workspace?: WorkspaceMode;
}

export function resolveRequest(
  options: UncheckedRequest,
  hostEnv: Environment,
  warn: (message: string) => void,
): SandboxRequest {
  const { command, image, memory, pidsLimit } = options;
  if (!Array.isArray(command) || !command[0] || command.some((word) => word.includes('\0'))) {
    throw new UsageError('No command was given. Put it after --, as in: run -- claude -p "fix the failing test"');
  }
  const workdir = resolveWorkdir(options.workdir, hostEnv);
  const given = [{ source: workdir, target: workdir, writable: true }, ...options.mounts.map(resolveMount)];
  for (const wish of options.mounts) checkLinks(wish, given, warn);
  const mounts = given.map((mount) => throughLinks(mount, given));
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
    hostTools: !options.noHostTools,
    tmpSize: options.tmpSize,
    workspace: options.workspace,
    canMoveMounts: options.sandbox !== 'firejail',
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

export function resolveMount({ path, target = path, writable }: MountOption): Mount {
  const source = realPath(path);
  if (source) return { source, target: resolve(target), writable };
  throw new UsageError(`--mount names ${quoted(path)}, which does not exist. Make it, or correct the path.`);
}

/** A link in a writable mount may be an agent's, and must not choose unseen what the next agent gets. */
function checkLinks({ path, target }: MountOption, mounts: Mount[], warn: (message: string) => void): void {
  const source = realPath(path) ?? path;
  const others = writableSources(mounts).filter((folder) => folder !== source);
  const link = linksOnTheWay(path).find((place) => isWithinAny(place, others));
  if (!link || isWithinAny(source, others)) return;
  const words = `--mount follows the link ${quoted(link)}, which an agent can change, to ${quoted(source)}. If you mean that path, name it.`;
  if (target === undefined) throw new UsageError(words);
  warn(words);
}

/** Where the sandbox shows a link too, nothing can be mounted on it. Mounted where it leads, it is found by both names. */
function throughLinks(mount: Mount, mounts: Mount[]): Mount {
  const shown = ['/usr', ...mounts.flatMap(({ source, target }) => (source === target ? target : []))];
  const [link] = realPath(mount.target) === mount.source ? linksOnTheWay(mount.target) : [];
  return link && isWithinAny(link, shown) ? { ...mount, target: mount.source } : mount;
}
