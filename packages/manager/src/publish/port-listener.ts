import { once } from 'node:events';
import { closeSync, constants, fstatSync, openSync } from 'node:fs';
import { connect, createServer, type Server, type Socket } from 'node:net';
import { RefusalThrottle, type PublishedPort, type PublishEntry } from '@llm-proxy/audit';
import { describeError } from '@llm-proxy/base';
import type { RemoteLog } from '../proxy-process/control.ts';
import { pipeBothWays } from '../services/pipe-both-ways.ts';

const MAX_CONNECTIONS = 256;
/** Opens a file only to name it, which works for a socket too. */
const O_PATH = 0o10000000;

/** One published port. Each connection is logged and then piped into the sandbox. Its bytes are not inspected. */
export class PortListener {
  readonly server: Server;
  private readonly refusals: RefusalThrottle;
  private readonly open = new Map<Socket, Promise<void>>();
  private lastRefusal: Promise<unknown> | undefined;

  constructor(
    readonly published: PublishedPort,
    private readonly socketPath: string,
    private readonly log: RemoteLog,
    private readonly nextId: () => number,
  ) {
    this.refusals = new RefusalThrottle({
      append: (entry) => {
        if (entry.type === 'refusal') this.lastRefusal = log.append(entry);
        return '';
      },
    });
    this.server = createServer({ allowHalfOpen: true, noDelay: true }, (client) => {
      client.on('error', () => {});
      // A connection counts until its end is logged, so that a page cannot pile records up faster than they are written.
      if (this.open.size >= MAX_CONNECTIONS) {
        this.refusals.refuse({ type: 'refusal', status: 503, code: 'publish_busy' });
        client.destroy();
        return;
      }
      const served = this.serve(client).finally(() => this.open.delete(client));
      this.open.set(client, served);
    });
  }

  /** Cuts the connections that are still open, and returns when the end of each is in the log. */
  async close(): Promise<void> {
    this.server.close();
    for (const client of this.open.keys()) client.destroy();
    await Promise.all(this.open.values());
    this.refusals.flush();
    await this.lastRefusal;
  }

  private async serve(client: Socket): Promise<void> {
    const connection = { ...this.published, connectionId: this.nextId() };
    const began = performance.now();
    const isLogged = await this.log.append({ type: 'publish_open', ...connection });
    if (!isLogged) {
      client.destroy();
      return;
    }

    let ending: Pick<PublishEntry, 'bytes' | 'bytesSent' | 'error'> = { bytes: 0, bytesSent: 0 };
    try {
      const inside = await connectToSandbox(this.socketPath);
      if (client.destroyed) inside.destroy();
      else await pipeBothWays(client, inside);
      ending = { bytes: inside.bytesRead, bytesSent: inside.bytesWritten };
    } catch (error) {
      client.destroy();
      ending.error = describeError(error);
    }
    await this.log.append({
      type: 'publish',
      ...connection,
      ...ending,
      durationMs: Math.round(performance.now() - began),
    });
  }
}

/**
 * The agent could swap the socket for a link to one of the host's, such as Docker's, and its page would then reach that.
 * So the file is opened without following a link, checked, and reached through that descriptor.
 */
async function connectToSandbox(path: string): Promise<Socket> {
  const file = openSync(path, O_PATH | constants.O_NOFOLLOW);
  try {
    if (!fstatSync(file).isSocket()) throw new Error("the sandbox's socket was replaced");
    const socket = connect({ path: `/proc/self/fd/${file}`, allowHalfOpen: true });
    await once(socket, 'connect');
    return socket.on('error', () => {});
  } finally {
    closeSync(file);
  }
}
