import { fillTemplate } from '@llm-proxy/base';
import { EGRESS_PORT, LLM_PORT, LLM_SOCKET, PLACEHOLDER_KEY } from '../plan/places.ts';

export const renderShim = (): string => fillTemplate('shim.sh', { EGRESS_PORT, LLM_PORT, LLM_SOCKET, PLACEHOLDER_KEY });

/**
 * The command, behind the shim. `prelude` is shell code of ours that runs first.
 * The user's words are arguments, and are never part of the script.
 */
export function shimCommand(command: string[], prelude = ''): string[] {
  return ['/bin/sh', '-c', `${prelude}\n${renderShim()}`, 'llm-proxy-shim', '--fresh-home', '--', ...command];
}
