import type { Agent as HttpAgent } from 'node:http';
import { Agent, type RequestOptions } from 'node:https';
import { isIP, type LookupFunction } from 'node:net';
import { checkServerIdentity } from 'node:tls';
import { agentFor, describeError, Keyring, SecretMask, type KeyVerdict, type Renewed } from '@llm-proxy/base';
import { credentialsIn, withOutput } from '../rules/credentials.ts';
import type { Rule } from '../rules/rule.ts';
import { Denial, type Target } from '../wire/connect-head.ts';
import type { Destination } from './address-guard.ts';
import { pathMatcher } from './path-matcher.ts';

/** Shorter than servers keep an idle connection, so that we do not race their closing it. */
const KEEP_ALIVE = { keepAlive: true, timeout: 4000 };

/** The headers that a rule adds to one request. */
export interface Added {
  headers: Record<string, string>;
  /** Present where a command gives some of them. It takes a reply's verdict, and gives new headers if it has any. */
  renew?: (verdict: KeyVerdict) => Promise<Added | undefined>;
}

const noCredential = (error: unknown): never => {
  throw new Denial(502, 'credential_failed', describeError(error));
};

/** A rule, ready for use. */
export class Route {
  /** All that it has injected. */
  readonly secrets: string[];
  readonly mask: SecretMask;
  readonly allowsPath: (path: string) => boolean;
  private readonly agent: Agent;
  private proxyAgent: HttpAgent | undefined;
  private readonly keyrings: [header: string, Keyring][];

  constructor(
    readonly rule: Rule,
    onRenewal: (renewed: Renewed) => void,
  ) {
    this.secrets = [...rule.secrets];
    this.mask = new SecretMask(rule.secrets);
    this.allowsPath = pathMatcher(rule.paths);
    this.agent = new Agent({ ...KEEP_ALIVE, ...(rule.ca && { ca: rule.ca }) });
    this.keyrings = Object.entries(rule.renewals ?? {}).map(([header, renewal]) => {
      const onKey = (key: string): void => {
        const secrets = [key, ...credentialsIn(withOutput(rule.inject[header] ?? '', key))];
        this.secrets.push(...secrets);
        this.mask.add(secrets);
      };
      return [header, new Keyring(renewal, { onKey, onRenewal })];
    });
  }

  async added(): Promise<Added> {
    return this.withKeys(await Promise.all(this.keyrings.map(async ([, keys]) => keys.current())).catch(noCredential));
  }

  private withKeys(outputs: string[]): Added {
    const { set, inject } = this.rule;
    const headers = { ...set, ...inject };
    this.keyrings.forEach(([name], at) => (headers[name] = withOutput(inject[name] ?? '', outputs[at] ?? '')));
    // The agent can draw a 401 from such a host at will, so a renewal is never said to have helped.
    const renew = async (verdict: KeyVerdict): Promise<Added | undefined> => {
      const asked = this.keyrings.map(([, keys], at) => keys.afterReply(outputs[at] ?? '', verdict));
      const renewed = await Promise.all(asked).catch(noCredential);
      return renewed.some(Boolean) ? this.withKeys(outputs.map((old, at) => renewed[at] ?? old)) : undefined;
    };
    return { headers, renew: outputs.length > 0 ? renew : undefined };
  }

  close(): void {
    this.agent.destroy();
    this.proxyAgent?.destroy();
    for (const [, keys] of this.keyrings) keys.close();
  }

  /** Dials only the addresses that were checked, and accepts only a certificate for the CONNECT target. */
  dialling({ host }: Target, { addresses, port, proxy }: Destination): RequestOptions {
    if (proxy) {
      this.proxyAgent ??= agentFor(new URL('https://any'), KEEP_ALIVE, proxy);
      return { agent: this.proxyAgent, host, port, ca: this.rule.ca, rejectUnauthorized: true };
    }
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
