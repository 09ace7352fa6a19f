import type { Agent as HttpAgent } from 'node:http';
import { Agent, type RequestOptions } from 'node:https';
import { isIP, type LookupFunction } from 'node:net';
import { checkServerIdentity } from 'node:tls';
import { agentFor, describeError, Keyring, SecretMask, type KeyVerdict, type RenewalReport } from '@llm-proxy/base';
import { credentialsIn, withOutput } from '../rules/credentials.ts';
import type { Rule } from '../rules/rule.ts';
import { Denial, type Target } from '../wire/connect-head.ts';
import type { Destination } from './address-guard.ts';
import { pathMatcher } from './path-matcher.ts';

/** The timeout is shorter than servers keep an idle connection, so that we do not reuse one as it is being closed. */
const KEEP_ALIVE = { keepAlive: true, timeout: 4000 };

/** The headers that a rule adds to one request. */
export interface AddedHeaders {
  headers: Record<string, string>;
  /** Present if a command prints any of the values. Resolves with new headers if the verdict led to a newer key. */
  renew?: (verdict: KeyVerdict) => Promise<AddedHeaders | undefined>;
}

const throwCredentialFailed = (error: unknown): never => {
  throw new Denial(502, 'credential_failed', describeError(error));
};

/** A rule with the state that serving it needs: its current credentials, their mask, and its open connections. */
export class ActiveRule {
  /** Every credential that the rule injects, or has injected. */
  readonly secrets: string[];
  readonly mask: SecretMask;
  readonly allowsPath: (path: string) => boolean;
  private readonly directAgent: Agent;
  private outerProxyAgent: HttpAgent | undefined;
  /** One for each header whose value a command prints. The keyring alone decides when that command runs again. */
  private readonly keyrings: { header: string; keyring: Keyring }[];

  constructor(
    readonly rule: Rule,
    onRenewal: (report: RenewalReport) => void,
  ) {
    this.secrets = [...rule.secrets];
    this.mask = new SecretMask(rule.secrets);
    this.allowsPath = pathMatcher(rule.paths);
    this.directAgent = new Agent({ ...KEEP_ALIVE, ...(rule.ca && { ca: rule.ca }) });
    this.keyrings = Object.entries(rule.renewals ?? {}).map(([header, renewal]) => {
      const onKey = (key: string): void => this.addSecrets(header, key);
      return { header, keyring: new Keyring(renewal, { onKey, onRenewal }) };
    });
  }

  get hasSecrets(): boolean {
    return this.secrets.length > 0;
  }

  async headersToAdd(): Promise<AddedHeaders> {
    const pendingKeys = this.keyrings.map(async ({ keyring }) => keyring.current());
    const keys = await Promise.all(pendingKeys).catch(throwCredentialFailed);
    return this.headersWithKeys(keys);
  }

  close(): void {
    this.directAgent.destroy();
    this.outerProxyAgent?.destroy();
    for (const { keyring } of this.keyrings) keyring.close();
  }

  /**
   * Accepts only a certificate for the CONNECT target. Connects only to the addresses that were checked, unless an
   * outer proxy resolves the name.
   */
  connectOptions({ host }: Target, { addresses, port, proxy }: Destination): RequestOptions {
    if (proxy) {
      // With a proxy given, agentFor reads only the URL's scheme.
      this.outerProxyAgent ??= agentFor(new URL('https://any'), KEEP_ALIVE, proxy);
      return { agent: this.outerProxyAgent, host, port, ca: this.rule.ca, rejectUnauthorized: true };
    }
    const [first = { address: '', family: 4 }] = addresses;
    const lookup: LookupFunction = (_name, { all }, done) =>
      process.nextTick(() => (all ? done(null, addresses) : done(null, first.address, first.family)));
    const options: RequestOptions = { agent: this.directAgent, port, lookup, rejectUnauthorized: true };
    if (!isIP(host)) return { ...options, host, servername: host };

    // Node does not call `lookup` for an IP address, so the checked address has to replace the target here.
    options.host = first.address;
    options.servername = '';
    // Node would now check the certificate against the wrong address. This is set only when it is needed, because
    // Node does not reuse the connection of a request that has its own check.
    if (host !== first.address)
      options.checkServerIdentity = (_name, certificate) => checkServerIdentity(host, certificate);
    return options;
  }

  private addSecrets(header: string, key: string): void {
    const secrets = [key, ...credentialsIn(this.headerValue(header, key))];
    this.secrets.push(...secrets);
    this.mask.add(secrets);
  }

  private headerValue(header: string, key: string): string {
    return withOutput(this.rule.inject[header] ?? '', key);
  }

  /** `keys` has one key for each keyring, in the same order. */
  private headersWithKeys(keys: string[]): AddedHeaders {
    const headers = { ...this.rule.set, ...this.rule.inject };
    for (const [index, { header }] of this.keyrings.entries()) {
      headers[header] = this.headerValue(header, keys[index] ?? '');
    }
    if (keys.length === 0) return { headers };
    return { headers, renew: (verdict) => this.renew(keys, verdict) };
  }

  /**
   * Unlike the proxy, the gateway never calls `Keyring.confirmRenewal`. The agent can provoke a 401 from an egress
   * host at will, so the pause between renewals must always hold.
   */
  private async renew(sentKeys: string[], verdict: KeyVerdict): Promise<AddedHeaders | undefined> {
    const pendingKeys = this.keyrings.map(({ keyring }, index) => keyring.afterReply(sentKeys[index] ?? '', verdict));
    const newKeys = await Promise.all(pendingKeys).catch(throwCredentialFailed);
    if (!newKeys.some(Boolean)) return undefined;
    return this.headersWithKeys(sentKeys.map((sentKey, index) => newKeys[index] ?? sentKey));
  }
}
