// Keeps --forward from reaching the run's own upstream, where the agent's calls would be neither checked nor billed.
import { lookup } from 'node:dns/promises';
import { BlockList, isIPv6 } from 'node:net';
import { networkInterfaces } from 'node:os';
import type { Service } from '@llm-proxy/audit';
import { UsageError } from '@llm-proxy/base';

/** What the check asks of the host's network. */
export interface HostNetwork {
  resolve: (name: string) => Promise<string[]>;
  ownAddresses: () => string[];
}

export const HOST_NETWORK: HostNetwork = {
  resolve: async (name) => {
    const answers = await lookup(name, { all: true });
    return answers.map(({ address }) => address);
  },
  ownAddresses: () => Object.values(networkInterfaces()).flatMap((all = []) => all.map(({ address }) => address)),
};

/** Without the brackets of an IPv6 address, or the last dot of a DNS name. */
const bare = (host: string): string => host.replace(/^\[|\]$/g, '').replace(/\.$/, '');
const familyOf = (address: string): 'ipv4' | 'ipv6' => (isIPv6(address) ? 'ipv6' : 'ipv4');

const portOf = (url: URL): number => Number(url.port || (url.protocol === 'https:' ? 443 : 80));

/** The addresses to dial for a service. Throws if the service is the upstream, under whatever name. */
export async function addressesOf(
  service: Service,
  upstream: URL | undefined,
  network: HostNetwork,
): Promise<string[]> {
  const refusal = new UsageError(
    `--forward names the run's own upstream, ${service.host}:${service.hostPort}, which the agent could then call unchecked. Leave it out.`,
  );
  const onItsPort = upstream !== undefined && portOf(upstream) === service.hostPort;
  if (onItsPort && bare(upstream.hostname) === bare(service.host)) throw refusal;
  const addresses = await network.resolve(bare(service.host));
  if (!onItsPort) return addresses;

  // The upstream's name may be known only to an HTTP proxy. Then a service cannot be dialled by it either.
  const upstreamAddresses = await network.resolve(bare(upstream.hostname)).catch(() => []);
  const local = listOf([...network.ownAddresses(), '0.0.0.0', '::', '::1']);
  local.addSubnet('127.0.0.0', 8);
  const forbidden = [listOf(upstreamAddresses)];
  // An upstream on this host usually listens on all of the host's addresses.
  const upstreamIsLocal = upstreamAddresses.some((address) => isIn(local, address));
  if (upstreamIsLocal) forbidden.push(local);
  const isForbidden = (address: string): boolean => forbidden.some((list) => isIn(list, address));
  if (addresses.some(isForbidden)) throw refusal;
  return addresses;
}

const isIn = (list: BlockList, address: string): boolean => list.check(address, familyOf(address));

function listOf(addresses: string[]): BlockList {
  const list = new BlockList();
  for (const address of addresses) list.addAddress(address, familyOf(address));
  return list;
}
