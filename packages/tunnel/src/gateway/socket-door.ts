import { createServer, type Server } from 'node:net';
import { MAX_TUNNELS } from '../wire/protocol.ts';
import type { Gateway } from './gateway.ts';

/** The door for a local sandbox. Being able to reach the socket is the credential. */
export function createSocketDoor(gateway: Gateway): Server {
  return Object.assign(
    createServer((socket) => void gateway.accept(socket)),
    { maxConnections: MAX_TUNNELS },
  );
}
