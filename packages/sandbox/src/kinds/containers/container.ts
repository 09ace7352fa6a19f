// The Docker and Podman sandboxes. The two engines take the same flags, but for a few.
import { chmodSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { isatty } from 'node:tty';
import {
  debug,
  exitCodeOf,
  isWithin,
  isWithinAny,
  printable,
  spawnExactly,
  uniqueSuffix,
  UsageError,
  UserError,
} from '@llm-proxy/base';
import { SANDBOX_HOME, SUPPORT_FOLDER } from '../../plan/places.ts';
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
import { chooseUser, type ContainerUser } from './container-user.ts';
import { openEngine, removeCommand, type Engine, type EngineName } from './engine.ts';
import { MAPPED_ROOT } from './id-mapped.ts';
import { OWNER_LABEL, ownerOf } from './owner.ts';
import { portableSocat, type PortableSocat } from './portable-socat.ts';
import { giveRootsFiles, refuseWideFolders } from './roots-files.ts';

export { sweepContainers } from './owner.ts';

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

/**
 * Runs before the shim. It reads the environment from a file, so that `inspect` shows none of it. It writes its pid to
 * `started`, which tells the command's failure from the engine's. If the image has no socat, it chooses the host's.
 */
const PRELUDE = `unset ${ENGINE_PROXIES.join(' ')}; . ${SUPPORT_FOLDER}/env; echo $$ >${SUPPORT_FOLDER}/started
command -v socat >/dev/null || [ ! -e ${SUPPORT_FOLDER}/socat ] || export LLM_PROXY_SOCAT=${SUPPORT_FOLDER}/socat`;

const READABLE = 0o644;
const EXECUTABLE = 0o755;
const WRITABLE = 0o666;
const MAX_COMPLAINT_LENGTH = 1000;

/** What is known of a container before its run exists. */
interface ContainerSpec {
  engine: Engine;
  image: string;
  limitFlags: string[];
  user: ContainerUser;
  socat: PortableSocat | undefined;
}

/** Root's files, where they have to be lent to the container's user with `chown`. */
interface Loan {
  wasMade: boolean;
  beforeEnd: () => Promise<unknown>;
}

export async function prepareContainer(name: EngineName, request: SandboxRequest): Promise<PreparedSandbox> {
  const { image, limitFlags } = checkOptions(name, request.container);
  const [engine, socat] = await Promise.all([
    openEngine(name, request.hostEnv, writableSources(request.mounts)),
    portableSocat(`${SUPPORT_FOLDER}/lib`),
  ]);
  const user = chooseUser(engine, request);
  if (user.needsRootsFiles) refuseWideFolders(request);

  const loan: Loan = { wasMade: false, beforeEnd: () => Promise.resolve() };
  return {
    view: NO_VIEW,
    launch: (launch) => launchContainer({ engine, image, limitFlags, user, socat }, request, launch, loan),
    user: {
      uid: user.uid,
      gid: user.gid,
      isContainer: true,
      filesWereLent: () => loan.wasMade,
      beforeGivingBack: (step) => {
        loan.beforeEnd = step;
      },
    },
  };
}

async function launchContainer(
  spec: ContainerSpec,
  request: SandboxRequest,
  launch: Launch,
  loan: Loan,
): Promise<RunningSandbox> {
  const { engine, user } = spec;
  const container = `llm-proxy-${uniqueSuffix()}`;
  const { supportMounts, startedFile } = writeSupportFiles(spec, container, launch);
  const layers = [...supportMounts, ...launch.layers];
  user.admitToSockets(layers);

  const rootsFiles = user.needsRootsFiles ? await giveRootsFiles(launch.layers, request, engine.name) : undefined;
  const { mapped, lend = [] } = rootsFiles ?? {};
  const mappedFolder = `${MAPPED_ROOT}/${container}`;
  const keeper = await startKeeper({
    cleanUp: [engine.program, ...removeCommand(engine.name), container],
    env: engine.env,
    lend,
    unmount: mapped ? mappedFolder : undefined,
  });
  // The id-mapped mounts are attached only now that a keeper is there to remove them.
  const mappedSources = mapped?.attach(mappedFolder);
  loan.wasMade = lend.length > 0;

  const [shell = '', ...shellArgs] = shimCommand(request.command, launch, PRELUDE);
  const engineArgs = [
    'run',
    ...containerFlags(spec, container, launch.onTerminal),
    ...temporaryFolderFlags(spec, layers, request.tmpSize ?? DEFAULT_TMP_SIZE),
    ...layers.map((layer) => mountFlag(layer, mappedSources, engine.name)),
    ...['--workdir', request.workdir, '--entrypoint', shell, spec.image],
  ];
  debug(`command: ${engine.program} ${engineArgs.join(' ')} SHIM COMMAND`);
  const running = runContainer(engine, container, [...engineArgs, ...shellArgs], launch, startedFile);
  const ended = running.ended.finally(async () => {
    // If the engine's client was killed, the container runs on until the keeper removes it, which must not wait.
    if (loan.wasMade && running.process.signalCode === null) await loan.beforeEnd();
  });
  return { ...running, ended: keeper.watch({ process: running.process, ended }) };
}

/**
 * Writes the files that PRELUDE uses, and those for /etc, to the scratch folder. `startedFile` is a path on the host.
 */
function writeSupportFiles(
  { user, socat }: ContainerSpec,
  container: string,
  launch: Launch,
): { supportMounts: Mount[]; startedFile: string } {
  const folder = launch.scratch();
  const writeFile = (target: string, text: string, mode: number): Mount => {
    const source = join(folder, basename(target));
    writeFileSync(source, text);
    chmodSync(source, mode);
    return { source, target, writable: mode === WRITABLE };
  };
  const identity = identityFiles({
    uid: user.uid,
    gid: user.gid,
    name: launch.env.USER,
    shell: '/bin/sh',
    hostname: container,
  });
  const started = writeFile(`${SUPPORT_FOLDER}/started`, '', WRITABLE);
  const supportMounts = [
    ...Object.entries(identity).map(([path, text]) => writeFile(path, text, READABLE)),
    ...(socat ? [...socat.mounts, writeFile(`${SUPPORT_FOLDER}/socat`, socat.launcher, EXECUTABLE)] : []),
    writeFile(`${SUPPORT_FOLDER}/env`, exportLines(launch.env), READABLE),
    started,
  ];
  return { supportMounts, startedFile: started.source };
}

function containerFlags({ limitFlags, user }: ContainerSpec, container: string, onTerminal: boolean): string[] {
  const wantsTty = onTerminal && [0, 1, 2].every(isatty);
  return [
    '--interactive',
    ...['--name', container, `--hostname=${container}`],
    ...['--label', `${OWNER_LABEL}=${ownerOf(process.pid)}`],
    ...ISOLATION,
    ...limitFlags,
    ...user.flags,
    ...(wantsTty ? ['--tty', '--detach-keys=ctrl-^,ctrl-],ctrl-^'] : []),
    ...ENGINE_PROXIES.map((variable) => `--env=${variable}=`),
  ];
}

function temporaryFolderFlags({ engine, user }: ContainerSpec, layers: Layer[], size: string): string[] {
  // The engine would make the folders above a mount in the home as root, and the agent could not write beside it.
  const aboveMounts = layers.flatMap(({ target }) => foldersInHomeAbove(target));
  const wanted = new Set(['/tmp', '/var/tmp', SANDBOX_HOME, ...aboveMounts]);
  const homeTargets = layers.map(({ target }) => target).filter((target) => isWithin(target, SANDBOX_HOME));
  const folders = [...wanted].filter(
    (path) => !layers.some(({ target }) => target === path) && !isWithinAny(path, homeTargets),
  );
  // A tmpfs takes the mode of the image's folder, so the user has to own it.
  const ownership = engine.name === 'podman' ? 'U,notmpcopyup' : `uid=${user.uid},gid=${user.gid}`;
  return folders.map((path) => `--tmpfs=${path}:rw,exec,nosuid,nodev,size=${size},${ownership}`);
}

function foldersInHomeAbove(path: string): string[] {
  const parent = dirname(path);
  return isWithin(parent, SANDBOX_HOME) ? [parent, ...foldersInHomeAbove(parent)] : [];
}

function checkOptions(name: EngineName, options: ContainerOptions): { image: string; limitFlags: string[] } {
  const { image, memory = CONTAINER_DEFAULTS.memory, pidsLimit = CONTAINER_DEFAULTS.pidsLimit } = options;
  if (!image) throw new UsageError(`--sandbox ${name} needs --image with an image's name, such as node:24-slim.`);
  return { image, limitFlags: [`--memory=${memory}`, `--memory-swap=${memory}`, `--pids-limit=${pidsLimit}`] };
}

/** `mappedSources` gives the id-mapped mount to use in place of a layer's source. */
function mountFlag(layer: Layer, mappedSources: Map<string, string> | undefined, engine: EngineName): string {
  const fields: string[] = [];
  if (layer.source === undefined) {
    fields.push('type=tmpfs', `destination=${layer.target}`);
    // Podman would otherwise copy what is to be hidden into the folder that hides it.
    if (engine === 'podman') fields.push('notmpcopyup');
  } else {
    const source = mappedSources?.get(layer.source) ?? layer.source;
    fields.push('type=bind', `source=${source}`, `destination=${layer.target}`);
    if (!layer.writable) fields.push('readonly');
  }
  return `--mount=${fields.map(csvField).join(',')}`;
}

/** The engines read the value of --mount as a line of CSV. */
const csvField = (field: string): string => (/[",\n]/.test(field) ? `"${field.replaceAll('"', '""')}"` : field);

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
  child.stderr?.on('data', (chunk: Buffer) => {
    complaint = (complaint + chunk.toString()).slice(0, MAX_COMPLAINT_LENGTH);
  });

  const ended = new Promise<number>((resolve, reject) => {
    child.on('error', (error) => (complaint = error.message));
    child.on('close', (code, signal) => {
      if (stoppedBy) return resolve(exitCodeOf(null, stoppedBy));
      if (hasStarted()) return resolve(exitCodeOf(code, signal));
      const cause = printable(complaint.trim().replaceAll('\n', ' ')) || 'its message is above';
      const cure = "Check that the --image exists and has /bin/sh, and that the engine sees this machine's files.";
      reject(new UserError('sandbox_failed', `${engine.name} could not start the container (${cause}). ${cure}`));
    });
  });
  const signal = (name: NodeJS.Signals): void => {
    if (name !== 'SIGKILL' && hasStarted()) {
      // Signalling fails only if the container has just ended.
      signalInside(engine, container, name).catch(() => {});
      return;
    }
    // The keeper removes the container as soon as the engine's client, our child, is gone.
    stoppedBy = name;
    child.kill('SIGKILL');
  };
  return { process: child, stderr: child.stderr, ended, signal, sharesTerminal: onTerminal };
}

/** The engine's `kill` reaches only the command, so a signal for its whole group is sent from inside. */
async function signalInside(engine: Engine, container: string, name: NodeJS.Signals): Promise<unknown> {
  const signalCommand = (): Promise<string> => engine.run('kill', '--signal', name, container);
  if (!TERMINAL_SIGNALS.includes(name)) return signalCommand();
  // The container's init makes the command the leader of a group. `exec` can fail, as at --pids-limit.
  const script = `read -r pid <${SUPPORT_FOLDER}/started && kill -${name.replace('SIG', '')} -"$pid"`;
  return engine.run('exec', container, '/bin/sh', '-c', script).catch(signalCommand);
}
