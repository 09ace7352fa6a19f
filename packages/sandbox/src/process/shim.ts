// Makes the shim from templates/shim.sh. The shim is the first program in a sandbox: it starts socat, points the agents
// at the bridge, and then becomes the command. This file generates the shell code that sets the agents' variables and
// writes their settings files, from the descriptions in ../agents/.
//
// `render shim` prints a shim that must serve any run, so it has every variant. Our own launch has just the one it needs.
//
// - The port, the model and the folder are written as marks, which become references to the shim's own variables.
// - Whatever changes the shape of the settings is a variant: the API, whether a model is set, and whether web search is
//   allowed. Code is generated for each variant, and the shim chooses among them with `case $_variant`.
import { dirname, isAbsolute, join } from 'node:path';
import { fillTemplate, isWithinAny, shellWord, type Environment } from '@llm-proxy/base';
import { APIS, PLAIN_MODEL, type Agent, type Bridge } from '../agents/agent.ts';
import { AGENTS } from '../agents/agents.ts';
import { LLM_PORT, LLM_SOCKET, PLACEHOLDER_KEY, SANDBOX_HOME } from '../plan/places.ts';
import type { Launch } from '../plan/sandbox.ts';

/** The mark for each of the shim's variables. */
const MARKS = { _port: '<<port>>', _model: '<<model>>', _folder: '<<folder>>' };

interface Variant {
  /** The value of the shim's `_variant`, such as `all` or `openai-model-search`. */
  name: string;
  bridge: Bridge;
}

/** Settings files that are written together or not at all. */
interface FileGroup {
  /** If one of these paths exists, the user has mounted settings of their own, and the group is not written. */
  unlessExists: string[];
  paths: string[];
  /** The shell code that writes the files. */
  lines: string[];
}

export type ShimSettings = Pick<Launch, 'files' | 'env' | 'mountedPaths'>;

const ALL_VARIANTS = listVariants();

/**
 * Returns the arguments that run the command behind the shim. `prelude` is shell code of ours that runs first.
 * The user's words stay separate arguments and are never part of the script, so the shell does not interpret them.
 */
export function shimCommand(command: string[], { files, env, mountedPaths }: ShimSettings, prelude = ''): string[] {
  const script = `${prelude}\n${renderShim(files, variantsNeededFor(env), mountedPaths)}`;
  return ['/bin/sh', '-c', script, 'llm-proxy-shim', '--fresh-home', '--', ...command];
}

/** Returns the shim's text. `extraFiles` are texts by path, which it writes along with the agents' settings. */
export function renderShim(
  extraFiles: Record<string, string> = {},
  variants = ALL_VARIANTS,
  mountedPaths?: string[],
): string {
  const fileGroups = [
    ...AGENTS.flatMap((agent) => agentFileGroup(agent, variants, mountedPaths) ?? []),
    ...Object.entries(extraFiles).map(([path, text]) => singleFileGroup(path, text)),
  ];
  return fillTemplate('shim.sh', {
    LLM_PORT,
    LLM_SOCKET,
    VARIABLES: mergeVariants(variants, variableLines).join('\n  '),
    SETTINGS: settingsLines(fileGroups).join('\n  '),
  });
}

/** templates/shim.sh builds `_variant` in the same way. */
function variantName(api: string | undefined, hasModel: boolean, hasWebSearch: boolean): string {
  return `${api ?? 'all'}${hasModel ? '-model' : ''}${hasWebSearch ? '-search' : ''}`;
}

function listVariants(): Variant[] {
  const url = `http://127.0.0.1:${MARKS._port}`;
  const variants: Variant[] = [];
  for (const api of [undefined, ...APIS]) {
    for (const model of [undefined, MARKS._model]) {
      for (const webSearch of [false, true]) {
        const bridge = { url, placeholderKey: PLACEHOLDER_KEY, folder: MARKS._folder, api, model, webSearch };
        variants.push({ name: variantName(api, model !== undefined, webSearch), bridge });
      }
    }
  }
  return variants;
}

/** When we launch the shim ourselves we know which variant it will choose, and need not generate the others. */
function variantsNeededFor(env: Environment): Variant[] {
  const hasModel = PLAIN_MODEL.test(env.LLM_PROXY_MODEL ?? '');
  const name = variantName(env.LLM_PROXY_API, hasModel, Boolean(env.LLM_PROXY_WEB_SEARCH));
  const chosen = ALL_VARIANTS.find((variant) => variant.name === name);
  return chosen ? [chosen] : ALL_VARIANTS;
}

/**
 * Returns each line of any variant once. A line that only some variants have is wrapped in a `case` that names them.
 */
function mergeVariants(variants: Variant[], linesFor: (bridge: Bridge) => string[]): string[] {
  const namesByLine = new Map<string, Set<string>>();
  for (const { name, bridge } of variants) {
    for (const line of linesFor(bridge)) {
      const names = namesByLine.get(line) ?? new Set();
      names.add(name);
      namesByLine.set(line, names);
    }
  }
  return [...namesByLine].map(([line, names]) => {
    if (names.size === variants.length) return line;
    return `case $_variant in ${[...names].join(' | ')}) ${line} ;; esac`;
  });
}

/** Shell code that exports each agent's variables, except those that the user has set. */
function variableLines(bridge: Bridge): string[] {
  const variables = AGENTS.flatMap((agent) => Object.entries(agent.variables?.(bridge) ?? {}));
  return variables.flatMap(([name, value]) =>
    value === undefined ? [] : `[ "\${${name}+set}" ] || export ${name}=${wordWithMarks(value)}`,
  );
}

/** Without `mountedPaths`, the shim has to find out for itself whether the user has mounted the agent's settings. */
function agentFileGroup(agent: Agent, variants: Variant[], mountedPaths: string[] | undefined): FileGroup | undefined {
  const { settingsPaths = [], files, script } = agent;
  if (!files) return undefined;
  const paths = new Set<string>();
  const lines = mergeVariants(variants, (bridge) => {
    const texts = Object.entries(files(bridge)).filter(
      ([path]) => !isWithinAny(join(SANDBOX_HOME, path), mountedPaths ?? []),
    );
    for (const [path] of texts) paths.add(path);
    return texts.map(([path, text]) => `write_new_file ${pathWord(path)} ${wordWithMarks(text)}`);
  });
  if (paths.size === 0) return undefined;
  if (script) lines.push(script);
  return { unlessExists: mountedPaths ? [] : settingsPaths, paths: [...paths], lines };
}

function singleFileGroup(path: string, text: string): FileGroup {
  // The script is passed as an argument, which cannot hold a NUL.
  const word = shellWord(text.replaceAll('\0', ''));
  return { unlessExists: [path], paths: [path], lines: [`write_file ${pathWord(path)} ${word}`] };
}

/**
 * Shell code that writes the groups. It first decides on every group, and collects the folders that they need in "$@".
 * Then one `mkdir` process makes all the folders, and then the files are written.
 */
function settingsLines(groups: FileGroup[]): string[] {
  const decisions = groups.map(({ unlessExists, paths }, index) => {
    const usersPaths = unlessExists.map(pathWord).join(' ');
    const folders = [...new Set(paths.map(dirname))].map(pathWord).join(' ');
    return `if none_exists ${usersPaths}; then _put${index}=1 && set -- "$@" ${folders}; fi`;
  });
  const writes = groups.flatMap(({ lines }, index) => {
    const indented = lines.map((line) => `  ${line}`);
    return [`if [ "$_put${index}" ]; then`, ...indented, 'fi'];
  });
  return [...decisions, 'mkdir -p "$@"', ...writes];
}

/** Quotes a path for the shell. A relative one lies in the sandbox's home. */
const pathWord = (path: string): string => (isAbsolute(path) ? '' : '"$HOME"/') + shellWord(path);

/** Quotes a text for the shell, and turns its marks into variables: `a<<port>>b` becomes `'a'"$_port"'b'`. */
function wordWithMarks(text: string): string {
  let word = shellWord(text);
  for (const [variable, mark] of Object.entries(MARKS)) word = word.replaceAll(mark, `'"$${variable}"'`);
  return word;
}
