// Causes that doctor cannot try, because the try would open a way out or write to the host. They are read from the
// command's output.
import { findProgram, isLocalName, isWithin, quoted, type Environment } from '@llm-proxy/base';
import { pathsIn, type Failure } from './candidates.ts';

const NOT_FOUND =
  /([\w.+-]+)['"’]?: (?:command )?not found|spawn(?:Sync)? ([\w.+-]+) ENOENT|env: ['‘]?([\w.+-]+)['’]?: No such file|exec: "([\w.+-]+)": executable file not found/g;
const REFUSED = /ECONNREFUSED|refused|(couldn't|could not|failed to) connect/i;
const PORT = /(?:(?:localhost|127\.0\.0\.1|::1\]?):|\bport[ =]"?)(\d{2,5})\b/gi;
const LOOPBACK_URL = /^[\w+]+:\/\/(?:[^/@]*@)?(?:localhost|127\.0\.0\.1):(\d{1,5})\b/;
const OUR_VARIABLE = /^(LLM_PROXY|LITELLM)_|_PROXY$/i;
const NO_NETWORK =
  /\b(EAI_AGAIN|ENOTFOUND|ENOTCACHED)\b|could(n't| not) resolve host|name resolution|dial (tcp: lookup|udp)|UnknownHost|unknown host|dns error|network is unreachable/i;
const TOLD_OFFLINE =
  /network (connectivity is|was) disabled|offline mode|--offline was specified|NO_OFFLINE_|ENOTCACHED/i;
const HOST =
  /(?:https:\/\/|\b(?:host(?:name)?:?|lookup|EAI_AGAIN|ENOTFOUND) ['"]?|host=')([a-z\d][a-z\d.-]*\.[a-z]+)\b/gi;
const READ_ONLY = /EROFS|read-only file system/i;
const DOCKER = /docker\.sock|connect to the Docker daemon|valid Docker environment|podman\.sock/i;
const POSTGRES_SOCKET = /socket "[^"]*\.s\.PGSQL\.(\d+)"/;

const DOCKER_ADVICE =
  "It wants Docker's socket. Mounting that gives the agent root on the host, and with it the key, the logs and the network. Start the containers on the host instead, and add --forward for their ports.";

/** What Landlock refuses and bubblewrap offers, each with its sign in a command's output. */
const LANDLOCK_LIMITS: [sign: RegExp, advice: string][] = [
  [
    /^(?=.*(denied|EACCES)).*[\s'"]\/tmp\/(?!llm-proxy)/im,
    'Under Landlock /tmp is closed. Have the command use $TMPDIR.',
  ],
  [/SemLock|\/dev\/shm/, 'Under Landlock /dev/shm is closed. If the agent may share it, add --mount /dev/shm:rw.'],
  [/Protocol not supported|EPROTONOSUPPORT/, 'Under Landlock there is no UDP. Use another --sandbox.'],
];

/** `refusedHosts` are from the run's log. `reservedPorts` cannot be forwarded. */
export function hintsFor(failure: Failure, refusedHosts: string[], reservedPorts: number[]): string[] {
  const { output, resolved } = failure;
  const hints = [
    ...(DOCKER.test(output) ? [DOCKER_ADVICE] : []),
    ...LANDLOCK_LIMITS.flatMap(([sign, advice]) => (!resolved.request.canMount && sign.test(output) ? advice : [])),
    ...missingPrograms(output, resolved.request),
    ...readOnlyMounts(output, resolved.request),
    ...services(failure, reservedPorts),
    ...network(output, refusedHosts),
  ];
  return [...new Set(hints)];
}

function missingPrograms(output: string, { hostEnv, container }: Failure['resolved']['request']): string[] {
  const names = [...output.matchAll(NOT_FOUND)].flatMap((match) => match.slice(1).find(Boolean) ?? []);
  return names.flatMap((name) => {
    if (container.image) return `${quoted(name)} is not in the --image. Install it there.`;
    return findProgram(name, hostEnv)
      ? []
      : `${quoted(name)} is not on the host's PATH either. Install it, or add its folder to PATH.`;
  });
}

/** Only a mount of the user's own is named: the output must not get, say, ~/.bashrc made writable. */
function readOnlyMounts(output: string, { mounts }: Failure['resolved']['request']): string[] {
  const written = pathsIn(linesWith(output, READ_ONLY));
  return mounts.flatMap(({ source, target, writable }) => {
    if (writable || !written.some((path) => isWithin(path, target))) return [];
    const mount = source === target ? `${source}:rw` : `${source}:${target}:rw`;
    return `${quoted(target)} is read-only. If the agent may change it, add --mount ${quoted(mount)}.`;
  });
}

function services({ output, resolved, variables }: Failure, reservedPorts: number[]): string[] {
  const [, postgresPort] = POSTGRES_SOCKET.exec(output) ?? [];
  if (postgresPort)
    return [`PostgreSQL's socket is not in the sandbox. Add --forward ${postgresPort} --env PGHOST=localhost.`];
  const refusals = linesWith(output, REFUSED);
  const ports = [...refusals.matchAll(PORT)].map(([, digits]) => Number(digits));
  const inVariables = servicesInVariables(output, resolved.request.hostEnv, variables);
  if (inVariables.length > 0) return inVariables;
  if (ports.length === 0 && /ECONNREFUSED|connection refused/i.test(refusals))
    return ['A connection was refused. If that is to a service of the host, give its port to --forward.'];
  return ports
    .filter((port) => port > 0 && port <= 65_535 && !reservedPorts.includes(port))
    .map((port) => {
      const service = port < 1024 ? `${10_000 + port}:localhost:${port}` : port;
      return `Nothing listens on port ${port} in the sandbox. If that is a service of the host, add --forward ${service}.`;
    });
}

/** A variable that the output names, and that holds the address of a service, helps only together with that port. */
function servicesInVariables(output: string, hostEnv: Environment, present: string[]): string[] {
  const words = new Set(output.match(/\w+/g));
  return Object.entries(hostEnv).flatMap(([name, value = '']) => {
    const port = Number(LOOPBACK_URL.exec(value)?.[1]);
    if (!words.has(name) || present.includes(name) || OUR_VARIABLE.test(name) || !(port >= 1024)) return [];
    return `${name} names a service of the host. Add --env ${name} --forward ${port}.`;
  });
}

function network(output: string, refusedHosts: string[]): string[] {
  const named = [...linesWith(output, NO_NETWORK).matchAll(HOST)]
    .map(([, host = '']) => host)
    .filter((host) => !isLocalName(host));
  const flags = [...new Set([...refusedHosts, ...named])].map((host) => `--allow-host ${host}`).join(' ');
  if (flags) return [`It tried the network. Fetch what it needs on the host first, or add ${flags}.`];
  if (TOLD_OFFLINE.test(output))
    return [
      'It needs a package that is not cached. Install it on the host first, or allow its registry with --allow-host.',
    ];
  return NO_NETWORK.test(output)
    ? ['It tried the network. Fetch what it needs on the host first, or allow the host with --allow-host.']
    : [];
}

const linesWith = (output: string, sign: RegExp): string =>
  output
    .split('\n')
    .filter((line) => sign.test(line))
    .join('\n');
