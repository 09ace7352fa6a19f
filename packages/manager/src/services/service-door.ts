import { once } from 'node:events';
import { connect, createServer, type Server, type Socket } from 'node:net';
import { FloodGate, type ForwardEntry, type Recorder, type Service } from '@llm-proxy/audit';
import { describeError } from '@llm-proxy/base';

export const MAX_CONNECTIONS = 256;
const CONNECT_TIMEOUT_MS = 10_000;

/** One service's socket. Each connection is recorded, dialled and joined, with no look at what it carries. */
export class ServiceDoor {
  readonly server: Server;
  private readonly refusals: FloodGate;
  private readonly open = new Map<Socket, Promise<void>>();

  constructor(
    private readonly service: Service,
    private readonly log: Recorder,
    private readonly findAddresses: () => Promise<string[]>,
    private readonly nextId: () => number,
  ) {
    this.refusals = new FloodGate(log);
    this.server = createServer({ allowHalfOpen: true }, (client) => {
      const served = this.serve(client.on('error', () => {})).finally(() => this.open.delete(client));
      this.open.set(client, served);
    });
    this.server.maxConnections = MAX_CONNECTIONS;
    this.server.on('drop', () => this.refusals.refuse({ type: 'refusal', status: 503, code: 'forward_busy' }));
  }

  /** Cuts what is still open, and returns when all is on record. */
  async close(): Promise<void> {
    this.server.close();
    for (const client of this.open.keys()) client.destroy();
    await Promise.all(this.open.values());
    this.refusals.flush();
  }

  private async serve(client: Socket): Promise<void> {
    const connection = { ...this.service, connectionId: this.nextId() };
    const began = performance.now();
    try {
      this.log.append({ type: 'forward_open', ...connection });
    } catch {
      this.refusals.refuse({ type: 'refusal', status: 503, code: 'audit_unavailable' });
      return void client.destroy();
    }

    let ending: Pick<ForwardEntry, 'bytes' | 'bytesSent' | 'error'>;
    try {
      const onward = await this.dial(client);
      await join(client, onward);
      ending = { bytes: onward.bytesRead, bytesSent: onward.bytesWritten };
    } catch (error) {
      client.destroy();
      ending = { bytes: 0, bytesSent: 0, error: describeError(error) };
    }
    try {
      this.log.append({ type: 'forward', ...connection, ...ending, durationMs: Math.round(performance.now() - began) });
    } catch {
      // Its opening is on record, and no other connection is made until the log takes records again.
    }
  }

  /** Tries the checked addresses in turn, so that `localhost` finds a service on either family. */
  private async dial(client: Socket): Promise<Socket> {
    const failures: unknown[] = [];
    for (const host of await this.findAddresses()) {
      if (client.destroyed) throw new Error('the client left first');
      const onward = connect({
        host,
        port: this.service.hostPort,
        allowHalfOpen: true,
        noDelay: true,
        keepAlive: true,
      });
      const giveUp = (cause: string) => (): void => void onward.destroy(new Error(cause));
      const [timer, left] = [
        setTimeout(giveUp('no answer in 10 s'), CONNECT_TIMEOUT_MS),
        giveUp('the client left first'),
      ];
      client.on('close', left);
      try {
        await once(onward, 'connect');
        return onward.on('error', () => {});
      } catch (error) {
        failures.push(error);
      } finally {
        clearTimeout(timer);
        client.off('close', left);
      }
    }
    throw failures.at(-1);
  }
}

/** Each side's end is passed on by itself, and `pipe` holds a fast side to the pace of a slow one. */
async function join(client: Socket, onward: Socket): Promise<void> {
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
  await Promise.all([carry(client, onward), carry(onward, client)]);
}
