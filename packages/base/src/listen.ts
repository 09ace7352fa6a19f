import { once } from 'node:events';
import type { AddressInfo, ListenOptions, Server } from 'node:net';

/** Resolves with the port, or 0 for a Unix socket, once the server accepts connections. */
export async function listen(server: Server, options: ListenOptions): Promise<number> {
  // A cluster worker would otherwise hand the socket to its primary.
  server.listen({ backlog: 1024, exclusive: true, ...options });
  await once(server, 'listening');
  // A failed accept, as when descriptors run out, must not end the process.
  server.on('error', () => {});
  return (server.address() as AddressInfo).port ?? 0;
}
