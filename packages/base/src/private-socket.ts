import { existsSync, lstatSync, rmSync } from 'node:fs';
import { connect, type Server } from 'node:net';
import { listen } from './listen.ts';
import { errorCode } from './user-error.ts';

/** What `sockaddr_un` holds. Node would silently cut a longer path short. */
export const MAX_SOCKET_PATH_BYTES = process.platform === 'linux' ? 107 : 103;

/** Removes a socket only if nothing listens on it. */
export async function removeStaleSocket(path: string): Promise<void> {
  if (!existsSync(path) || !lstatSync(path).isSocket()) return;
  const stale = await new Promise<boolean>((resolve) => {
    const probe = connect(path, () => {
      probe.destroy();
      resolve(false);
    });
    probe.on('error', (error) => resolve(errorCode(error) === 'ECONNREFUSED'));
  });
  if (stale) rmSync(path, { force: true });
}

/** Listens on a socket that only its owner can reach, from its first moment: there is no window before a chmod. */
export async function listenPrivately(server: Server, path: string): Promise<void> {
  if (Buffer.byteLength(path) > MAX_SOCKET_PATH_BYTES)
    throw new Error(`the path is over ${MAX_SOCKET_PATH_BYTES} bytes`);
  await removeStaleSocket(path);
  const umask = process.umask(0o177);
  try {
    await listen(server, { path });
  } catch (error) {
    throw errorCode(error) === 'EADDRINUSE' ? new Error('another program listens there, or it is a file') : error;
  } finally {
    process.umask(umask);
  }
}
