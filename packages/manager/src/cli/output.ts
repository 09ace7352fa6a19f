import { once } from 'node:events';
import { PROGRAM, say } from '@llm-proxy/base';
import type { HostProcess } from '../host-process/spawn-host.ts';
import { LlmProxyManager } from '../manager.ts';
import type { ManagerOptions } from '../options/library-types.ts';

export const tell = (message: string): void => say(PROGRAM, message);

export const managerFor = (
  { stateDir, config }: Pick<ManagerOptions, 'stateDir' | 'config'>,
  spareHost?: HostProcess,
): LlmProxyManager => LlmProxyManager.withSpareHost({ stateDir, config, onWarning: tell }, spareHost);

/** Waits for a slow reader, so that a long output is never held whole. */
export async function print(text: string): Promise<void> {
  if (!process.stdout.write(`${text}\n`)) await once(process.stdout, 'drain');
}

export const printJson = (value: unknown): Promise<void> => print(JSON.stringify(value, null, 2));
