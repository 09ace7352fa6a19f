import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { debug, findProgram, findTrustedProgram, statOf, UserError, type Environment } from '@llm-proxy/base';
import { SANDBOX_HOME } from '../plan/places.ts';
import {
  DEFAULT_TMP_SIZE,
  writableSources,
  type Launch,
  type Layer,
  type PreparedSandbox,
  type RunningSandbox,
  type Sandbox,
  type SandboxRequest,
} from '../plan/sandbox.ts';
import { behindShim, FIRST_INPUT_FD, runUnderTool } from '../process/under-tool.ts';
import { hostFiles } from '../tools/host-files.ts';
import { identityFiles, ownIds } from './identity-files.ts';
import { ownOverlayFlags, planOverlays, type TmpfsFlags } from './overlays.ts';
import { terminalFilter } from './seccomp.ts';

const ISOLATION = ['--unshare-all', '--cap-drop', 'ALL', '--die-with-parent'];
const TEMPORARY_FOLDERS = ['/dev/shm', '/tmp', '/var/tmp', SANDBOX_HOME];

/** What a terminal, or a runner that cancels a job, sends to a whole process group. */
const GROUP_SIGNALS = 'HUP,INT,QUIT,TERM';

const NO_OVERLAY = 'No overlay could be mounted, which takes Linux 5.11 or newer and nested user namespaces.';
const NOT_INSTALLED =
  'bwrap is not installed, or not on PATH. Add --sandbox landlock, which needs no program, or install it: sudo apt-get install bubblewrap';
const NO_SIZE = '--tmp-size has no effect: it needs bubblewrap 0.7 or newer, and not installed setuid.';

const PROCESSORS = '/sys/devices/system/cpu';

const TRIAL_TIMEOUT_MS = 30_000;
const MIB = 2 ** 20;
const GIB = 2 ** 30;
const SETUID_BIT = 0o4000;

/** Queues data for bubblewrap to read, and returns the number of the descriptor on which it will arrive. */
type AddInput = (data: string | Buffer) => string;

/** How the caches' overlays are mounted: by `mount` in an outer bubblewrap, by bubblewrap's own flags, or not at all. */
type OverlayWay = 'nested' | 'own' | 'none';

interface Bubblewrap {
  program: string;
  /** The flags that give the next tmpfs its size, if this bubblewrap has them. */
  sizeFlags: string[];
  overlayWay: OverlayWay;
}

export const bwrap: Sandbox = async (request, project) => {
  const program = findTrustedProgram('bwrap', request.hostEnv, writableSources(request.mounts));
  if (!program) throw new UserError('missing_program', NOT_INSTALLED);
  const sizeFlags = hasFlag(program, '--size') ? ['--size', String(bytesIn(request.tmpSize ?? DEFAULT_TMP_SIZE))] : [];
  const wayAfter = (failed: OverlayWay): OverlayWay =>
    failed === 'nested' && hasFlag(program, '--tmp-overlay') ? 'own' : 'none';
  const prepare = async (overlayWay: OverlayWay): Promise<PreparedSandbox> => {
    const view = await hostFiles(request, project, { noOverlay: overlayWay === 'none' ? NO_OVERLAY : undefined });
    if (request.tmpSize && sizeFlags.length === 0) view.warnings.push(NO_SIZE);
    return {
      view,
      launch: (launch) => launchBwrap({ program, sizeFlags, overlayWay }, request, launch),
      fallback: view.mounts.some(({ role }) => role === 'cache') ? () => prepare(wayAfter(overlayWay)) : undefined,
    };
  };
  return prepare('nested');
};

/** Undefined if it works. Some containers allow namespaces and no new /proc, so the trial makes one. */
export function whyBwrapFails(env: Environment, writable: string[]): string | undefined {
  const program = findTrustedProgram('bwrap', env, writable);
  if (!program) return 'bubblewrap is not installed';
  if (!findProgram('socat', env)) return 'socat, which bubblewrap needs, is not installed';
  const trial = [...ISOLATION, '--ro-bind', '/', '/', '--proc', '/proc', '--dev', '/dev', '/bin/sh', '-c', ':'];
  const { status } = spawnSync(program, trial, { env: {}, stdio: 'ignore', timeout: TRIAL_TIMEOUT_MS });
  return status === 0 ? undefined : 'bubblewrap may not make namespaces here';
}

function launchBwrap(
  { program, sizeFlags, overlayWay }: Bubblewrap,
  { workdir, command }: SandboxRequest,
  { layers, links, env, files, mountedPaths, stdio, onTerminal, scratch }: Launch,
): RunningSandbox {
  const tmpfs: TmpfsFlags = (path) => [...sizeFlags, '--tmpfs', path];
  const hasCaches = layers.some(({ role }) => role === 'cache');
  const overlays = hasCaches && overlayWay === 'nested' ? planOverlays(program, layers, scratch(), tmpfs) : undefined;

  // bubblewrap reads data from pipes, which its flags name by descriptor. The first pipe carries the flags themselves.
  const dataInputs: (string | Buffer)[] = [];
  const addInput: AddInput = (data) => {
    dataInputs.push(data);
    return String(FIRST_INPUT_FD + dataInputs.length);
  };
  const flags = [
    ...ISOLATION,
    ...(overlays ? ownUserFlags() : []),
    // A command that shares our terminal must not type into it. Any other command is cut off from the terminal.
    ...(onTerminal ? ['--seccomp', addInput(terminalFilter())] : ['--new-session']),
    ...['--proc', '/proc', '--dev', '/dev'],
    // Programs count the processors here. The rest of /sys stays out.
    ...['--ro-bind-try', PROCESSORS, PROCESSORS],
    ...TEMPORARY_FOLDERS.flatMap(tmpfs),
    ...identityFlags(addInput, env),
    ...(overlays?.layers ?? layers).flatMap((layer) => layerFlags(layer, tmpfs, scratch)),
    ...links.flatMap(({ pointsTo, target }) => ['--symlink', pointsTo, target]),
    // / and /dev lie in memory and have no size limit, so the agent must not be able to fill them.
    ...['--remount-ro', '/', '--remount-ro', '/dev'],
    ...['--chdir', workdir],
  ];
  debug(`command: ${program} ${flags.join(' ')} --setenv ... SHIM COMMAND`);
  const envFlags = Object.entries(env).flatMap(([name, value]) => ['--setenv', name, value]);
  // The flags go over a pipe, so that `--env` values are in no process list.
  const flagsInput = [...flags, ...envFlags].map((flag) => `${flag}\0`).join('');

  // On a terminal bubblewrap shares our process group. It must outlive a Ctrl-C that the command handles, so it starts
  // with the group's signals ignored, and they are restored for the command.
  const ignoreSignals = onTerminal ? ['/usr/bin/env', `--ignore-signal=${GROUP_SIGNALS}`] : [];
  const restoreSignals = onTerminal ? ['/usr/bin/env', `--default-signal=${GROUP_SIGNALS}`] : [];
  const argv = [
    ...ignoreSignals,
    ...(overlays ? [program, ...overlays.outerArgs] : []),
    ...[program, '--args', String(FIRST_INPUT_FD)],
    ...restoreSignals,
    ...behindShim(command, { files, env, mountedPaths }),
  ];
  return runUnderTool({ name: 'bubblewrap', argv, inputs: [flagsInput, ...dataInputs], cure }, stdio, onTerminal);
}

/** The outer bubblewrap, which mounts the overlays, makes us uid 0. These flags give the command our real ids again. */
function ownUserFlags(): string[] {
  const { uid, gid } = ownIds();
  return uid === 0 ? [] : ['--unshare-user', '--uid', String(uid), '--gid', String(gid)];
}

function identityFlags(addInput: AddInput, env: Launch['env']): string[] {
  const shell = findProgram('bash', { PATH: '/bin:/usr/bin:/usr/local/bin' }) ?? '/bin/sh';
  const files = identityFiles({ ...ownIds(), name: env.USER, shell, hostname: hostname() });
  return Object.entries(files).flatMap(([path, text]) => ['--file', addInput(text), path]);
}

function layerFlags(layer: Layer, tmpfs: TmpfsFlags, scratch: Launch['scratch']): string[] {
  if (layer.source === undefined) return tmpfs(layer.target);
  if (layer.role === 'cache') return ownOverlayFlags(layer, scratch());
  return [layer.writable ? '--bind' : '--ro-bind', layer.source, layer.target];
}

/** `size` is as in `512m` or `4g`. */
const bytesIn = (size: string): number => parseInt(size) * (/g$/i.test(size) ? GIB : MIB);

/**
 * Searching the program's bytes for a flag is quicker than running it to ask for its version. A setuid bubblewrap
 * refuses the flags that we ask about.
 */
function hasFlag(program: string, flag: '--size' | '--tmp-overlay'): boolean {
  const isSetuid = ((statOf(program)?.mode ?? 0) & SETUID_BIT) !== 0;
  return !isSetuid && readFileSync(program).includes(flag);
}

function cure(complaint: string): string {
  if (!/namespace|uid map|RTM_NEWADDR|not permitted/i.test(complaint)) return 'Check --workdir and each --mount.';
  return 'It needs user namespaces. Add --sandbox landlock, which needs none. Or on Ubuntu, let AppArmor grant them to bwrap, as docs/security/sandboxes.md shows.';
}
