import { dirname, isAbsolute } from 'node:path';
import { fillTemplate } from '@llm-proxy/base';
import { AGENTS } from '../agents/agents.ts';
import { LLM_PORT, LLM_SOCKET, PLACEHOLDER_KEY } from '../plan/places.ts';
import { shellWord } from './shell-text.ts';

/** Stands for the bridge's port, which the shim learns only when it runs. */
const PORT_MARK = '\0';
const BRIDGE = { url: `http://127.0.0.1:${PORT_MARK}`, placeholderKey: PLACEHOLDER_KEY };

/** `files` are written with the agents' settings, each unless the user has mounted one of that name. */
export function renderShim(files: Record<string, string> = {}): string {
  const settings = [
    ...AGENTS.map((agent) => settingsCode(agent.owns, agent.files(BRIDGE)).replaceAll(PORT_MARK, `'"$_port"'`)),
    ...Object.entries(files).map(([path, text]) => settingsCode([path], { [path]: text.replaceAll('\0', '') })),
  ];
  return fillTemplate('shim.sh', { LLM_PORT, LLM_SOCKET, SETTINGS: settings.join('\n').trim() });
}

const pathWord = (path: string): string => (isAbsolute(path) ? '' : '"$HOME"/') + shellWord(path);

/** Calls of the shim's `absent` and `put`. */
function settingsCode(unless: string[], files: Record<string, string>): string {
  const puts = Object.entries(files).map(
    ([path, text]) => `    put ${pathWord(dirname(path))} ${pathWord(path)} ${shellWord(text)}\n`,
  );
  return `  if absent ${unless.map(pathWord).join(' ')}; then\n${puts.join('')}  fi`;
}

/**
 * The command, behind the shim. `prelude` is shell code of ours that runs first.
 * The user's words are arguments, and are never part of the script.
 */
export function shimCommand(command: string[], files: Record<string, string>, prelude = ''): string[] {
  return ['/bin/sh', '-c', `${prelude}\n${renderShim(files)}`, 'llm-proxy-shim', '--fresh-home', '--', ...command];
}
