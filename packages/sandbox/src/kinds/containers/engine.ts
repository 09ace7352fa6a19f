import { requireProgram, UserError, type Environment } from '@llm-proxy/base';
import { execa } from 'execa';

export const ENGINES = ['docker', 'podman'] as const;
export type EngineName = (typeof ENGINES)[number];

const ANSWER_TIMEOUT_MS = 30_000;
/** What an engine needs to find its daemon, storage and registries. It gets nothing else, so never the key. */
const ENGINE_VARIABLES =
  /^(PATH|HOME|USER|TERM|TMPDIR|(DOCKER|CONTAINERS?|XDG|DBUS|SSL_CERT)_\w+|REGISTRY_AUTH_FILE|(https?|no)_proxy)$/i;

export interface Engine {
  name: EngineName;
  program: string;
  env: NodeJS.ProcessEnv;
  rootless: boolean;
  /** Runs one of the engine's commands, and returns what it printed. */
  run: (...args: string[]) => Promise<string>;
}

/** Finds the engine's program, but not in the folders `avoid`. Throws unless the engine runs on this machine. */
export async function openEngine(name: EngineName, hostEnv: Environment, avoid: string[] = []): Promise<Engine> {
  const program = requireProgram(name, name === 'docker' ? 'docker.io' : 'podman', hostEnv, avoid);
  const env = Object.fromEntries(Object.entries(hostEnv).filter(([variable]) => ENGINE_VARIABLES.test(variable)));
  const run = async (...args: string[]): Promise<string> => {
    const result = await execa(program, args, {
      env,
      extendEnv: false,
      cwd: '/',
      stdin: 'ignore',
      timeout: ANSWER_TIMEOUT_MS,
      reject: false,
    });
    if (!result.failed) return result.stdout.trim();
    const cause = result.timedOut ? 'no answer in 30 s' : result.stderr.trim().split('\n')[0];
    throw new UserError(
      'sandbox_failed',
      `${name} ${args[0]} failed (${cause}). Check that the engine runs, and that you may use it.`,
    );
  };
  const cannotShare = (what: string): UserError =>
    new UserError(
      'sandbox_failed',
      `${what} cannot share a Unix socket with this machine. Use an engine that runs here, or --sandbox bwrap.`,
    );

  if (name === 'podman') {
    if (env.CONTAINER_HOST || env.CONTAINER_CONNECTION) throw cannotShare('A remote Podman');
    const answer = await run('info', '--format', '{{.Host.ServiceIsRemote}} {{.Host.Security.Rootless}}');
    const [remote, rootless] = answer.split(' ');
    if (remote === 'true') throw cannotShare('A remote Podman');
    return { name, program, env, run, rootless: rootless === 'true' };
  }
  const endpoint = env.DOCKER_HOST || (await run('context', 'inspect', '--format', '{{.Endpoints.docker.Host}}'));
  if (!endpoint.startsWith('unix://')) throw cannotShare('A remote Docker daemon');
  // Unlike `info`, `version` fails in every release of Docker when the daemon is down.
  await run('version');
  const info = await run('info', '--format', '{{.OperatingSystem}} {{.SecurityOptions}}');
  if (info.includes('Docker Desktop')) throw cannotShare("Docker Desktop's virtual machine");
  return { name, program, env, run, rootless: info.includes('name=rootless') };
}

export const removeCommand = (name: EngineName): string[] => [
  'rm',
  '--force',
  '--volumes',
  ...(name === 'podman' ? ['--time', '0'] : []),
];
