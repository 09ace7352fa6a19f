// Loaded only with --forward.
import type { Recorder, Service } from '@llm-proxy/audit';
import { errorCode, listenPrivately } from '@llm-proxy/base';
import type { ServiceState } from '../state/run-store.ts';
import { serviceSocket } from '../state/runtime-dir.ts';
import { ServiceListener } from './service-listener.ts';
import { addressesOf, HOST_NETWORK } from './service-guard.ts';

export interface OpenServices {
  state: ServiceState[];
  close: () => Promise<unknown>;
}

/** Opens a listener for each service, inside the proxy's process. */
export async function openServices(
  services: Service[],
  upstream: URL | undefined,
  log: Recorder,
  runtimeDir: string,
): Promise<OpenServices> {
  const listeners: ServiceListener[] = [];
  const state: ServiceState[] = [];
  let connections = 0;
  for (const service of services) {
    // The addresses are checked now and for each connection, because DNS can later point the name at the upstream.
    const findAddresses = (): Promise<string[]> => addressesOf(service, upstream, HOST_NETWORK);
    await findAddresses().catch((error: unknown) => {
      // A name that does not resolve yet is no error: the service may start after the run does.
      if (errorCode(error) === 'usage') throw error;
    });
    const listener = new ServiceListener(service, log, findAddresses, () => ++connections);
    const socketPath = serviceSocket(runtimeDir, service.port);
    await listenPrivately(listener.server, socketPath);
    listeners.push(listener);
    state.push({ port: service.port, socketPath });
  }
  return { state, close: () => Promise.all(listeners.map((listener) => listener.close())) };
}
