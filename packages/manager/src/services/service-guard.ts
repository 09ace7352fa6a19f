import { lookup } from 'node:dns/promises';
import { BlockList, isIPv6 } from 'node:net';
import { networkInterfaces } from 'node:os';
import type { Service } from '@llm-proxy/audit';
import { UsageError } from '@llm-proxy/base';

export type Resolver = (host: string) => Promise<string[]>;

export interface Machine {
  resolve: Resolver;
  ownAddresses: () => string[];
}

export const THIS_MACHINE: Machine = {
  resolve: async (host) => (await lookup(host, { all: true })).map(({ address }) => address),
  ownAddresses: () => Object.values(networkInterfaces()).flatMap((all = []) => all.map(({ address }) => address)),
};

const bare = (host: string): string => host.replace(/^\[|\]$/g, '').replace(/\.$/, '');
const familyOf = (address: string): 'ipv4' | 'ipv6' => (isIPv6(address) ? 'ipv6' : 'ipv4');

/**
 * The addresses to dial for a service. The run's own upstream is refused under any name, since calls to it would
 * pass no check and be in no bill.
 */
export async function addressesOf(service: Service, upstream: URL | undefined, machine: Machine): Promise<string[]> {
  const upstreamPort = upstream && Number(upstream.port || (upstream.protocol === 'https:' ? 443 : 80));
  const refusal = new UsageError(
    `--forward names the run's own upstream, ${service.host}:${service.hostPort}, which the agent could then call unchecked. Leave it out.`,
  );
  const onItsPort = upstream !== undefined && upstreamPort === service.hostPort;
  if (onItsPort && bare(upstream.hostname) === bare(service.host)) throw refusal;
  const addresses = await machine.resolve(bare(service.host));
  if (!onItsPort) return addresses;

  // A name that only a proxy can resolve is not one that we could dial either.
  const upstreams = await machine.resolve(bare(upstream.hostname)).catch(() => []);
  const local = listOf([...machine.ownAddresses(), '0.0.0.0', '::', '::1']);
  local.addSubnet('127.0.0.0', 8);
  // A server of this machine usually listens on all its addresses.
  const forbidden = upstreams.some((address) => isIn(local, address))
    ? [local, listOf(upstreams)]
    : [listOf(upstreams)];
  if (addresses.some((address) => forbidden.some((list) => isIn(list, address)))) throw refusal;
  return addresses;
}

const isIn = (list: BlockList, address: string): boolean => list.check(address, familyOf(address));

function listOf(addresses: string[]): BlockList {
  const list = new BlockList();
  for (const address of addresses) list.addAddress(address, familyOf(address));
  return list;
}
