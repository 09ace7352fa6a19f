import { dirname } from 'node:path';
import { fillTemplate } from '@llm-proxy/base';
import type { Agent, Bridge } from '../agents/agent.ts';
import { AGENTS } from '../agents/agents.ts';
import { EGRESS_PORT, LLM_PORT, LLM_SOCKET, PLACEHOLDER_KEY } from '../plan/places.ts';
import { shellWord } from './shell-text.ts';

export function renderShim(): string {
  const bridge = { url: `http://127.0.0.1:${LLM_PORT}`, placeholderKey: PLACEHOLDER_KEY };
  const AGENT_SETTINGS = AGENTS.map((agent) => settingsCode(agent, bridge))
    .join('\n')
    .trim();
  return fillTemplate('shim.sh', { EGRESS_PORT, LLM_PORT, LLM_SOCKET, AGENT_SETTINGS });
}

/** One agent's settings, as calls of the shim's `absent` and `put`. */
function settingsCode({ owns, files }: Agent, bridge: Bridge): string {
  const puts = Object.entries(files(bridge)).map(
    ([path, text]) => `    put ${[dirname(path), path, text].map(shellWord).join(' ')}\n`,
  );
  return `  if absent ${owns.map(shellWord).join(' ')}; then\n${puts.join('')}  fi`;
}

/**
 * The command, behind the shim. `prelude` is shell code of ours that runs first.
 * The user's words are arguments, and are never part of the script.
 */
export function shimCommand(command: string[], prelude = ''): string[] {
  return ['/bin/sh', '-c', `${prelude}\n${renderShim()}`, 'llm-proxy-shim', '--fresh-home', '--', ...command];
}
