import type { LookupAddress } from 'node:dns';
import { lookup } from 'node:dns/promises';
import { authorityOf, describeError, isLocalName, proxyFor } from '@llm-proxy/base';
import ipaddr from 'ipaddr.js';
import type { Rule } from '../rules/rule.ts';
import { Denial, type Target } from '../wire/connect-head.ts';

const GLOBAL_IPV6 = ipaddr.parseCIDR('2000::/3');

export type Resolver = (host: string) => Promise<LookupAddress[]>;

export const systemResolver: Resolver = (host) => lookup(host, { all: true });

/** The company's proxy for a target, if there is one. */
export type ProxyChooser = (target: Target) => URL | undefined;

export const systemProxy: ProxyChooser = (target) => proxyFor(new URL(`https://${authorityOf(target)}`));

export interface Destination {
  /** These are what is dialled. The name is not resolved again, when it could answer differently. */
  addresses: LookupAddress[];
  port: number;
  /** Is asked for the name in their place, and resolves it by itself. */
  proxy?: URL;
}

function isPublic(address: string): boolean {
  if (!ipaddr.isValid(address)) return false;
  const parsed = ipaddr.process(address);
  return parsed.range() === 'unicast' && (parsed.kind() === 'ipv4' || parsed.match(GLOBAL_IPV6));
}

export async function findDestination(
  rule: Rule,
  target: Target,
  resolve: Resolver,
  chooseProxy: ProxyChooser = () => undefined,
): Promise<Destination> {
  const { host, port } = rule.connectTo ?? target;
  const proxy = rule.connectTo ? undefined : chooseProxy(target);
  const addresses = await resolve(host).catch((error: unknown) => {
    // Behind a proxy, public names often do not resolve at all.
    if (proxy) return undefined;
    throw new Denial(502, 'unresolved', `${target.host} does not resolve (${describeError(error)}).`);
  });
  const seemsPublic = addresses
    ? addresses.length > 0 && addresses.every(({ address }) => isPublic(address))
    : !isLocalName(host);
  if (!rule.connectTo && !seemsPublic) {
    throw new Denial(
      403,
      'private_address',
      `${target.host} has a loopback, private or link-local address. Only a rule with connectTo reaches one.`,
    );
  }
  return { addresses: addresses ?? [], port, ...(proxy && { proxy }) };
}
