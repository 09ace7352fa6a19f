// What --debug writes. A caller passes names, paths and numbers, and never a value that could be a secret or a prompt.
import { PROGRAM } from './installation.ts';
import { say } from './say.ts';
import { setting, type Environment } from './text.ts';
import { errorCode } from './user-error.ts';

export const DEBUG_VARIABLE = 'LLM_PROXY_DEBUG';

/** Debugging is on or off for the whole process, which has one stderr. */
let isOn = false;

export const isDebugging = (): boolean => isOn;

export function startDebugging(): void {
  isOn = true;
}

export const asksForDebugging = (env: Environment): boolean =>
  !/^(0|false|no|off)$/i.test(setting(env, DEBUG_VARIABLE) ?? '0');

/** Each line has the milliseconds since its process began. */
export function debug(message: string): void {
  if (isOn) say(PROGRAM, `debug ${Math.round(performance.now())} ms: ${message}`);
}

/** Where an error was thrown, and each of its causes. The messages are left out, since one could quote a prompt. */
export function debugStack(what: string, error: unknown): void {
  if (!isOn || !(error instanceof Error)) return;
  debug(`${what}: ${error.name} ${errorCode(error) ?? ''}`.trimEnd());
  for (const frame of framesOf(error)) debug(`  ${frame}`);
  debugStack('caused by', error.cause);
}

export function framesOf({ stack = '', message }: Error): string[] {
  const messageAt = stack.indexOf(message);
  const afterMessage = messageAt === -1 ? '' : stack.slice(messageAt + message.length);
  return afterMessage.split('\n').flatMap((line) => /^ +(at .*)/.exec(line)?.[1] ?? []);
}
