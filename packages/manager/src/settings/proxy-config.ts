import { resolve } from 'node:path';
import type { RunIdentity, Service } from '@llm-proxy/audit';
import { holdsSecret, MAX_SOCKET_PATH_BYTES, quoted, setting, SHORTEST_SECRET, UsageError } from '@llm-proxy/base';
import type { ProxySettings } from '@llm-proxy/host';
import type { RuleSet } from '@llm-proxy/tunnel';
import { PROXY_OPTIONS } from '../options/declared.ts';
import type { ProxyOptions } from '../options/library-types.ts';
import { DEMO } from '../options/proxy-values.ts';
import type { Sources } from '../options/sources.ts';
import type { Egress } from './egress-rules.ts';
import { chooseKeySource, keyFilesOf, namesKey, obtainKey } from './key.ts';
import { limitsOf } from './limits.ts';
import { resolveOtel, type OtelSettings } from './otel.ts';
import { distinctServices, refusePortClash } from './services.ts';
import { MISSPELT_DEMO, resolveUpstream } from './upstream.ts';

const MAX_TAGS = 32;
const FREE = { model: '*', input: 0, output: 0 };
const STDIN_PATH = /^(-|\/dev\/stdin|\/(dev|proc\/self)\/fd\/0)$/;

/** Everything that the proxy's process is told, the key included. */
export interface ProxyConfig {
  settings: ProxySettings;
  stateDir: string;
  /** The folder in which this run counts as the newest. */
  folder?: string;
  keyFiles: string[];
  keyCommandPaths?: string[];
  /** The key came from standard input, where a sandbox could read it again. */
  keyWasOnStdin: boolean;
  configFile?: string;
  egress?: RuleSet;
  services: Service[];
  port?: number;
  socketPath?: string;
  auditLogPath?: string;
  ttlMs: number;
  transcript: boolean;
  otel?: OtelSettings;
}

export async function resolveProxyConfig(
  run: RunIdentity,
  options: ProxyOptions,
  stateDir: string,
  sources: Sources,
  warn: (message: string) => void,
  writable: string[] = [],
): Promise<ProxyConfig> {
  const { env } = sources;
  const values = sources.read(PROXY_OPTIONS, options);
  const { upstream, secrets: inHeaders } = resolveUpstream(options, sources);
  const socketPath = values.socket && checkSocketPath(resolve(values.socket));
  const egress = await resolveEgressIfAsked(values.egress, values.allowHosts, sources, writable);
  const services = distinctServices(values.forwards);
  refusePortClash(values.port, egress !== undefined, services);
  const keySource = chooseKeySource(options, upstream.kind, sources, warn);
  // The demo needs no key, but a key that is set must still be kept from the sandbox.
  const needsKey = upstream.url !== DEMO || namesKey(keySource) || setting(env, 'LITELLM_MASTER_KEY');
  if (!namesKey(keySource) && upstream.url === MISSPELT_DEMO && !setting(env, 'LITELLM_MASTER_KEY'))
    throw new UsageError(`No key was given. For the built-in demo, write --upstream ${DEMO} in lower case.`);
  const tags = [...new Set(values.tags)];
  if (tags.length > MAX_TAGS) throw new UsageError(`A run takes at most ${MAX_TAGS} tags. Leave some --tag out.`);
  const { key, keyCommand, otherSecrets } = needsKey
    ? await obtainKey(keySource, upstream.kind, env, writable)
    : { key: '', otherSecrets: [] };
  const commandPaths = [...(keyCommand?.paths ?? []), ...(egress?.commandPaths ?? [])];
  const config = {
    settings: {
      ...run,
      key,
      keyCommand,
      otherSecrets: [...otherSecrets, ...inHeaders],
      tags,
      upstream,
      allow: {
        fields: values.allowFields,
        headers: values.allowHeaders.map((name) => name.toLowerCase()),
        hostedTools: values.allowHostedTools,
        remoteMedia: values.allowRemoteMedia,
      },
      limits: limitsOf(values),
      prices: upstream.url === DEMO ? [...values.prices, FREE] : values.prices,
    },
    stateDir,
    keyFiles: keyFilesOf(keySource, sources),
    keyCommandPaths: commandPaths.length > 0 ? commandPaths : undefined,
    keyWasOnStdin: STDIN_PATH.test(keySource.keyFile ?? ''),
    configFile: sources.file?.path,
    egress,
    services,
    port: values.port,
    socketPath,
    auditLogPath: values.auditLog && resolve(values.auditLog),
    ttlMs: values.ttl,
    transcript: values.transcript,
    otel: values.otel ? resolveOtel(env) : undefined,
  };
  if (egress && values.egress === sources.file?.path) refuseInlineSecrets(egress, sources);
  refuseKeyInConfigFile(key, sources);
  warnOfShortSecrets(secretsOf(config), warn);
  return config;
}

async function resolveEgressIfAsked(
  rulesPath: string | undefined,
  allowHosts: string[],
  sources: Sources,
  writable: string[],
): Promise<Egress | undefined> {
  if (rulesPath === undefined && allowHosts.length === 0) return undefined;
  const { resolveEgress } = await import('./egress-rules.ts');
  return resolveEgress(rulesPath, allowHosts, sources, writable);
}

/** The values that no sandbox may be given. */
export const secretsOf = (config: ProxyConfig): string[] => [
  config.settings.key,
  ...(config.settings.otherSecrets ?? []),
  ...(config.egress?.rules.flatMap(({ secrets }) => secrets) ?? []),
];

function refuseKeyInConfigFile(key: string, { file }: Sources): void {
  const line = file?.text.split('\n').findIndex((text) => holdsSecret(text, [key])) ?? -1;
  if (file && line !== -1) {
    throw new UsageError(
      `${file.path}, line ${line + 1}: A config file cannot hold the key, since a sandbox may read it. Use key-file or key-env.`,
    );
  }
}

function warnOfShortSecrets(secrets: string[], warn: (message: string) => void): void {
  if (secrets.some((secret) => secret !== '' && secret.length < SHORTEST_SECRET)) {
    warn(
      `A key or injected value of under ${SHORTEST_SECRET} characters cannot be told from ordinary text, so it is not masked. Use a longer one.`,
    );
  }
}

function refuseInlineSecrets({ rules }: RuleSet, { file }: Sources): void {
  const injected = rules.flatMap(({ inject, secrets }) =>
    Object.values(inject).filter((value) => secrets.includes(value)),
  );
  const line = file?.text.split('\n').findIndex((text) => holdsSecret(text, injected)) ?? -1;
  if (line === -1) return;
  throw new UsageError(
    `${file?.path}, line ${line + 1}: A config file cannot hold an injected value, since a sandbox may read it. Write \${VARIABLE}, or use "set" if it is no secret.`,
  );
}

function checkSocketPath(path: string): string {
  if (Buffer.byteLength(path) <= MAX_SOCKET_PATH_BYTES) return path;
  throw new UsageError(
    `The socket path ${quoted(path)} is over the ${MAX_SOCKET_PATH_BYTES} bytes that the kernel takes. Shorten or leave out --socket (SOCKET_PATH).`,
  );
}
