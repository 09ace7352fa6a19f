// Carries bytes between the command's connections and the run's Unix sockets, as socat does in the other sandboxes.
import { once } from 'node:events';
import { connect, createServer, Socket } from 'node:net';
import type { Loopback } from './loopback.ts';

const streamOf = (fd: number): Socket => new Socket({ fd, allowHalfOpen: true }).setNoDelay();

export function relayToSocket(fd: number, path: string): void {
  join(streamOf(fd), connect({ path, allowHalfOpen: true }));
}

/** Offers one of the command's ports on a Unix socket, where the runner connects for `--publish`. */
export async function publish(port: number, path: string, loopback: Loopback): Promise<void> {
  const server = createServer({ allowHalfOpen: true }, (client) => {
    try {
      join(client, streamOf(loopback.dial(port)));
    } catch {
      // Nothing listens there yet.
      client.destroy();
    }
  });
  await once(server.listen(path), 'listening');
}

/** Either side may stop sending and go on reading. */
function join(a: Socket, b: Socket): void {
  a.on('error', () => b.destroy()).pipe(b);
  b.on('error', () => a.destroy()).pipe(a);
}
