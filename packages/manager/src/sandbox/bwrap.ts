import { SANDBOX_HOME } from './environment.ts';
import { FIRST_INPUT_FD, runInNamespaces } from './namespaced-process.ts';
import { requireProgram } from '../paths.ts';
import { writableSources, type Layer, type Sandbox } from './sandbox.ts';
import { terminalFilter } from './seccomp.ts';
import { systemFolders } from './system-folders.ts';
import { findToolchains } from './toolchains.ts';

const ISOLATION = ['--unshare-all', '--cap-drop', 'ALL', '--die-with-parent'];
const FRESH_FOLDERS = [
  '--proc',
  '/proc',
  '--dev',
  '/dev',
  '--tmpfs',
  '/tmp',
  '--tmpfs',
  '/var/tmp',
  '--tmpfs',
  SANDBOX_HOME,
];

export const bwrap: Sandbox = ({ command, workdir, mounts, hostEnv }) => {
  const program = requireProgram('bwrap', 'bubblewrap', hostEnv, writableSources(mounts));
  requireProgram('socat', 'socat', hostEnv);
  const system = systemFolders();
  const systemPaths = [...system.mounts, ...system.links].map(({ target }) => target);
  const tools = findToolchains([command[0] ?? '', 'socat', 'node'], systemPaths, mounts, hostEnv);

  return {
    mounts: [...system.mounts, ...tools.mounts],
    env: tools.env,
    launch: (launch) => {
      const inputs: (string | Buffer)[] = [''];
      const input = (data: string | Buffer): string => String(FIRST_INPUT_FD + inputs.push(data) - 1);
      const options = [
        ...ISOLATION,
        ...(launch.onTerminal ? ['--seccomp', input(terminalFilter())] : ['--new-session']),
        ...FRESH_FOLDERS,
        ...Object.entries(accountFiles()).flatMap(([path, text]) => ['--file', input(text), path]),
        ...launch.layers.flatMap(layerOptions),
        ...[...system.links, ...tools.links].flatMap(({ pointsTo, target }) => ['--symlink', pointsTo, target]),
        ...['--remount-ro', '/', '--chdir', workdir],
        ...Object.entries(launch.env).flatMap((entry) => ['--setenv', ...entry]),
      ];
      // Over a pipe, so that `--env` values are in no process list.
      inputs[0] = options.map((option) => `${option}\0`).join('');
      return runInNamespaces(
        { name: 'bubblewrap', argv: [program, '--args', String(FIRST_INPUT_FD)], inputs, cure },
        command,
        launch,
      );
    },
  };
};

function layerOptions(layer: Layer): string[] {
  if (layer.source === undefined) return ['--tmpfs', layer.target];
  return [layer.writable ? '--bind' : '--ro-bind', layer.source, layer.target];
}

function accountFiles(): Record<string, string> {
  const [uid, gid] = [process.getuid?.(), process.getgid?.()];
  return {
    '/etc/passwd': `${uid === 0 ? 'root' : 'agent'}:x:${uid}:${gid}::${SANDBOX_HOME}:/bin/sh\n`,
    '/etc/group': `${gid === 0 ? 'root' : 'agent'}:x:${gid}:\n`,
    '/etc/hosts': '127.0.0.1 localhost\n',
  };
}

function cure(complaint: string): string {
  if (!/namespace|uid map|RTM_NEWADDR|not permitted/i.test(complaint)) return 'Check --workdir and each --mount.';
  return 'It needs user namespaces. On Ubuntu 24.04 and later, let AppArmor grant them to bwrap, as docs/sandboxes.md shows. In a container, run privileged.';
}
