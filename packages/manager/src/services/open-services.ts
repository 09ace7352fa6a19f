// Loaded only with --forward.
import type { Recorder, Service } from '@llm-proxy/audit';
import { errorCode, listenPrivately } from '@llm-proxy/base';
import type { ServiceState } from '../state/run-store.ts';
import { serviceSocket } from '../state/runtime-dir.ts';
import { ServiceDoor } from './service-door.ts';
import { addressesOf, THIS_MACHINE } from './service-guard.ts';

/** A socket for each service, inside the run's host, which writes to the run's log. */
export async function openServices(
  services: Service[],
  upstream: URL | undefined,
  log: Recorder,
  runtimeDir: string,
): Promise<{ state: ServiceState[]; close: () => Promise<unknown> }> {
  const doors: ServiceDoor[] = [];
  const state: ServiceState[] = [];
  let connections = 0;
  for (const service of services) {
    // Checked now, and again for each connection, since a name can move. A service may start after the run does.
    const findAddresses = (): Promise<string[]> => addressesOf(service, upstream, THIS_MACHINE);
    await findAddresses().catch((error: unknown) => errorCode(error) === 'usage' && Promise.reject(error));
    const door = new ServiceDoor(service, log, findAddresses, () => ++connections);
    const socketPath = serviceSocket(runtimeDir, service.port);
    await listenPrivately(door.server, socketPath);
    doors.push(door);
    state.push({ port: service.port, socketPath });
  }
  return { state, close: () => Promise.all(doors.map((door) => door.close())) };
}
