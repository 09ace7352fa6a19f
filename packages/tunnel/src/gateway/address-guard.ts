import type { LookupAddress } from 'node:dns';
import { lookup } from 'node:dns/promises';
import { describeError } from '@llm-proxy/base';
import ipaddr from 'ipaddr.js';
import type { Rule } from '../rules/rule.ts';
import { Denial, type Target } from '../wire/connect-head.ts';

const GLOBAL_IPV6 = ipaddr.parseCIDR('2000::/3');

export type Resolver = (host: string) => Promise<LookupAddress[]>;

export const systemResolver: Resolver = (host) => lookup(host, { all: true });

export interface Destination {
  /** These are what is dialled. The name is not resolved again, when it could answer differently. */
  addresses: LookupAddress[];
  port: number;
}

function isPublic(address: string): boolean {
  if (!ipaddr.isValid(address)) return false;
  const parsed = ipaddr.process(address);
  return parsed.range() === 'unicast' && (parsed.kind() === 'ipv4' || parsed.match(GLOBAL_IPV6));
}

export async function findDestination(rule: Rule, target: Target, resolve: Resolver): Promise<Destination> {
  const { host, port } = rule.connectTo ?? target;
  const addresses = await resolve(host).catch((error: unknown) => {
    throw new Denial(502, 'unresolved', `${target.host} does not resolve (${describeError(error)}).`);
  });
  if (!rule.connectTo && (addresses.length === 0 || !addresses.every(({ address }) => isPublic(address)))) {
    throw new Denial(
      403,
      'private_address',
      `${target.host} has a loopback, private or link-local address. Only a rule with connectTo reaches one.`,
    );
  }
  return { addresses, port };
}
