import type { Socket } from 'node:net';

/** Either direction can end while the other goes on. `pipe` slows a fast sender down, so little is buffered here. */
export async function pipeBothWays(client: Socket, server: Socket): Promise<void> {
  const carry = (from: Socket, to: Socket): Promise<void> =>
    new Promise((resolve) => {
      from.pipe(to);
      from.on('close', () => {
        // After a clean end the other side still has bytes to deliver. After a cut it must not wait for more.
        if (from.readableEnded && from.writableFinished) to.destroySoon();
        else to.destroy();
        resolve();
      });
    });
  await Promise.all([carry(client, server), carry(server, client)]);
}
