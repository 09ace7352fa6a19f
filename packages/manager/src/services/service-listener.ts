import { once } from 'node:events';
import { connect, createServer, type Server, type Socket } from 'node:net';
import { RefusalThrottle, type ForwardEntry, type Recorder, type Service } from '@llm-proxy/audit';
import { describeError } from '@llm-proxy/base';
import { pipeBothWays } from './pipe-both-ways.ts';

export const MAX_CONNECTIONS = 256;
const CONNECT_TIMEOUT_MS = 10_000;

/** One service's socket. Each connection is logged and then piped to the service. Its bytes are not inspected. */
export class ServiceListener {
  readonly server: Server;
  private readonly refusals: RefusalThrottle;
  private readonly open = new Map<Socket, Promise<void>>();

  constructor(
    private readonly service: Service,
    private readonly log: Recorder,
    private readonly findAddresses: () => Promise<string[]>,
    private readonly nextId: () => number,
  ) {
    this.refusals = new RefusalThrottle(log);
    this.server = createServer({ allowHalfOpen: true }, (client) => {
      client.on('error', () => {});
      const served = this.serve(client).finally(() => this.open.delete(client));
      this.open.set(client, served);
    });
    this.server.maxConnections = MAX_CONNECTIONS;
    this.server.on('drop', () => this.refusals.refuse({ type: 'refusal', status: 503, code: 'forward_busy' }));
  }

  /** Cuts the connections that are still open, and returns when the end of each is in the log. */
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
      client.destroy();
      return;
    }

    let ending: Pick<ForwardEntry, 'bytes' | 'bytesSent' | 'error'>;
    try {
      const serviceSocket = await this.dial(client);
      await pipeBothWays(client, serviceSocket);
      ending = { bytes: serviceSocket.bytesRead, bytesSent: serviceSocket.bytesWritten };
    } catch (error) {
      client.destroy();
      ending = { bytes: 0, bytesSent: 0, error: describeError(error) };
    }
    try {
      this.log.append({ type: 'forward', ...connection, ...ending, durationMs: Math.round(performance.now() - began) });
    } catch {
      // The connection's opening is in the log, and no new connection is made until the log can be written again.
    }
  }

  /** Tries the checked addresses in turn, so that `localhost` finds a service on either family. */
  private async dial(client: Socket): Promise<Socket> {
    const failures: unknown[] = [];
    for (const host of await this.findAddresses()) {
      if (client.destroyed) throw new Error('the client left first');
      const serviceSocket = connect({
        host,
        port: this.service.hostPort,
        allowHalfOpen: true,
        noDelay: true,
        keepAlive: true,
      });
      const timer = setTimeout(() => serviceSocket.destroy(new Error('no answer in 10 s')), CONNECT_TIMEOUT_MS);
      const onClientClose = (): void => {
        serviceSocket.destroy(new Error('the client left first'));
      };
      client.on('close', onClientClose);
      try {
        await once(serviceSocket, 'connect');
        return serviceSocket.on('error', () => {});
      } catch (error) {
        failures.push(error);
      } finally {
        clearTimeout(timer);
        client.off('close', onClientClose);
      }
    }
    throw failures.at(-1);
  }
}
