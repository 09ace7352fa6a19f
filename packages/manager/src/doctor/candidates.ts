// What a failed command may have lacked, as flags that can be tried. An agent may have shaped the command's output, so a
// candidate names only what the host has, and nothing changes until the user adds the flag.
import {
  homeOf,
  isWithin,
  isWithinAny,
  quoted,
  readSmallFile,
  realPath,
  statOf,
  withoutLogins,
  type Environment,
} from '@llm-proxy/base';
import { DEFAULT_TMP_SIZE, SANDBOX_HOME } from '@llm-proxy/sandbox';
import type { RunOptions } from '../options/library-types.ts';
import type { ResolvedCommand } from '../sandboxing/resolve-command.ts';
import { buildOutputOf, findSiblings } from './siblings.ts';

const MOST_PATHS = 200;
const MOST_MOUNTS = 20;
const CREDENTIALS =
  /\/\.(ssh|aws|gnupg|kube|docker|netrc|npmrc|pypirc|git-credentials|config\/(gh|gcloud))(\/|$)|credentials|secret|token|settings\.xml|^\/(etc\/(g?shadow|ssh)|proc|sys|dev)\b/i;
const SECRET_NAME = /KEY|TOKEN|SECRET|PASS|CREDENTIAL|AUTH|DSN|COOKIE|(^|_)(PAT|PWD)$/i;
/** These describe the host's own login, terminal and network, and would only break a sandbox. */
const HOSTS_OWN =
  /^(_|PWD|OLDPWD|SHLVL|HOME|PATH|TMPDIR|TMP|TEMP|HOSTNAME|MAIL|\w*DISPLAY|LS_COLORS|PS\d|RUN_ID|ATTEMPT|LD_PRELOAD|\w+_PROXY|(XDG|SSH|DBUS|GPG|TMUX|DOCKER|GIT|BASH|LLM_PROXY|LITELLM)(_.*)?)$/i;
const PORT_TAKEN = /EADDRINUSE|address already in use/i;
const NO_SPACE = /ENOSPC|no space left on device/i;

export interface Candidate {
  flag: string;
  /** What is missing, and the flag, in a sentence or two. */
  advice: string;
  addTo: (options: RunOptions) => RunOptions;
  /** The output or the project points to it. */
  isLikely: boolean;
  /** It shows the command a secret or a path that the command itself chose, so it is tried only with no way out. */
  isUnsafeWithForwards?: boolean;
  /** A folder or a large file that the command itself chose. It cannot be searched for the key, so it is never tried. */
  isUnchecked?: boolean;
}

export interface Failure {
  output: string;
  resolved: ResolvedCommand;
  bridgePort: number;
  /** Of `pathsToLookFor`, those that the sandbox lacks. */
  missingPaths: string[];
  /** The names of the sandbox's variables. */
  variables: string[];
}

export function pathsIn(output: string): string[] {
  const paths = output.match(/(?<![\w./:-])(?:\/[\w.@+-]+){2,}/g) ?? [];
  return [...new Set(paths.map((path) => path.replace(/\.+$/, '')))].slice(0, MOST_PATHS);
}

/** The folders that variables such as PYTHONPATH list. */
function searchFolders(env: Environment): string[] {
  const lists = Object.entries(env).filter(
    ([name]) => /^\w+(PATH|LIB)$/.test(name) && !/^(MAN|INFO)PATH$/.test(name) && !HOSTS_OWN.test(name),
  );
  return lists.flatMap(([, value = '']) => value.split(':')).filter((path) => path.startsWith('/') && statOf(path));
}

export function pathsToLookFor(output: string, { request }: ResolvedCommand): string[] {
  const siblings = findSiblings(request.workdir);
  return [...new Set([...siblings, ...buildOutputOf(siblings), ...searchFolders(request.hostEnv), ...pathsIn(output)])];
}

/** The likeliest come first. `holdsKey` keeps every key out of the tries. */
export function candidatesFor(failure: Failure, holdsKey: (text: string) => boolean): Candidate[] {
  const all = [...sandboxSettings(failure), ...mounts(failure, holdsKey), ...variables(failure, holdsKey)];
  return [...all.filter(({ isLikely }) => isLikely), ...all.filter(({ isLikely }) => !isLikely)];
}

/** Whether a path of the host may be suggested for a mount. A socket, such as Docker's, never is. */
function canSuggest(path: string, hostEnv: Environment): boolean {
  const real = realPath(path) ?? path;
  const stats = statOf(real);
  const isPlain = Boolean(stats?.isFile() || stats?.isDirectory());
  return isPlain && !isWithin(homeOf(hostEnv), real) && !CREDENTIALS.test(path) && !CREDENTIALS.test(real);
}

function mounts({ output, resolved, missingPaths }: Failure, holdsKey: (text: string) => boolean): Candidate[] {
  const { workdir, hostEnv } = resolved.request;
  const siblings = findSiblings(workdir);
  const missingSiblings = siblings.filter((path) => missingPaths.includes(path));
  const ofProject = [...siblings, ...buildOutputOf(siblings)];
  const searched = searchFolders(hostEnv);
  const named = pathsIn(output);
  const found = missingPaths.flatMap((path): Candidate[] => {
    const inHome = isWithin(path, SANDBOX_HOME) ? path.slice(SANDBOX_HOME.length) : undefined;
    const onHost = inHome === undefined ? path : homeOf(hostEnv) + inHome;
    const isInSibling = !siblings.includes(path) && isWithinAny(realPath(onHost) ?? onHost, missingSiblings);
    if (!canSuggest(onHost, hostEnv) || isInSibling || isWithin(path, workdir) || path.includes(':')) return [];
    const text = readSmallFile(onHost);
    if (text !== undefined && holdsKey(text)) return [];
    const isCommandsChoice = !ofProject.includes(path) && !searched.includes(path);
    const mount = inHome === undefined ? path : `~${inHome}:~${inHome}`;
    const flag = `--mount ${quoted(mount)}`;
    const what = siblings.includes(path) ? `The project uses the package ${quoted(path)}, which` : quoted(path);
    return [
      {
        flag,
        advice: `${what} is not in the sandbox. Add ${flag}.`,
        addTo: (options) => ({ ...options, mounts: [...(options.mounts ?? []), mount] }),
        isLikely: ofProject.includes(path) || named.includes(path),
        isUnsafeWithForwards: isCommandsChoice,
        isUnchecked: isCommandsChoice && text === undefined,
      },
    ];
  });
  return found.slice(0, MOST_MOUNTS);
}

function variables(
  { output, resolved, variables: present }: Failure,
  holdsKey: (text: string) => boolean,
): Candidate[] {
  const words = new Set(output.match(/\w+/g));
  const lacking = Object.entries(resolved.request.hostEnv).filter(
    ([name, value = '']) =>
      /^[A-Za-z_]\w*$/.test(name) && !present.includes(name) && !HOSTS_OWN.test(name) && !holdsKey(value),
  );
  const isSecret = (name: string, value: string): boolean => SECRET_NAME.test(name) || withoutLogins(value) !== value;
  return lacking.map(([name, value = '']) => ({
    flag: `--env ${name}`,
    advice: `${name} is set on the host, but not in the sandbox. Add --env ${name}${isSecret(name, value) ? ', if the agent may read it' : ''}.`,
    addTo: (options) => ({ ...options, env: [...variableList(options.env), name] }),
    isLikely: words.has(name),
    isUnsafeWithForwards: isSecret(name, value),
  }));
}

const variableList = (env: RunOptions['env'] = []): string[] =>
  Array.isArray(env) ? env : Object.entries(env).map((pair) => pair.join('='));

function sandboxSettings({ output, resolved: { request }, bridgePort }: Failure): Candidate[] {
  const found: Candidate[] = [];
  const add = (flag: string, advice: string, change: Partial<RunOptions>): void => {
    found.push({ flag, advice, addTo: (options) => ({ ...options, ...change }), isLikely: true });
  };
  if (!request.hostTools)
    add("the host's tools", 'It needs a program or a cache of the host. Leave out --no-host-tools.', {
      noHostTools: false,
    });
  if (PORT_TAKEN.test(output)) {
    const port = bridgePort === 18_080 ? 28_080 : 18_080;
    add(`--port ${port}`, `The bridge listens on port ${bridgePort}. Move it with --port ${port}.`, { port });
  }
  if (NO_SPACE.test(output)) {
    const size = request.tmpSize ?? DEFAULT_TMP_SIZE;
    const tmpSize = /g$/i.test(size) ? `${2 * parseInt(size)}g` : DEFAULT_TMP_SIZE;
    add(`--tmp-size ${tmpSize}`, `A temporary folder was full. Add --tmp-size ${tmpSize}.`, { tmpSize });
  }
  return found;
}
