import { Agent, type RequestOptions } from 'node:https';
import { isIP, type LookupFunction } from 'node:net';
import { checkServerIdentity } from 'node:tls';
import { SecretMask } from '@llm-proxy/base';
import type { Rule } from '../rules/rule.ts';
import type { Target } from '../wire/connect-head.ts';
import type { Destination } from './address-guard.ts';
import { pathMatcher } from './request-policy.ts';

/** Shorter than servers keep an idle connection, so that we do not race their closing it. */
const IDLE_CONNECTION_MS = 4000;

/** A rule, ready for use. */
export class Route {
  readonly mask: SecretMask;
  readonly allowsPath: (path: string) => boolean;
  readonly agent: Agent;

  constructor(readonly rule: Rule) {
    this.mask = new SecretMask(rule.secrets);
    this.allowsPath = pathMatcher(rule.paths);
    this.agent = new Agent({ keepAlive: true, timeout: IDLE_CONNECTION_MS, ...(rule.ca && { ca: rule.ca }) });
  }

  /** Dials only the addresses that were checked, and accepts only a certificate for the CONNECT target. */
  dialling({ host }: Target, { addresses, port }: Destination): RequestOptions {
    const [first = { address: '', family: 4 }] = addresses;
    const lookup: LookupFunction = (_name, { all }, done) =>
      process.nextTick(() => (all ? done(null, addresses) : done(null, first.address, first.family)));
    return {
      agent: this.agent,
      // Node does not look up an address, so one has to be replaced here.
      host: isIP(host) ? first.address : host,
      servername: isIP(host) ? '' : host,
      port,
      lookup,
      rejectUnauthorized: true,
      // Only where the default would check another name: Node does not reuse the connections of a request that has this.
      ...(isIP(host) !== 0 &&
        host !== first.address && {
          checkServerIdentity: (_name, certificate) => checkServerIdentity(host, certificate),
        }),
    };
  }
}
