import { createServer, type Server } from 'node:net';
import { MAX_TUNNELS } from '../wire/protocol.ts';
import type { Gateway } from './gateway.ts';

/** The listener for a local sandbox. It asks for no token: whoever can reach the socket may use the gateway. */
export function createSocketListener(gateway: Gateway): Server {
  const server = createServer((socket) => {
    void gateway.accept(socket);
  });
  server.maxConnections = MAX_TUNNELS;
  return server;
}
