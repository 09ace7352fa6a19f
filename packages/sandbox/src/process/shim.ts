import { dirname, isAbsolute } from 'node:path';
import { fillTemplate, shellWord, type Environment } from '@llm-proxy/base';
import { APIS, PLAIN_MODEL, type Bridge } from '../agents/agent.ts';
import { AGENTS } from '../agents/agents.ts';
import { LLM_PORT, LLM_SOCKET, PLACEHOLDER_KEY } from '../plan/places.ts';
import type { Launch } from '../plan/sandbox.ts';

/** These stand for the shim's variables, which it learns only when it runs. */
const MARKS = { _port: '<<port>>', _model: '<<model>>', _folder: '<<folder>>' };

/** Each thing that a run can offer, by the shim's `_offer`. */
const OFFERS = [undefined, ...APIS].flatMap((api) =>
  [undefined, MARKS._model].flatMap((model) =>
    [false, true].map((webSearch): [string, Bridge] => [
      `${api ?? 'all'}${model ? '-model' : ''}${webSearch ? '-search' : ''}`,
      {
        url: `http://127.0.0.1:${MARKS._port}`,
        placeholderKey: PLACEHOLDER_KEY,
        folder: MARKS._folder,
        api,
        model,
        webSearch,
      },
    ]),
  ),
);

type Offers = typeof OFFERS;

/** What the shim will make of these variables. Knowing it, we need not write out the rest. */
function offerIn({
  LLM_PROXY_API: api,
  LLM_PROXY_MODEL: model = '',
  LLM_PROXY_WEB_SEARCH: search,
}: Environment): Offers {
  const name = `${api ?? 'all'}${PLAIN_MODEL.test(model) ? '-model' : ''}${search ? '-search' : ''}`;
  const own = OFFERS.filter(([one]) => one === name);
  return own.length > 0 ? own : OFFERS;
}

const pathWord = (path: string): string => (isAbsolute(path) ? '' : '"$HOME"/') + shellWord(path);

const markedWord = (text: string): string =>
  Object.entries(MARKS).reduce((word, [name, mark]) => word.replaceAll(mark, `'"$${name}"'`), shellWord(text));

/** The lines that `linesFor` gives, each once, and under a condition unless every offer has it. */
function byOffer(offers: Offers, linesFor: (bridge: Bridge) => string[]): string[] {
  const having = new Map<string, Set<string>>();
  for (const [name, bridge] of offers)
    for (const line of linesFor(bridge)) having.set(line, (having.get(line) ?? new Set()).add(name));
  return [...having].map(([line, names]) =>
    names.size === offers.length ? line : `case $_offer in ${[...names].join(' | ')}) ${line} ;; esac`,
  );
}

const variablesOf = (bridge: Bridge): string[] =>
  AGENTS.flatMap((agent) => Object.entries(agent.variables?.(bridge) ?? {})).flatMap(([name, value]) =>
    value === undefined ? [] : `[ "\${${name}+set}" ] || export ${name}=${markedWord(value)}`,
  );

interface FileGroup {
  /** If one of these paths exists, the group is not written. */
  unless: string[];
  paths: string[];
  puts: string[];
}

function agentGroups(offers: Offers): FileGroup[] {
  return AGENTS.flatMap(({ owns = [], files, script }) => {
    if (!files) return [];
    const paths = new Set<string>();
    const puts = byOffer(offers, (bridge) =>
      Object.entries(files(bridge)).map(
        ([path, text]) => (paths.add(path), `put ${pathWord(path)} ${markedWord(text)}`),
      ),
    );
    return { unless: owns, paths: [...paths], puts: script ? [...puts, script] : puts };
  });
}

/** Decides on every group first, so that one `mkdir` serves them all. */
function settingsCode(groups: FileGroup[]): string[] {
  const foldersOf = (paths: string[]): string => [...new Set(paths.map(dirname))].map(pathWord).join(' ');
  return [
    ...groups.map(
      ({ unless, paths }, at) =>
        `if absent ${unless.map(pathWord).join(' ')}; then _put${at}=1 && set -- "$@" ${foldersOf(paths)}; fi`,
    ),
    'mkdir -p "$@"',
    ...groups.flatMap(({ puts }, at) => [`if [ "$_put${at}" ]; then`, ...puts.map((line) => `  ${line}`), 'fi']),
  ];
}

/** `files` are written with the agents' settings, each unless the user has mounted one of that name. */
export function renderShim(files: Record<string, string> = {}, offers = OFFERS): string {
  const others = Object.entries(files).map(([path, text]) => ({
    unless: [path],
    paths: [path],
    puts: [`put ${pathWord(path)} ${shellWord(text.replaceAll('\0', ''))}`],
  }));
  return fillTemplate('shim.sh', {
    LLM_PORT,
    LLM_SOCKET,
    VARIABLES: byOffer(offers, variablesOf).join('\n  '),
    SETTINGS: settingsCode([...agentGroups(offers), ...others]).join('\n  '),
  });
}

/**
 * The command, behind the shim. `prelude` is shell code of ours that runs first.
 * The user's words are arguments, and are never part of the script.
 */
export function shimCommand(command: string[], { files, env }: Pick<Launch, 'files' | 'env'>, prelude = ''): string[] {
  return [
    '/bin/sh',
    '-c',
    `${prelude}\n${renderShim(files, offerIn(env))}`,
    'llm-proxy-shim',
    '--fresh-home',
    '--',
    ...command,
  ];
}
