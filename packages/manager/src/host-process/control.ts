import { once } from 'node:events';
import { connect, createServer, type Server, type Socket } from 'node:net';
import { describeError, holdsSecret, UserError, type SecretCheck } from '@llm-proxy/base';
import type { RunState } from '../state/run-store.ts';
import { runtimeFiles } from '../state/runtime-dir.ts';
import { receive, send } from './messages.ts';

/**
 * `exec` must keep the key out of a sandbox without knowing it, so it asks the host.
 * Only the run's owner can reach this socket, and no sandbox is given it.
 */
export function createControlServer(secrets: string[]): Server {
  const answer = async (socket: Socket): Promise<void> => {
    for (let texts; Array.isArray((texts = await receive<unknown>(socket)));) {
      send(
        socket,
        texts.map((text) => holdsSecret(String(text), secrets)),
      );
    }
    socket.destroy();
  };
  return createServer((socket) => void answer(socket.on('error', () => {})));
}

export interface Control {
  checkSecrets: SecretCheck;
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
    ended: new Promise((resolve) => socket.resume().on('close', resolve)),
    close: () => socket.destroy(),
  };
}
