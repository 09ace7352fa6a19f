import { once, type EventEmitter } from 'node:events';
import { connect, createServer, type Server, type Socket } from 'node:net';
import type { CommandEntry, Recorder, WorkspaceEntry } from '@llm-proxy/audit';
import { describeError, holdsSecret, UserError, type SecretCheck } from '@llm-proxy/base';
import type { RunState } from '../state/run-store.ts';
import { runtimeFiles } from '../state/runtime-dir.ts';
import { receive, send } from './messages.ts';

type RemoteEntry = WorkspaceEntry | CommandEntry;

/** Is answered at once, and again when a spent budget has refused a call. */
const WATCH = 'watch-budget';

/**
 * `exec` must keep the key out of a sandbox without knowing it, so it asks the host. It also tells the host
 * what a command is and what it changed, since the host alone writes the log.
 * Only the run's owner can reach this socket, and no sandbox is given it.
 */
export function createControlServer(secrets: () => string[], log: Recorder, budget: EventEmitter): Server {
  const record = (entry: RemoteEntry): boolean => {
    try {
      log.append(entry);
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
    for (let message; (message = await receive<string[] | RemoteEntry | typeof WATCH>(socket));) {
      if (message === WATCH) return watch(socket);
      send(socket, Array.isArray(message) ? message.map((text) => holdsSecret(text, secrets())) : record(message));
    }
    socket.destroy();
  };
  return createServer((socket) => void answer(socket.on('error', () => {})));
}

export interface Control {
  checkSecrets: SecretCheck;
  /** Says whether it is in the log. */
  record: (entry: RemoteEntry) => Promise<boolean>;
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
    record: async (entry) => {
      send(socket, entry);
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

/** Tells a run's host what to put in its log, one record after another. */
export class RemoteLog {
  private readonly control: Promise<Control | undefined>;
  private last: Promise<unknown>;

  constructor(state: RunState) {
    this.last = this.control = connectControl(state).catch(() => undefined);
  }

  /** Says whether it is in the log, which it is not if the proxy is gone. */
  tell(entry: RemoteEntry): Promise<boolean> {
    const told = this.last.then(async () => (await (await this.control)?.record(entry)) ?? false);
    this.last = told;
    return told;
  }

  close(): void {
    void this.control.then((control) => control?.close());
  }
}
