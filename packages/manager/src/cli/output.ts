import { once } from 'node:events';
import { PROGRAM, say } from '@llm-proxy/base';
import { LlmProxyManager, type CommandLineHooks } from '../manager.ts';
import type { ManagerOptions } from '../options/library-types.ts';

/** Prints a line of ours on stderr. */
export const printNotice = (message: string): void => say(PROGRAM, message);

export const managerFor = (
  { stateDir, config }: Pick<ManagerOptions, 'stateDir' | 'config'>,
  hooks: CommandLineHooks = {},
  onWarning = printNotice,
): LlmProxyManager =>
  LlmProxyManager.forCommandLine({ stateDir, config, onWarning }, { onNotice: onWarning, ...hooks });

/** Waits for a slow reader, so that a long output is never held whole. */
export async function print(text: string): Promise<void> {
  if (!process.stdout.write(`${text}\n`)) await once(process.stdout, 'drain');
}

export const printJson = (value: unknown): Promise<void> => print(JSON.stringify(value, null, 2));
