// Sets up the relay in a remote container: reads the token, makes tools trust the gateway's CA, and starts listening.
// "Upstream proxy" is the relay's name in the library's interface.
import type { Agent } from 'node:http';
import { join, resolve } from 'node:path';
import {
  attempt,
  agentFor,
  describeError,
  homeOf,
  parseDuration,
  parseProxyUrl,
  parseWhole,
  protectMemory,
  quoted,
  say,
  setting,
  type Environment,
} from '@llm-proxy/base';
import { CA_PATH, HOSTS_PATH, KEEPALIVE_MS, WEBSOCKET_PATH } from '../wire/protocol.ts';
import { extraBundles, fetchCa, fetchText, findSystemBundle, writeBundle, writeToolSettings } from './ca-bundle.ts';
import { isListed, ownNoProxy, readContainer } from './no-proxy.ts';
import { LOOPBACK, proxyEnv } from './proxy-env.ts';
import { startRelay } from './relay.ts';
import { TokenFile } from './token-file.ts';

export interface UpstreamProxyOptions {
  /** Where variables are looked up. Default: `process.env`. */
  env?: Readonly<Record<string, string | undefined>>;
  /** Default: `CCR_SESSION_ID`. */
  sessionId?: string;
  /** The gateway. Default: `ANTHROPIC_BASE_URL`. */
  baseUrl?: string;
  /** Deleted once the relay runs. Default: `/run/ccr/session_token`. */
  tokenPath?: string;
  /** Default: `~/.ccr/ca-bundle.crt`. */
  caBundlePath?: string;
  /** Default: `SSL_CERT_FILE`, or the system's own. */
  systemBundlePath?: string;
  /** Replaces the default list, but for loopback. */
  noProxy?: string[];
  /** An HTTP CONNECT proxy on the way to the gateway. Default: this process's `HTTPS_PROXY`, unless `NO_PROXY` says no. */
  outerProxy?: string;
  /** Default: a free one. */
  port?: number | string;
  /** Seconds, or text such as `500ms`. Default: 30. */
  keepalive?: number | string;
  /** Default: a line on standard error. */
  onWarning?: (message: string) => void;
}

export type UpstreamProxy =
  { enabled: false } | { enabled: true; port: number; caBundlePath: string; stop: () => void };

/** The variables of this process's relay. `getUpstreamProxyEnv` takes no argument, so they are kept here. */
let relayVariables: Record<string, string> | undefined;

const isOn = (env: Environment, name: string): boolean => /^(1|true|yes|on)$/i.test(setting(env, name) ?? '');

/** Starts the relay if `CLAUDE_CODE_REMOTE` and `CCR_UPSTREAM_PROXY_ENABLED` are both true. It never rejects. */
export async function initUpstreamProxy(options: UpstreamProxyOptions = {}): Promise<UpstreamProxy> {
  const env = options.env ?? process.env;
  return isOn(env, 'CLAUDE_CODE_REMOTE') && isOn(env, 'CCR_UPSTREAM_PROXY_ENABLED')
    ? startUpstreamProxy(options)
    : { enabled: false };
}

/** The variables to give a child. Without a relay of its own, a process passes on those of its parent's. */
export function getUpstreamProxyEnv(): Record<string, string> {
  if (relayVariables) return { ...relayVariables };
  if (!process.env.HTTPS_PROXY || !process.env.SSL_CERT_FILE) return {};
  const names = [...Object.keys(proxyEnv(0, '', [])), 'WGETRC', 'APT_CONFIG'];
  return Object.fromEntries(
    names.flatMap((name) => (process.env[name] === undefined ? [] : [[name, process.env[name]]])),
  );
}

export async function startUpstreamProxy(options: UpstreamProxyOptions): Promise<UpstreamProxy> {
  const warn = options.onWarning ?? ((message) => say('llm-proxy-tunnel', message));
  try {
    return await setUpRelay(options, options.env ?? process.env, warn);
  } catch (error) {
    warn(`Going on without the tunnel. ${describeError(error)}`);
    return { enabled: false };
  }
}

async function setUpRelay(
  options: UpstreamProxyOptions,
  env: Environment,
  warn: (message: string) => void,
): Promise<UpstreamProxy> {
  const { tokenPath = '/run/ccr/session_token' } = options;
  const tokenFile = new TokenFile(tokenPath);
  protectMemory();

  const sessionId = options.sessionId?.trim() || setting(env, 'CCR_SESSION_ID');
  if (!sessionId) throw new Error('No session was named. Set CCR_SESSION_ID, or pass --session-id.');
  const base = gatewayBase(options.baseUrl?.trim() ?? setting(env, 'ANTHROPIC_BASE_URL') ?? '');
  const outerProxy = options.outerProxy === undefined ? undefined : parseProxyUrl(options.outerProxy, '--outer-proxy');
  const keepaliveMs = options.keepalive === undefined ? KEEPALIVE_MS : parseDuration(options.keepalive, '--keepalive');
  const port = parseWhole(options.port ?? 0, '--port', 0, 65535);
  const agent = agentFor(new URL(base), {}, outerProxy);

  const caBundlePath = resolve(options.caBundlePath ?? join(homeOf(env), '.ccr/ca-bundle.crt'));
  const [ca, { direct, npmCaFile }, hostsWithRules] = await Promise.all([
    attempt('no_ca', `fetch the CA from ${base}`, 'Check ANTHROPIC_BASE_URL or --base-url.', () =>
      fetchCa(new URL(base + CA_PATH), agent),
    ),
    readContainer(env, options.noProxy),
    fetchHostsWithRules(base, agent, tokenFile.current),
  ]);
  const toolSettings = await attempt(
    'unwritable',
    `write ${quoted(caBundlePath)}`,
    'Choose another --ca-bundle-path.',
    () => writeTrustFiles(caBundlePath, ca, options.systemBundlePath, npmCaFile, env),
  );

  const own = ownNoProxy(env);
  warnOfBypassedRules(hostsWithRules, [...direct, ...own], warn);
  // A host in NO_PROXY would also bypass the container's own proxy. So if there is such a proxy, the direct hosts stay
  // out of NO_PROXY, and the relay passes their connections on to that proxy.
  const containerProxy = outerProxy ?? proxyOf(env);
  const noProxy = [...new Set([...(containerProxy ? LOOPBACK : direct), ...own])];

  const relay = await attempt(
    'no_relay',
    'listen on 127.0.0.1',
    'Leave out --port, and check that loopback is up.',
    () =>
      startRelay({
        url: new URL(base + WEBSOCKET_PATH),
        agent,
        sessionId,
        keepaliveMs,
        port,
        warn,
        tokenFile,
        outerProxyFor: ({ host }) => (isListed(direct, host) ? containerProxy : undefined),
      }),
  );
  // The token file is deleted last, so that a restart after any failure above finds the token again.
  try {
    tokenFile.deleteAndWatch();
  } catch (error) {
    relay.stop();
    throw new Error(
      `Cannot delete the token file ${quoted(tokenPath)}: ${describeError(error)}. Make its folder writable.`,
      { cause: error },
    );
  }

  const variables = { ...proxyEnv(relay.port, caBundlePath, noProxy), ...toolSettings };
  relayVariables = variables;
  const stop = (): void => {
    relay.stop();
    tokenFile.stop();
    if (relayVariables === variables) relayVariables = undefined;
  };
  return { enabled: true, port: relay.port, caBundlePath, stop };
}

/** Writes the CA bundle and the settings files that name it. Returns the variables that name those files. */
function writeTrustFiles(
  caBundlePath: string,
  ca: string,
  systemBundlePath: string | undefined,
  npmCaFile: string | undefined,
  env: Environment,
): Record<string, string> {
  const system = systemBundlePath ?? findSystemBundle(env, caBundlePath);
  const npm = npmCaFile === caBundlePath ? undefined : npmCaFile;
  writeBundle(caBundlePath, [system, ...extraBundles(env, caBundlePath), npm], ca);
  return writeToolSettings(caBundlePath, env);
}

function warnOfBypassedRules(hostsWithRules: string[], direct: string[], warn: (message: string) => void): void {
  const bypassed = hostsWithRules.filter((host) => isListed(direct, host));
  if (bypassed.length === 0) return;
  warn(
    `The gateway's rule for ${bypassed.join(', ')} will not be used, since that is reached directly. Give --direct, and NO_PROXY, without it.`,
  );
}

function proxyOf(env: Environment): URL | undefined {
  const given = setting(env, 'https_proxy') ?? setting(env, 'HTTPS_PROXY');
  return given === undefined ? undefined : parseProxyUrl(given, 'HTTPS_PROXY');
}

/** The list is needed only for a warning, so a failure to fetch it is ignored. */
async function fetchHostsWithRules(base: string, agent: Agent, token: string): Promise<string[]> {
  try {
    const text = await fetchText(new URL(base + HOSTS_PATH), agent, { authorization: `Bearer ${token}` });
    return (JSON.parse(text) as unknown[]).map(String);
  } catch {
    return [];
  }
}

function gatewayBase(text: string): string {
  if (/^https?:\/\/[^\s@?#]+$/i.test(text) && URL.canParse(text)) return new URL(text).href.replace(/\/+$/, '');
  throw new Error(
    "The gateway's URL is missing or is not a plain http(s) URL. Set ANTHROPIC_BASE_URL, or pass --base-url.",
  );
}
