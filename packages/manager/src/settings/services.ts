import type { Service } from '@llm-proxy/audit';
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
