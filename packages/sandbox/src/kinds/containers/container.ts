import { chmodSync, statSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { isatty } from 'node:tty';
import { debug, exitCodeOf, printable, spawnExactly, uniqueSuffix, UsageError, UserError } from '@llm-proxy/base';
import { SANDBOX_HOME } from '../../plan/places.ts';
import {
  CONTAINER_DEFAULTS,
  DEFAULT_TMP_SIZE,
  NO_VIEW,
  TERMINAL_SIGNALS,
  writableSources,
  type ContainerOptions,
  type Launch,
  type Layer,
  type Mount,
  type PreparedSandbox,
  type RunningSandbox,
  type SandboxRequest,
} from '../../plan/sandbox.ts';
import { startKeeper } from '../../process/keeper.ts';
import { exportLines } from '../../process/shell-text.ts';
import { shimCommand } from '../../process/shim.ts';
import { identityFiles } from '../identity-files.ts';
import { chooseUser } from './container-user.ts';
import { openEngine, removeCommand, type Engine, type EngineName } from './engine.ts';
import { MAPPED_ROOT } from './id-mapped.ts';
import { OWNER_LABEL, ownerOf } from './owner.ts';
import { portableSocat } from './portable-socat.ts';
import { giveRootsFiles, refuseWideFolders } from './roots-files.ts';

export { sweepContainers } from './owner.ts';

const OURS = '/llm-proxy';
const ISOLATION = [
  '--rm',
  '--init',
  '--network=none',
  '--ipc=private',
  '--cap-drop=ALL',
  '--security-opt=no-new-privileges',
  '--read-only',
  '--no-healthcheck',
  '--log-driver=none',
];
/** Engines put their own proxy settings, passwords included, into a container unless these are given. */
const ENGINE_PROXIES = ['http', 'https', 'ftp', 'all', 'no'].flatMap((kind) => [
  `${kind}_proxy`,
  `${kind}_proxy`.toUpperCase(),
]);

// The environment comes from a file, so it is in nothing that `inspect` shows. The mark tells the engine's failure from the command's.
const PRELUDE = `unset ${ENGINE_PROXIES.join(' ')}; . ${OURS}/env; echo $$ >${OURS}/started
command -v socat >/dev/null || [ ! -e ${OURS}/socat ] || export LLM_PROXY_SOCAT=${OURS}/socat`;

/** Docker and Podman take the same flags, but for a few. */
export async function prepareContainer(name: EngineName, request: SandboxRequest): Promise<PreparedSandbox> {
  const { image, limits } = checkOptions(name, request.container);
  const [engine, socat] = await Promise.all([
    openEngine(name, request.hostEnv, writableSources(request.mounts)),
    portableSocat(`${OURS}/lib`),
  ]);
  const user = chooseUser(engine, request);
  if (user.standsInForRoot) refuseWideFolders(request);
  let filesWereLent = false;

  const launch = async (launch: Launch): Promise<RunningSandbox> => {
    const folder = launch.scratch();
    const file = (target: string, text: string, mode: number): Mount => {
      const source = join(folder, basename(target));
      writeFileSync(source, text);
      chmodSync(source, mode);
      return { source, target, writable: mode === 0o666 };
    };
    const container = `llm-proxy-${uniqueSuffix()}`;
    const identity = identityFiles({ ...user, shell: '/bin/sh', hostname: container });
    const started = file(`${OURS}/started`, '', 0o666);
    const layers = [
      ...Object.entries(identity).map(([path, text]) => file(path, text, 0o644)),
      ...(socat ? [...socat.mounts, file(`${OURS}/socat`, socat.launcher, 0o755)] : []),
      file(`${OURS}/env`, exportLines(launch.env), 0o644),
      started,
      ...launch.layers,
    ];
    user.admitToSockets(layers);

    const { mapped, lend = [] } = user.standsInForRoot ? await giveRootsFiles(launch.layers, request, name) : {};
    const mappedFolder = mapped && `${MAPPED_ROOT}/${container}`;
    const keeper = await startKeeper({
      cleanUp: [engine.program, ...removeCommand(name), container],
      env: engine.env,
      lend,
      unmount: mappedFolder,
    });
    const places = mappedFolder ? mapped?.attach(mappedFolder) : undefined;
    filesWereLent = lend.length > 0;

    const fresh = ['/tmp', '/var/tmp', SANDBOX_HOME].filter((path) => !layers.some(({ target }) => target === path));
    const [shell = '', ...shellArgs] = shimCommand(request.command, launch, PRELUDE);
    const args = [
      ...[
        'run',
        '--interactive',
        '--name',
        container,
        `--hostname=${container}`,
        '--label',
        `${OWNER_LABEL}=${ownerOf(process.pid)}`,
        ...ISOLATION,
        ...limits,
        ...user.flags,
      ],
      ...(launch.onTerminal && [0, 1, 2].every(isatty) ? ['--tty', '--detach-keys=ctrl-^,ctrl-],ctrl-^'] : []),
      ...ENGINE_PROXIES.map((variable) => `--env=${variable}=`),
      // A tmpfs takes the mode of the image's folder, so the user has to own it.
      ...fresh.map(
        (path) =>
          `--tmpfs=${path}:rw,exec,nosuid,nodev,size=${request.tmpSize ?? DEFAULT_TMP_SIZE},${name === 'podman' ? 'U,notmpcopyup' : `uid=${user.uid},gid=${user.gid}`}`,
      ),
      ...layers.map((layer) => mountFlag(layer, places?.get(layer.source ?? '') ?? layer.source, name)),
      ...['--workdir', request.workdir, '--entrypoint', shell, image, ...shellArgs],
    ];
    debug(`command: ${engine.program} ${args.slice(0, -shellArgs.length).join(' ')} SHIM COMMAND`);
    const running = runContainer(engine, container, args, launch, started.source);
    return { ...running, ended: keeper.watch(running) };
  };
  return {
    view: NO_VIEW,
    launch,
    user: { uid: user.uid, gid: user.gid, isContainer: true, filesWereLent: () => filesWereLent },
  };
}

function checkOptions(name: EngineName, wishes: ContainerOptions): { image: string; limits: string[] } {
  const { image, memory = CONTAINER_DEFAULTS.memory, pidsLimit = CONTAINER_DEFAULTS.pidsLimit } = wishes;
  if (!image) throw new UsageError(`--sandbox ${name} needs --image with an image's name, such as node:24-slim.`);
  return { image, limits: [`--memory=${memory}`, `--memory-swap=${memory}`, `--pids-limit=${pidsLimit}`] };
}

function mountFlag(layer: Layer, source: string | undefined, engine: EngineName): string {
  const fields =
    layer.source === undefined
      ? // Podman would otherwise copy what is to be hidden into the folder that hides it.
        ['type=tmpfs', `destination=${layer.target}`, ...(engine === 'podman' ? ['notmpcopyup'] : [])]
      : ['type=bind', `source=${source}`, `destination=${layer.target}`, ...(layer.writable ? [] : ['readonly'])];
  // The value is a line of CSV.
  return `--mount=${fields.map((field) => (/[",\n]/.test(field) ? `"${field.replaceAll('"', '""')}"` : field)).join(',')}`;
}

function runContainer(
  engine: Engine,
  container: string,
  args: string[],
  { stdio, onTerminal }: Launch,
  startedFile: string,
): RunningSandbox {
  const hasStarted = (): boolean => statSync(startedFile, { throwIfNoEntry: false })?.size !== 0;
  const child = spawnExactly(engine.program, args, stdio, { env: engine.env, cwd: '/', detached: !onTerminal });
  let complaint = '';
  let stoppedBy: NodeJS.Signals | undefined;
  child.stderr?.on('data', (chunk: Buffer) => (complaint = (complaint + chunk.toString()).slice(0, 1000)));

  const ended = new Promise<number>((resolve, reject) => {
    child.on('error', (error) => (complaint = error.message));
    child.on('close', (code, signal) => {
      if (stoppedBy || hasStarted()) return resolve(stoppedBy ? exitCodeOf(null, stoppedBy) : exitCodeOf(code, signal));
      const cause = printable(complaint.trim().replaceAll('\n', ' ')) || 'its message is above';
      const cure = "Check that the --image exists and has /bin/sh, and that the engine sees this machine's files.";
      reject(new UserError('sandbox_failed', `${engine.name} could not start the container (${cause}). ${cure}`));
    });
  });
  const signal = (name: NodeJS.Signals): void => {
    if (name !== 'SIGKILL' && hasStarted()) {
      // It fails only if the container has just ended.
      signalInside(engine, container, name).catch(() => {});
      return;
    }
    // The keeper removes the container as soon as its client is gone.
    stoppedBy = name;
    child.kill('SIGKILL');
  };
  return { process: child, stderr: child.stderr, ended, signal, sharesTerminal: onTerminal };
}

/** The engine's `kill` reaches only the command, so a signal for its whole group is sent from inside. */
async function signalInside(engine: Engine, container: string, name: NodeJS.Signals): Promise<unknown> {
  const signalCommand = (): Promise<string> => engine.ask('kill', '--signal', name, container);
  if (!TERMINAL_SIGNALS.includes(name)) return signalCommand();
  // The container's init makes the command the leader of a group. `exec` can fail, as at --pids-limit.
  const script = `read -r pid <${OURS}/started && kill -${name.replace('SIG', '')} -"$pid"`;
  return engine.ask('exec', container, '/bin/sh', '-c', script).catch(signalCommand);
}
