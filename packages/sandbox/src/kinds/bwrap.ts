import { requireProgram } from '@llm-proxy/base';
import { SANDBOX_HOME } from '../plan/places.ts';
import { writableSources, type Layer, type Sandbox } from '../plan/sandbox.ts';
import { behindShim, FIRST_INPUT_FD, runInNamespaces } from '../process/namespaced-process.ts';
import { hostFiles } from '../tools/host-files.ts';
import { accountFiles } from './identity-files.ts';
import { terminalFilter } from './seccomp.ts';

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

/** What a terminal, or a runner that cancels a job, sends to a whole process group. */
const GROUP_SIGNALS = 'HUP,INT,QUIT,TERM';

export const bwrap: Sandbox = (request) => {
  const program = requireProgram('bwrap', 'bubblewrap', request.hostEnv, writableSources(request.mounts));
  const { mounts, links, env } = hostFiles(request);

  return {
    mounts,
    env,
    launch: ({ layers, env, stdio, onTerminal }) => {
      const inputs: (string | Buffer)[] = [''];
      const input = (data: string | Buffer): string => String(FIRST_INPUT_FD + inputs.push(data) - 1);
      const options = [
        ...ISOLATION,
        ...(onTerminal ? ['--seccomp', input(terminalFilter())] : ['--new-session']),
        ...FRESH_FOLDERS,
        ...Object.entries(accountFiles()).flatMap(([path, text]) => ['--file', input(text), path]),
        ...layers.flatMap(layerOptions),
        ...links.flatMap(({ pointsTo, target }) => ['--symlink', pointsTo, target]),
        ...['--remount-ro', '/', '--chdir', request.workdir],
        ...Object.entries(env).flatMap((entry) => ['--setenv', ...entry]),
      ];
      // Over a pipe, so that `--env` values are in no process list.
      inputs[0] = options.map((option) => `${option}\0`).join('');

      // On a terminal bubblewrap shares our process group. It must outlive a Ctrl-C that the command handles.
      const signals = (how: string): string[] =>
        onTerminal ? ['/usr/bin/env', `--${how}-signal=${GROUP_SIGNALS}`] : [];
      const argv = [
        ...signals('ignore'),
        program,
        '--args',
        String(FIRST_INPUT_FD),
        ...signals('default'),
        ...behindShim(request.command),
      ];
      return runInNamespaces({ name: 'bubblewrap', argv, inputs, cure }, stdio, onTerminal);
    },
  };
};

function layerOptions(layer: Layer): string[] {
  if (layer.source === undefined) return ['--tmpfs', layer.target];
  return [layer.writable ? '--bind' : '--ro-bind', layer.source, layer.target];
}

function cure(complaint: string): string {
  if (!/namespace|uid map|RTM_NEWADDR|not permitted/i.test(complaint)) return 'Check --workdir and each --mount.';
  return 'It needs user namespaces. On Ubuntu 24.04 and later, let AppArmor grant them to bwrap, as docs/sandboxes.md shows. In a container, run privileged.';
}
