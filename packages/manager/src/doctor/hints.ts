// Causes that doctor cannot try, because the try would open a way out or write to the host. They are read from the
// command's output.
import { dirname } from 'node:path';
import { findProgram, isLocalName, quoted, type Environment } from '@llm-proxy/base';
import { canSuggest, pathsIn, type Failure } from './candidates.ts';

const NOT_FOUND =
  /([\w.+-]+)['"’]?: (?:command )?not found|spawn(?:Sync)? ([\w.+-]+) ENOENT|env: ['‘]?([\w.+-]+)['’]?: No such file|exec: "([\w.+-]+)": executable file not found/g;
const REFUSED = /ECONNREFUSED|refused|(couldn't|could not|failed to) connect/i;
const PORT = /(?:(?:localhost|127\.0\.0\.1|::1\]?):|\bport[ =]"?)(\d{2,5})\b/gi;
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

/** `refusedHosts` are from the run's log. `canMount` says whether `run` would take a mount. */
export function hintsFor(failure: Failure, refusedHosts: string[], canMount: (mount: string) => boolean): string[] {
  const { output, resolved } = failure;
  const { hostEnv } = resolved.request;
  const hints = [
    ...(DOCKER.test(output) ? [DOCKER_ADVICE] : []),
    ...missingPrograms(output, resolved.request),
    ...readOnlyPaths(output, hostEnv)
      .filter((path) => canMount(`${path}:rw`))
      .map((path) => `${quoted(path)} is read-only. Add --mount ${quoted(`${path}:rw`)}.`),
    ...services(output),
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

const readOnlyPaths = (output: string, hostEnv: Environment): string[] =>
  pathsIn(linesWith(output, READ_ONLY)).flatMap(
    (path) => [path, dirname(path)].find((each) => canSuggest(each, hostEnv)) ?? [],
  );

function services(output: string): string[] {
  const [, postgresPort] = POSTGRES_SOCKET.exec(output) ?? [];
  if (postgresPort)
    return [`PostgreSQL's socket is not in the sandbox. Add --forward ${postgresPort} --env PGHOST=localhost.`];
  return [...linesWith(output, REFUSED).matchAll(PORT)].map(([, digits]) => {
    const port = Number(digits);
    const service = port < 1024 ? `${10_000 + port}:localhost:${port}` : port;
    return `Nothing listens on port ${port} in the sandbox. If that is a service of the host, add --forward ${service}.`;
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
