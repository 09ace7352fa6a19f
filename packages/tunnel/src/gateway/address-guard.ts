// Keeps a tunnel from leading to the gateway's own machine or network, as it would if an allowed name resolved there.
import type { LookupAddress } from 'node:dns';
import { lookup } from 'node:dns/promises';
import { authorityOf, describeError, isLocalName, proxyFor } from '@llm-proxy/base';
import ipaddr from 'ipaddr.js';
import type { Rule } from '../rules/rule.ts';
import { Denial, type Target } from '../wire/connect-head.ts';

const GLOBAL_IPV6 = ipaddr.parseCIDR('2000::/3');

export type Resolver = (host: string) => Promise<LookupAddress[]>;

export const systemResolver: Resolver = (host) => lookup(host, { all: true });

/** The outer proxy (HTTPS_PROXY) through which a target is reached, if there is one. */
export type ProxyChooser = (target: Target) => URL | undefined;

export const systemProxy: ProxyChooser = (target) => proxyFor(new URL(`https://${authorityOf(target)}`));

export interface Destination {
  /** The checked addresses to connect to. The name is not resolved again, because DNS could then answer differently. */
  addresses: LookupAddress[];
  port: number;
  /** If set, this outer proxy is given the name and resolves it by itself, and `addresses` is not used. */
  proxy?: URL;
}

function isPublic(address: string): boolean {
  if (!ipaddr.isValid(address)) return false;
  const parsed = ipaddr.process(address);
  return parsed.range() === 'unicast' && (parsed.kind() === 'ipv4' || parsed.match(GLOBAL_IPV6));
}

/** Where to connect for a target. Throws a `Denial` if that is not public, unless the rule's `connectTo` names it. */
export async function findDestination(
  rule: Rule,
  target: Target,
  resolve: Resolver,
  chooseProxy: ProxyChooser = () => undefined,
): Promise<Destination> {
  const { host, port } = rule.connectTo ?? target;
  const proxy = rule.connectTo ? undefined : chooseProxy(target);
  const addresses = await resolve(host).catch((error: unknown) => {
    // Behind an outer proxy, public names often do not resolve at all.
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
