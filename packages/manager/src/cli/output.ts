import { once } from 'node:events';
import { say } from '@llm-proxy/base';
import { PROGRAM } from '../installation.ts';
import { LlmProxyManager } from '../manager.ts';

export const tell = (message: string): void => say(PROGRAM, message);

export const managerFor = ({ stateDir }: { stateDir?: string }): LlmProxyManager =>
  new LlmProxyManager({ stateDir, onWarning: tell });

/** Waits for a slow reader, so that a long output is never held whole. */
export async function print(text: string): Promise<void> {
  if (!process.stdout.write(`${text}\n`)) await once(process.stdout, 'drain');
}

export const printJson = (value: unknown): Promise<void> => print(JSON.stringify(value, null, 2));
