// Loaded only with --publish. The way in is: the host's loopback -> this process -> a Unix socket that the shim makes
// -> socat -> the server in the sandbox.
import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import type { PublishedPort } from '@llm-proxy/audit';
import { attempt, listen } from '@llm-proxy/base';
import { removeTree } from '@llm-proxy/workspace';
import type { RemoteLog } from '../proxy-process/control.ts';
import { PortListener } from './port-listener.ts';

export interface OpenPublished {
  /** The folder in which the shim makes PORT.sock for each port. The sandbox can write there. */
  folder: string;
  close: () => Promise<void>;
}

export async function openPublished(
  ports: PublishedPort[],
  runtimeDir: string,
  log: RemoteLog,
): Promise<OpenPublished> {
  const folder = mkdtempSync(join(runtimeDir, 'publish-'));
  let connections = 0;
  const listeners = ports.map(
    (port) => new PortListener(port, join(folder, `${port.port}.sock`), log, () => ++connections),
  );
  const close = async (): Promise<void> => {
    await Promise.all(listeners.map((listener) => listener.close()));
    removeTree(folder);
  };
  try {
    for (const { server, published } of listeners) {
      const { port, hostPort } = published;
      const cure = `Choose another port on the host: --publish HOST_PORT:${port}.`;
      await attempt('port_unusable', `listen on 127.0.0.1:${hostPort}`, cure, () =>
        listen(server, { host: '127.0.0.1', port: hostPort }),
      );
    }
  } catch (error) {
    await close();
    throw error;
  }
  return { folder, close };
}
