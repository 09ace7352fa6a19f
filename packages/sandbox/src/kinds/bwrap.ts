import { mkdtempSync, readFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { debug, findProgram, requireProgram, statOf } from '@llm-proxy/base';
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
import { behindShim, FIRST_INPUT_FD, runInNamespaces } from '../process/namespaced-process.ts';
import { hostFiles } from '../tools/host-files.ts';
import { identityFiles } from './identity-files.ts';
import { planOverlays } from './overlays.ts';
import { terminalFilter } from './seccomp.ts';

const ISOLATION = ['--unshare-all', '--cap-drop', 'ALL', '--die-with-parent'];
const TEMPORARY_FOLDERS = ['/dev/shm', '/tmp', '/var/tmp', SANDBOX_HOME];

/** What a terminal, or a runner that cancels a job, sends to a whole process group. */
const GROUP_SIGNALS = 'HUP,INT,QUIT,TERM';

const NO_OVERLAY = 'No overlay could be mounted, which takes Linux 5.11 or newer and nested user namespaces.';
const NO_SIZE = '--tmp-size has no effect: it needs bubblewrap 0.7 or newer, and not installed setuid.';

interface Bubblewrap {
  program: string;
  /** The flags that give the next tmpfs its size, if this bubblewrap has them. */
  sizeFlags: string[];
}

export const bwrap: Sandbox = async (request, project) => {
  const program = requireProgram('bwrap', 'bubblewrap', request.hostEnv, writableSources(request.mounts));
  const sizeFlags = canSize(program) ? ['--size', String(bytesIn(request.tmpSize ?? DEFAULT_TMP_SIZE))] : [];
  const prepare = async (noOverlay?: string): Promise<PreparedSandbox> => {
    const view = await hostFiles(request, project, { noOverlay });
    if (request.tmpSize && sizeFlags.length === 0) view.warnings.push(NO_SIZE);
    return {
      view,
      launch: (launch) => launchBwrap({ program, sizeFlags }, request, launch),
      fallback: view.mounts.some(({ role }) => role === 'cache') ? () => prepare(NO_OVERLAY) : undefined,
    };
  };
  return prepare();
};

function launchBwrap(
  { program, sizeFlags }: Bubblewrap,
  { workdir, command }: SandboxRequest,
  { layers, links, env, files, stdio, onTerminal, scratch }: Launch,
): RunningSandbox {
  const [uid = 0, gid = 0] = [process.getuid?.(), process.getgid?.()];
  const tmpfs = (path: string): string[] => [...sizeFlags, '--tmpfs', path];
  const layerOptions = (layer: Layer): string[] =>
    layer.source === undefined
      ? tmpfs(layer.target)
      : [layer.writable ? '--bind' : '--ro-bind', layer.source, layer.target];
  const overlays = layers.some(({ role }) => role === 'cache')
    ? planOverlays(layers, mkdtempSync(join(scratch(), 'overlays-')), tmpfs)
    : undefined;
  const shell = findProgram('bash', { PATH: '/bin:/usr/bin:/usr/local/bin' }) ?? '/bin/sh';
  const identity = identityFiles({ uid, gid, shell, hostname: hostname() });

  const inputs: (string | Buffer)[] = [''];
  const input = (data: string | Buffer): string => String(FIRST_INPUT_FD + inputs.push(data) - 1);
  const options = [
    ...ISOLATION,
    // The outer bubblewrap made us uid 0.
    ...(overlays && uid !== 0 ? ['--unshare-user', '--uid', String(uid), '--gid', String(gid)] : []),
    ...(onTerminal ? ['--seccomp', input(terminalFilter())] : ['--new-session']),
    ...['--proc', '/proc', '--dev', '/dev', ...TEMPORARY_FOLDERS.flatMap(tmpfs)],
    ...Object.entries(identity).flatMap(([path, text]) => ['--file', input(text), path]),
    ...(overlays?.layers ?? layers).flatMap(layerOptions),
    ...links.flatMap(({ pointsTo, target }) => ['--symlink', pointsTo, target]),
    // Both are temporary folders with no size.
    ...['--remount-ro', '/', '--remount-ro', '/dev', '--chdir', workdir],
  ];
  debug(`command: ${program} ${options.join(' ')} --setenv ... SHIM COMMAND`);
  options.push(...Object.entries(env).flatMap((entry) => ['--setenv', ...entry]));
  // Over a pipe, so that `--env` values are in no process list.
  inputs[0] = options.map((option) => `${option}\0`).join('');

  // On a terminal bubblewrap shares our process group. It must outlive a Ctrl-C that the command handles.
  const signals = (how: string): string[] => (onTerminal ? ['/usr/bin/env', `--${how}-signal=${GROUP_SIGNALS}`] : []);
  const argv = [
    ...signals('ignore'),
    ...(overlays ? [program, ...overlays.outer] : []),
    ...[program, '--args', String(FIRST_INPUT_FD)],
    ...signals('default'),
    ...behindShim(command, { files, env }),
  ];
  return runInNamespaces({ name: 'bubblewrap', argv, inputs, cure }, stdio, onTerminal);
}

const bytesIn = (size: string): number => parseInt(size) * 2 ** (/g$/i.test(size) ? 30 : 20);

/** Looking for the flag in the program is quicker than running it to ask for its version. */
function canSize(program: string): boolean {
  const isSetuid = ((statOf(program)?.mode ?? 0) & 0o4000) !== 0;
  return !isSetuid && readFileSync(program).includes('--size');
}

function cure(complaint: string): string {
  if (!/namespace|uid map|RTM_NEWADDR|not permitted/i.test(complaint)) return 'Check --workdir and each --mount.';
  return 'It needs user namespaces. On Ubuntu 24.04 and later, let AppArmor grant them to bwrap, as docs/sandboxes.md shows. In a container, run privileged.';
}
