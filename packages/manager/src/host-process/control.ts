import { once, type EventEmitter } from 'node:events';
import { connect, createServer, type Server, type Socket } from 'node:net';
import type { ChangeSummary, Recorder } from '@llm-proxy/audit';
import { describeError, holdsSecret, UserError, type SecretCheck } from '@llm-proxy/base';
import type { RunState } from '../state/run-store.ts';
import { runtimeFiles } from '../state/runtime-dir.ts';
import { receive, send } from './messages.ts';

/** Is answered at once, and again when a spent budget has refused a call. */
const WATCH = 'watch-budget';

/**
 * `exec` must keep the key out of a sandbox without knowing it, so it asks the host. It also tells the host
 * what a command changed, since the host alone writes the log.
 * Only the run's owner can reach this socket, and no sandbox is given it.
 */
export function createControlServer(secrets: () => string[], log: Recorder, budget: EventEmitter): Server {
  const record = (changes: ChangeSummary): boolean => {
    try {
      log.append({ type: 'workspace', ...changes });
      return true;
    } catch {
      return false;
    }
  };
  const watch = (socket: Socket): void => {
    const tell = (): void => send(socket, true);
    budget.once('spent', tell);
    socket.resume().on('close', () => budget.off('spent', tell));
    send(socket, true);
  };
  const answer = async (socket: Socket): Promise<void> => {
    for (let message; (message = await receive<string[] | ChangeSummary | typeof WATCH>(socket));) {
      if (message === WATCH) return watch(socket);
      send(socket, Array.isArray(message) ? message.map((text) => holdsSecret(text, secrets())) : record(message));
    }
    socket.destroy();
  };
  return createServer((socket) => void answer(socket.on('error', () => {})));
}

export interface Control {
  checkSecrets: SecretCheck;
  /** Says whether they are in the log. */
  recordChanges: (changes: ChangeSummary) => Promise<boolean>;
  /** The last use of a connection. `spent` resolves when a spent budget next refuses a call. */
  watchBudget: () => Promise<{ spent: Promise<void> }>;
  /** Resolves when the host is gone. */
  ended: Promise<unknown>;
  close: () => void;
}

export async function connectControl(state: RunState): Promise<Control> {
  const lost = (cause: string): UserError =>
    new UserError('not_running', `Cannot reach the run's proxy: ${cause}. Stop it and start it again.`);
  const socket = connect(runtimeFiles(state.runtimeDir).control).on('error', () => {});
  await once(socket, 'connect').catch((error: unknown) => Promise.reject(lost(describeError(error))));
  return {
    checkSecrets: async (texts) => {
      send(socket, texts);
      return (await receive<boolean[]>(socket)) ?? Promise.reject(lost('it ended'));
    },
    recordChanges: async (changes) => {
      send(socket, changes);
      return (await receive<boolean>(socket)) ?? false;
    },
    watchBudget: async () => {
      send(socket, WATCH);
      if (!(await receive<boolean>(socket))) throw lost('it ended');
      return { spent: new Promise((resolve) => socket.once('data', () => resolve())) };
    },
    ended: new Promise((resolve) => socket.resume().on('close', resolve)),
    close: () => socket.destroy(),
  };
}
