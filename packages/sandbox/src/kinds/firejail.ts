import { writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { dirname, join } from 'node:path';
import { debug, quoted, realPath, requireProgram, shellWord, UsageError } from '@llm-proxy/base';
import {
  writableSources,
  type Launch,
  type Layer,
  type RunningSandbox,
  type Sandbox,
  type SandboxRequest,
} from '../plan/sandbox.ts';
import { startKeeper } from '../process/keeper.ts';
import { behindShim, FIRST_INPUT_FD, runUnderTool } from '../process/under-tool.ts';
import { exportLines } from '../process/shell-text.ts';
import { hostFiles } from '../tools/host-files.ts';
import { checkedPath, fitsInProfile, profileFor } from './firejail-profile.ts';
import { hostsFile } from './identity-files.ts';

const FLAGS = ['--quiet', '--deterministic-exit-code', '--deterministic-shutdown', `--keep-fd=3,4,${FIRST_INPUT_FD}`];
/** Gives the command a process group without Firejail in it, because Firejail would end the sandbox on SIGINT. */
const SETSID = '/usr/bin/setsid';
const HOME = '/tmp/agent-home';

export const firejail: Sandbox = async (request, project) => {
  const program = requireProgram('firejail', 'firejail', request.hostEnv, writableSources(request.mounts));
  if (request.tmpSize)
    throw new UsageError('Firejail cannot size its folders. Leave out --tmp-size, or use --sandbox bwrap.');
  const view = await hostFiles(request, project, {
    noOverlay: 'Firejail cannot mount an overlay; --sandbox bwrap can.',
    canShow: fitsInProfile,
  });
  for (const { source, target } of request.mounts) {
    if (realPath(target) !== source)
      throw new UsageError(
        `Firejail cannot show ${quoted(source)} at another path. Leave out :DST, or use --sandbox bwrap.`,
      );
    checkedPath(source);
  }
  return {
    view: { ...view, env: { ...view.env, HOME } },
    launch: (launch) => launchFirejail(program, request, launch),
  };
};

async function launchFirejail(program: string, request: SandboxRequest, launch: Launch): Promise<RunningSandbox> {
  const firejailWords = [program, ...FLAGS, `--profile=${writeProfile(launch)}`];
  // The script goes over a pipe, because Firejail takes only a few short arguments.
  const script = startScript(request, launch);
  const argv = [...firejailWords, '/bin/sh', '-c', `eval "$(cat <&${FIRST_INPUT_FD})"`];
  debug(`command: ${firejailWords.join(' ')} SHIM COMMAND`);

  // Firejail is setuid, so it cannot be told to die with us. The keeper ends it instead.
  const keeper = await startKeeper({ cleanUp: [], env: {} });
  // Firejail would end the sandbox on Ctrl-C, so it stays off the terminal.
  const sharesTerminal = false;
  const running = runUnderTool({ name: 'Firejail', argv, inputs: [script], cure }, launch.stdio, sharesTerminal);
  return { ...running, ended: keeper.watch(running) };
}

/** Returns the profile's path. */
function writeProfile({ layers, links, scratch }: Launch): string {
  const profile = join(scratch(), 'profile');
  const hosts = join(scratch(), 'hosts');
  const linkPaths = links.map(({ target }) => target);
  writeFileSync(hosts, hostsFile(hostname()));
  writeFileSync(profile, `hosts-file ${hosts}\n${profileFor(layers, linkPaths)}`);
  return profile;
}

/** Shell code that makes the home, replaces Firejail's variables with ours, and starts the shim. */
function startScript({ workdir, command }: SandboxRequest, launch: Launch): string {
  const exports = exportLines(withHostPaths(launch.env, launch.layers));
  const shim = behindShim(command, launch).map(shellWord).join(' ');
  return `exec ${FIRST_INPUT_FD}<&-; mkdir -p ${HOME} && cd ${shellWord(workdir)} || exit
        unset OLDPWD $(env | sed 's/=.*//; /^PWD$/d')
        ${exports}exec ${SETSID} ${shim}`;
}

/**
 * An ordinary user cannot have Firejail mount at another path, so variables must name our files' paths on the host.
 */
function withHostPaths(env: Record<string, string>, layers: Layer[]): Record<string, string> {
  const hostPaths = new Map<string, string>();
  for (const layer of layers)
    if (layer.role === 'socket' || layer.role === 'support') hostPaths.set(layer.target, layer.source);
  // The services' sockets are named by their folder, in LLM_PROXY_FORWARD_SOCKETS.
  const serviceSockets = [...hostPaths].filter(([target]) => target.includes('/forward-'));
  for (const [target, source] of serviceSockets) hostPaths.set(dirname(target), dirname(source));
  return Object.fromEntries(Object.entries(env).map(([name, value]) => [name, hostPaths.get(value) ?? value]));
}

function cure(): string {
  return 'It needs Firejail 0.9.72 or newer, installed setuid, and a user whom /etc/firejail/firejail.users allows.';
}
