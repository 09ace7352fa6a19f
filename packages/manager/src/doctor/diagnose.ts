// Reads a failed command's output for what the sandbox lacked. An agent may have shaped that output. So the advice
// names only things that the host has, and nothing changes until the user adds the flag.
import { existsSync } from 'node:fs';
import { dirname } from 'node:path';
import { findProgram, homeOf, isWithin, quoted, type Environment } from '@llm-proxy/base';
import { SANDBOX_HOME } from '@llm-proxy/sandbox';

const MOST_PATHS = 200;
const NOT_FOUND =
  /([\w.+-]+)['"’]?: (?:command )?not found|spawn(?:Sync)? ([\w.+-]+) ENOENT|env: ['‘]?([\w.+-]+)['’]?: No such file|exec: "([\w.+-]+)": executable file not found|No such file or directory: '([\w.+-]+)'/g;
const REFUSED = /ECONNREFUSED|refused|(couldn't|could not|failed to) connect/i;
const PORT = /(?:(?:localhost|127\.0\.0\.1|::1\]?):|\bport[ =]"?)(\d{2,5})\b/gi;
const PORT_TAKEN = /EADDRINUSE|address already in use/i;
const NO_NETWORK =
  /EAI_AGAIN|ENOTFOUND|could(n't| not) resolve|name resolution|dial (tcp: lookup|udp)|UnknownHost|unknown host|dns error|network is unreachable/i;
const NO_SPACE = /ENOSPC|no space left on device/i;
const READ_ONLY = /EROFS|read-only file system/i;
const CREDENTIALS =
  /\/\.(ssh|aws|gnupg|kube|docker|netrc|npmrc|pypirc|git-credentials|config\/(gh|gcloud))(\/|$)|credentials|secret|token|settings\.xml|^\/(etc\/(g?shadow|ssh)|proc|sys|dev)\b/i;
const SECRET_NAME = /KEY|TOKEN|SECRET|PASSW|CREDENTIAL/;

export interface Trial {
  output: string;
  hostEnv: Environment;
  bridgePort: number;
  noHostTools: boolean;
}

/** Found by a second sandbox: which of the output's paths it lacks, and the names of the variables that it has. */
export interface SandboxContents {
  missingPaths: string[];
  variables: string[];
}

/** The absolute paths in the output, to be looked for in a sandbox. */
export function pathsIn(output: string): string[] {
  const paths = output.match(/(?<![\w./:-])(?:\/[\w.@+-]+){2,}/g) ?? [];
  return [...new Set(paths.map((path) => path.replace(/\.+$/, '')))].slice(0, MOST_PATHS);
}

/** One sentence for each thing that was missing, with the flag that cures it. */
export function diagnose(trial: Trial, contents: SandboxContents): string[] {
  const { output } = trial;
  const cures = [
    ...missingPrograms(trial),
    ...missingFiles(trial, contents),
    ...missingVariables(trial, contents),
    ...ports(trial),
  ];
  if (NO_NETWORK.test(output))
    cures.push(
      'It tried the network. Install its dependencies on the host first, or allow the host with --allow-host.',
    );
  if (NO_SPACE.test(output)) cures.push('A temporary folder was full. Raise --tmp-size.');
  return [...new Set(cures)];
}

function missingPrograms({ output, hostEnv, noHostTools }: Trial): string[] {
  const names = [...output.matchAll(NOT_FOUND)].flatMap((match) => match.slice(1).find(Boolean) ?? []);
  return names.map((name) => {
    const path = findProgram(name, hostEnv);
    if (!path) return `${quoted(name)} is not on the host's PATH either. Install it, or add its folder to PATH.`;
    const cure = noHostTools
      ? 'Leave out --no-host-tools'
      : `Add --mount ${quoted(dirname(path))}, or put it in the --image`;
    return `${quoted(name)} is on the host, but not in the sandbox. ${cure}.`;
  });
}

function missingFiles({ output, hostEnv }: Trial, { missingPaths }: SandboxContents): string[] {
  const home = homeOf(hostEnv);
  const isOffered = (path: string): boolean => existsSync(path) && !isWithin(home, path) && !CREDENTIALS.test(path);
  const missing = missingPaths.flatMap((path) => {
    const inHome = path.startsWith(`${SANDBOX_HOME}/`) ? path.slice(SANDBOX_HOME.length) : undefined;
    if (!isOffered(inHome ? home + inHome : path)) return [];
    return `${quoted(path)} is not in the sandbox. Add --mount ${quoted(inHome ? `~${inHome}:~${inHome}` : path)}.`;
  });
  const written = pathsIn(linesWith(output, READ_ONLY)).flatMap((path) => [path, dirname(path)].find(isOffered) ?? []);
  return [...missing, ...written.map((path) => `${quoted(path)} is read-only. Add --mount ${quoted(`${path}:rw`)}.`)];
}

function missingVariables({ output, hostEnv }: Trial, { variables }: SandboxContents): string[] {
  const named = new Set(output.match(/\b[A-Z][A-Z0-9]*_[A-Z0-9_]+\b/g));
  return [...named]
    .filter((name) => hostEnv[name] !== undefined && !variables.includes(name))
    .map((name) => {
      const caution = SECRET_NAME.test(name) ? ', if the agent may read it' : '';
      return `${name} is set on the host, but not in the sandbox. Add --env ${name}${caution}.`;
    });
}

function ports({ output, bridgePort }: Trial): string[] {
  const portsIn = (text: string): number[] => [...text.matchAll(PORT)].map(([, port]) => Number(port));
  const refused = portsIn(linesWith(output, REFUSED)).map((port) => {
    const service = port < 1024 ? `${10_000 + port}:localhost:${port}` : port;
    return `Nothing listens on port ${port} in the sandbox. If that is a service of the host, add --forward ${service}.`;
  });
  // Some runtimes do not say which port was taken, and in a fresh sandbox only the bridge's can be.
  const taken = PORT_TAKEN.test(output)
    ? [`The bridge listens on port ${bridgePort}. Move it with --port ${bridgePort === 18_080 ? 28_080 : 18_080}.`]
    : [];
  return [...refused, ...taken];
}

const linesWith = (output: string, sign: RegExp): string =>
  output
    .split('\n')
    .filter((line) => sign.test(line))
    .join('\n');
