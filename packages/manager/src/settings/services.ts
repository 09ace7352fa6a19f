import type { PublishedPort, Service } from '@llm-proxy/audit';
import { UsageError } from '@llm-proxy/base';
import { LLM_PORT } from '@llm-proxy/sandbox';

/** Keeps one service for each port of the sandbox. The last wins, so that a flag beats the config file. */
export const distinctServices = (services: Service[]): Service[] => [
  ...new Map(services.map((service) => [service.port, service])).values(),
];

export function refusePortClash(port: number | undefined, hasEgress: boolean, services: Pick<Service, 'port'>[]): void {
  const bridge = port ?? LLM_PORT;
  const clash = services.find((service) => service.port === bridge || (hasEgress && service.port === bridge + 1));
  if (!clash) return;
  throw new UsageError(
    `--forward wants the sandbox's port ${clash.port}, where ${clash.port === bridge ? 'the bridge' : 'egress'} listens. Move that with --port, or write SANDBOX_PORT:HOST:PORT.`,
  );
}

/** Publishing one of our own ports would hand the run's key, credentials or services to every user of the host. */
export function refusePublishClash(
  published: PublishedPort[],
  bridgePort: number | undefined,
  hasEgress: boolean,
  services: Pick<Service, 'port'>[],
): void {
  const bridge = bridgePort ?? LLM_PORT;
  for (const { port } of published) {
    if (port === bridge || (hasEgress && port === bridge + 1))
      throw new UsageError(
        `--publish names the sandbox's port ${port}, where ${port === bridge ? 'the bridge' : 'egress'} listens. Move that with --port.`,
      );
    if (services.some((service) => service.port === port))
      throw new UsageError(`--publish and --forward both name the sandbox's port ${port}. Change one.`);
  }
}
