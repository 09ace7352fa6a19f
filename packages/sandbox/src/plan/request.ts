// Checks the user's command, working folder, mounts and variables against the host.
import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import {
  homeOf,
  isWithin,
  isWithinAny,
  symlinksFollowed,
  quoted,
  realPath,
  UsageError,
  type Environment,
} from '@llm-proxy/base';
import { resolveVariables, terminalAndLocale, userName, type VariableOption } from './environment.ts';
import { SOCKET_FOLDER } from './places.ts';
import {
  writableSources,
  type ContainerOptions,
  type HidePattern,
  type Mount,
  type SandboxRequest,
  type WorkspaceMode,
} from './sandbox.ts';

/** The host's own /proc or /sys would let the agent reach outside the sandbox. */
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
  hide: HidePattern[];
  noHostTools: boolean;
  noAgentSettings: boolean;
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
  for (const option of options.mounts) checkLinks(option, given, warn);
  const mounts = given.map((mount) => moveOffLink(mount, given));
  for (const mount of mounts) refuseReservedPaths(mount);
  // A later mount at the same place wins, so `--mount .` makes the working folder read-only.
  const distinct = [...new Map(mounts.map((mount) => [mount.target, mount])).values()];
  return {
    command,
    workdir,
    mounts: distinct,
    env: { ...terminalAndLocale(hostEnv), ...userName(hostEnv), ...resolveVariables(options.env, hostEnv) },
    hide: options.hide,
    hostEnv,
    container: { image, memory, pidsLimit },
    hostTools: !options.noHostTools,
    agentSettings: !options.noAgentSettings,
    tmpSize: options.tmpSize,
    workspace: options.workspace,
    canMount: options.sandbox !== 'landlock',
    canMoveMounts: options.sandbox !== 'firejail' && options.sandbox !== 'landlock',
  };
}

function refuseReservedPaths({ source, target }: Mount): void {
  const isReserved = (path: string): boolean => path === '/' || path === '/dev' || isWithinAny(path, KERNEL_FOLDERS);
  if (isReserved(source) || isReserved(target) || isWithin(target, SOCKET_FOLDER)) {
    throw new UsageError(
      `Cannot give the sandbox ${quoted(source)} at ${quoted(target)}. Choose a narrower --workdir or --mount.`,
    );
  }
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

/**
 * An earlier agent may have made a link in a writable mount, to have a later `--mount` show any path of the host. So a
 * `--mount` that leaves the writable mounts through such a link is refused, or warned of if it names a target.
 */
function checkLinks({ path, target }: MountOption, mounts: Mount[], warn: (message: string) => void): void {
  const source = realPath(path) ?? path;
  const otherWritable = writableSources(mounts).filter((folder) => folder !== source);
  const link = symlinksFollowed(path).find((place) => isWithinAny(place, otherWritable));
  if (!link || isWithinAny(source, otherWritable)) return;
  const message = `--mount follows the link ${quoted(link)}, which an agent can change, to ${quoted(source)}. If you mean that path, name it.`;
  if (target === undefined) throw new UsageError(message);
  warn(message);
}

/**
 * A mount's target may be reached through a link of the host's that the sandbox shows too. Nothing can be mounted on a
 * link, so the mount is moved to where the link leads. The command then finds it by both names.
 */
function moveOffLink(mount: Mount, mounts: Mount[]): Mount {
  if (realPath(mount.target) !== mount.source) return mount;
  const shownAtHostPaths = ['/usr', ...mounts.flatMap(({ source, target }) => (source === target ? target : []))];
  const [link] = symlinksFollowed(mount.target);
  return link && isWithinAny(link, shownAtHostPaths) ? { ...mount, target: mount.source } : mount;
}
