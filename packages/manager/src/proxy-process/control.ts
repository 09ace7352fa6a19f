// Both ends of a run's control socket. Only the run's owner can reach it, and no sandbox is given it.
// `exec` must keep the key out of a sandbox without knowing the key, so it asks the proxy which texts hold a secret.
// A runner also sends the records about its command this way, because only the proxy writes the log.
// `update` sends its change here.
import { once, type EventEmitter } from 'node:events';
import { connect, createServer, type Server, type Socket } from 'node:net';
import type {
  CommandEntry,
  PublishEntry,
  PublishOpenEntry,
  Recorder,
  RefusalEntry,
  WorkspaceEntry,
} from '@llm-proxy/audit';
import { describeError, holdsSecret, UserError, type SecretCheck } from '@llm-proxy/base';
import type { RunState } from '../state/run-store.ts';
import { runtimeFiles } from '../state/runtime-dir.ts';
import { receive, send } from './messages.ts';
import type { UpdateReply, UpdateRequest } from './update-run.ts';

type RemoteEntry = WorkspaceEntry | CommandEntry | PublishOpenEntry | PublishEntry | RefusalEntry;

/** The proxy answers this request at once, and a second time when a spent budget has refused a call. */
const WATCH_BUDGET = 'watch-budget';

/** Texts to check for secrets, an entry for the log, an update, or the request to watch the budget. */
type ControlRequest = string[] | RemoteEntry | UpdateRequest | typeof WATCH_BUDGET;

export function createControlServer(
  secrets: () => string[],
  log: Recorder,
  budgetEvents: EventEmitter,
  update: (request: UpdateRequest) => UpdateReply,
): Server {
  const tryAppend = (entry: RemoteEntry): boolean => {
    try {
      log.append(entry);
      return true;
    } catch {
      return false;
    }
  };
  const watchBudget = (socket: Socket): void => {
    const reportSpent = (): void => send(socket, true);
    budgetEvents.once('spent', reportSpent);
    socket.resume().on('close', () => budgetEvents.off('spent', reportSpent));
    send(socket, true);
  };
  const serve = async (socket: Socket): Promise<void> => {
    for (;;) {
      const request = await receive<ControlRequest>(socket);
      if (!request) break;
      if (request === WATCH_BUDGET) return watchBudget(socket);
      if (Array.isArray(request))
        send(
          socket,
          request.map((text) => holdsSecret(text, secrets())),
        );
      else send(socket, request.type === 'update' ? update(request) : tryAppend(request));
    }
    socket.destroy();
  };
  return createServer((socket) => {
    socket.on('error', () => {});
    void serve(socket);
  });
}

export interface Control {
  checkSecrets: SecretCheck;
  /** Resolves with whether the entry reached the log. */
  record: (entry: RemoteEntry) => Promise<boolean>;
  update: (request: UpdateRequest) => Promise<UpdateReply>;
  /** Send no other request after this one. `spent` resolves when a spent budget next refuses a call. */
  watchBudget: () => Promise<{ spent: Promise<void> }>;
  /** Resolves when the proxy is gone. */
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
    update: async (request) => {
      send(socket, request);
      return (await receive<UpdateReply>(socket)) ?? Promise.reject(lost('it ended'));
    },
    watchBudget: async () => {
      send(socket, WATCH_BUDGET);
      if (!(await receive<boolean>(socket))) throw lost('it ended');
      return { spent: new Promise((resolve) => socket.once('data', () => resolve())) };
    },
    ended: new Promise((resolve) => socket.resume().on('close', resolve)),
    close: () => socket.destroy(),
  };
}

/** Sends entries to a run's proxy for its log. Each waits for the answer to the one before. */
export class RemoteLog {
  private readonly control: Promise<Control | undefined>;
  private previous: Promise<unknown>;

  constructor(state: RunState) {
    this.control = connectControl(state).catch(() => undefined);
    this.previous = this.control;
  }

  /** Resolves with whether the entry reached the log. That is false if the proxy is gone. */
  append(entry: RemoteEntry): Promise<boolean> {
    const recorded = this.previous.then(async () => {
      const control = await this.control;
      return control ? control.record(entry) : false;
    });
    this.previous = recorded;
    return recorded;
  }

  close(): void {
    void this.control.then((control) => control?.close());
  }
}
