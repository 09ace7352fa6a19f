// The sandbox that needs no namespace, capability or root. docs/reference/landlock.md says how it works, and what differs.
import { randomInt } from 'node:crypto';
import { basename, join } from 'node:path';
import {
  debug,
  installedFile,
  isWithin,
  movePaths,
  quoted,
  realPath,
  shellWord,
  statOf,
  UsageError,
  type Move,
} from '@llm-proxy/base';
import { EGRESS_SOCKET, LLM_PORT, LLM_SOCKET, PUBLISH_FOLDER, SANDBOX_HOME } from '../../plan/places.ts';
import type { Launch, RunningSandbox, Sandbox, SandboxRequest } from '../../plan/sandbox.ts';
import { startKeeper } from '../../process/keeper.ts';
import { behindShim, runUnderTool } from '../../process/under-tool.ts';
import { hostFiles } from '../../tools/host-files.ts';
import { cannotGuard, fileRulesFor, harmlessEtcFiles } from './file-rules.ts';
import { makeOwnFolder, ownFolderIn } from './own-folder.ts';
import type { LandlockPlan } from './plan.ts';
import { endProcesses } from './processes.ts';
import { refuseVisibleSecrets, requireLandlock } from './requirements.ts';

export const landlock: Sandbox = async (request, project, checkSecrets) => {
  const abi = requireLandlock(request.hostEnv);
  refuseWhatNeedsAMount(request);
  await refuseVisibleSecrets(checkSecrets);
  const etcFiles = await harmlessEtcFiles(checkSecrets);
  const view = await hostFiles(request, project, {
    noOverlay: 'Landlock cannot mount an overlay, so to add a package, give its registry to --allow-host.',
    canLinkCaches: true,
  });
  return {
    view,
    homeIn: (scratch) => ownFolderIn(scratch) + SANDBOX_HOME,
    launch: (launch) => launchLandlock(planFor(abi, etcFiles, request, launch), launch),
  };
};

function refuseWhatNeedsAMount({ mounts, workdir, tmpSize }: SandboxRequest): void {
  if (tmpSize) throw new UsageError('Landlock cannot size a folder. Leave out --tmp-size.');
  for (const { source, target, writable } of mounts) {
    const isInHome = isWithin(target, SANDBOX_HOME) && target !== SANDBOX_HOME;
    if (realPath(target) !== source && !isInHome)
      throw new UsageError(`Landlock cannot show ${quoted(source)} at another path, except below ~. Leave out :DST.`);
    const isWorkdir = source === workdir && target === workdir && writable;
    if (isWorkdir) continue;
    // `fileRulesFor` would refuse these too, but only after the workspace has been prepared in them.
    if (writable && isWithin('/tmp', source))
      throw new UsageError("Landlock cannot share /tmp, which holds the runs' sockets. Have the command use $TMPDIR.");
    const guarded = [join(source, '.git'), workdir].find((path) => isWithin(path, source) && statOf(path));
    if (writable && guarded && !isWithin(source, workdir)) throw cannotGuard(guarded, source);
    if (isWithin(source, workdir))
      throw new UsageError(
        `Under Landlock the working folder is copied whole, so --mount cannot name ${quoted(source)}. Leave it out.`,
      );
  }
}

async function launchLandlock(plan: LandlockPlan, launch: Launch): Promise<RunningSandbox> {
  const program = [process.execPath, installedFile('dist/landlock.cjs')];
  debug(`Landlock ${plan.abi}: ${JSON.stringify(plan.files)}`);

  // The supervisor ends the sandbox's processes. If it is killed we do, and if both are, the keeper does.
  const keeper = await startKeeper({
    cleanUp: [...program, 'end', String(plan.mark)],
    env: {},
    onlyIfRunnerDies: true,
  });
  const tool = {
    name: 'Landlock',
    argv: [...program, 'supervise'],
    inputs: [JSON.stringify(plan)],
    cure,
    sharesPids: true,
  };
  const running = runUnderTool(tool, launch.stdio, launch.onTerminal);
  running.process.on('exit', () => endProcesses(plan.mark));
  return { ...running, ended: keeper.watch(running) };
}

function planFor(abi: number, etcFiles: string[], request: SandboxRequest, launch: Launch): LandlockPlan {
  const own = makeOwnFolder(launch);
  const { workdir = request.workdir, moves = [] } = launch.movedWorkspace ?? {};
  const relocate = (text: string): string => movePaths(own.relocate(text), moves);
  const relocateAll = (texts: Record<string, string>): Record<string, string> =>
    Object.fromEntries(Object.entries(texts).map(([name, text]) => [relocate(name), relocate(text)]));

  const env = withOwnFolders(relocateAll(launch.env), own.path);
  // /etc/profile resets the PATH of a login shell, in which some agents run their commands.
  const profile = `export PATH=${shellWord(env.LLM_PROXY_PATH ?? env.PATH ?? '')}`;
  const files = { ...relocateAll(launch.files), '.profile': profile };
  const [program = '', ...args] = request.command.map((word) => moveArgument(word, moves));
  const publishFolder = launch.layers.find(({ target }) => target === PUBLISH_FOLDER)?.source ?? '';
  const publishedPorts = launch.env.LLM_PROXY_PUBLISHED?.split(',') ?? [];
  return {
    abi,
    mark: randomInt(2 ** 40, 2 ** 48),
    // The supervisor listens in the folder for published ports, so the command has no need of it.
    files: fileRulesFor(
      launch.layers.filter(({ target }) => target !== PUBLISH_FOLDER),
      own.path,
      etcFiles,
    ),
    socketsByPort: socketsByPort(launch),
    published: Object.fromEntries(publishedPorts.map((port) => [port, join(publishFolder, `${port}.sock`)])),
    argv: behindShim([own.relocate(program), ...args], { files, env, mountedPaths: launch.mountedPaths }),
    env,
    workdir,
    onTerminal: launch.onTerminal,
    runnerPid: process.pid,
  };
}

/**
 * The real folder is closed, so an argument that is a path in it, alone or after `--flag=`, must lead into the copy. Any
 * other text stays as it is, since in a prompt or a script `/app` may mean something else.
 */
function moveArgument(word: string, moves: Move[]): string {
  const flag = /^-[\w-]+=/.exec(word)?.[0] ?? '';
  const value = word.slice(flag.length);
  const move = moves.find(([from]) => value === from || value.startsWith(`${from}/`));
  if (!move) return word;
  const [from, to] = move;
  return flag + to + value.slice(from.length);
}

/** Points programs away from /tmp, the account's home and /etc, which they can find but not use. */
function withOwnFolders(env: Record<string, string>, ownFolder: string): Record<string, string> {
  const tmp = join(ownFolder, 'tmp');
  const forJava = [`-Djava.io.tmpdir=${tmp}`, `-Duser.home=${ownFolder}${SANDBOX_HOME}`, env.JAVA_TOOL_OPTIONS ?? []];
  return {
    TMPDIR: tmp,
    CLAUDE_CODE_TMPDIR: tmp,
    GIT_CONFIG_NOSYSTEM: '1',
    GIT_ATTR_NOSYSTEM: '1',
    ...env,
    JAVA_TOOL_OPTIONS: forJava.flat().join(' '),
    LLM_PROXY_PORTS_OFFERED: '1',
  };
}

/** The ports that the shim would offer with socat. */
function socketsByPort({ layers, env }: Launch): Record<number, string> {
  const bridgePort = Number(env.LLM_PROXY_PORT ?? LLM_PORT);
  const portOf = (target: string): number | undefined => {
    if (target === LLM_SOCKET) return bridgePort;
    if (target === EGRESS_SOCKET) return bridgePort + 1;
    return Number(/^forward-(\d+)\.sock$/.exec(basename(target))?.[1]) || undefined;
  };
  const sockets: Record<number, string> = {};
  for (const { role, source, target } of layers) {
    const port = role === 'socket' ? portOf(target) : undefined;
    if (source && port) sockets[port] = realPath(source) ?? source;
  }
  return sockets;
}

const cure = (): string => 'docs/reference/landlock.md lists what it needs of the kernel and of a seccomp profile.';
