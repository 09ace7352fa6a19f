import { unlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import {
  attempt,
  agentFor,
  cleanSecret,
  describeError,
  homeOf,
  parseDuration,
  parseProxyUrl,
  parseWhole,
  protectMemory,
  quoted,
  readTextFile,
  say,
  setting,
  type Environment,
} from '@llm-proxy/base';
import { CA_PATH, KEEPALIVE_MS, WEBSOCKET_PATH } from '../wire/protocol.ts';
import { fetchCa, findSystemBundle, writeBundle } from './ca-bundle.ts';
import { defaultNoProxy } from './no-proxy.ts';
import { proxyEnv } from './proxy-env.ts';
import { startRelay } from './relay.ts';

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
  /** Replaces the whole default list. */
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
let running: Record<string, string> | undefined;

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
  if (running) return { ...running };
  if (!process.env.HTTPS_PROXY || !process.env.SSL_CERT_FILE) return {};
  const names = Object.keys(proxyEnv(0, '', []));
  return Object.fromEntries(
    names.flatMap((name) => (process.env[name] === undefined ? [] : [[name, process.env[name]]])),
  );
}

export async function startUpstreamProxy(options: UpstreamProxyOptions): Promise<UpstreamProxy> {
  const warn = options.onWarning ?? ((message) => say('llm-proxy-tunnel', message));
  try {
    return await bringUp(options, options.env ?? process.env, warn);
  } catch (error) {
    warn(`Going on without the tunnel. ${describeError(error)}`);
    return { enabled: false };
  }
}

async function bringUp(
  options: UpstreamProxyOptions,
  env: Environment,
  warn: (message: string) => void,
): Promise<UpstreamProxy> {
  const { tokenPath = '/run/ccr/session_token' } = options;
  const token = cleanSecret(
    readTextFile(tokenPath, 'the token file', 16 * 1024),
    `The token file ${quoted(tokenPath)}`,
  );
  protectMemory();

  const sessionId = options.sessionId?.trim() || setting(env, 'CCR_SESSION_ID');
  if (!sessionId) throw new Error('No session was named. Set CCR_SESSION_ID, or pass --session-id.');
  const base = gatewayBase(options.baseUrl?.trim() ?? setting(env, 'ANTHROPIC_BASE_URL') ?? '');
  const outerProxy = options.outerProxy === undefined ? undefined : parseProxyUrl(options.outerProxy, '--outer-proxy');
  const keepaliveMs = options.keepalive === undefined ? KEEPALIVE_MS : parseDuration(options.keepalive, '--keepalive');
  const port = parseWhole(options.port ?? 0, '--port', 0, 65535);
  const agent = agentFor(new URL(base), {}, outerProxy);

  const caBundlePath = resolve(options.caBundlePath ?? join(homeOf(env), '.ccr/ca-bundle.crt'));
  const [ca, noProxy] = await Promise.all([
    attempt('no_ca', `fetch the CA from ${base}`, 'Check ANTHROPIC_BASE_URL or --base-url.', () =>
      fetchCa(new URL(base + CA_PATH), agent),
    ),
    options.noProxy ?? defaultNoProxy(env),
  ]);
  await attempt('unwritable', `write ${quoted(caBundlePath)}`, 'Choose another --ca-bundle-path.', () =>
    writeBundle(caBundlePath, options.systemBundlePath ?? findSystemBundle(env, caBundlePath), ca),
  );

  const relay = await attempt(
    'no_relay',
    'listen on 127.0.0.1',
    'Leave out --port, and check that loopback is up.',
    () => startRelay({ url: new URL(base + WEBSOCKET_PATH), agent, sessionId, token, keepaliveMs, port, warn }),
  );
  // Last, so that a restart after any failure above finds the token again.
  try {
    if (tokenPath !== '-') unlinkSync(tokenPath);
  } catch (error) {
    relay.stop();
    throw new Error(
      `Cannot delete the token file ${quoted(tokenPath)}: ${describeError(error)}. Make its folder writable.`,
      { cause: error },
    );
  }

  const variables = (running = proxyEnv(relay.port, caBundlePath, noProxy));
  const stop = (): void => {
    relay.stop();
    if (running === variables) running = undefined;
  };
  return { enabled: true, port: relay.port, caBundlePath, stop };
}

function gatewayBase(text: string): string {
  if (/^https?:\/\/[^\s@?#]+$/i.test(text) && URL.canParse(text)) return new URL(text).href.replace(/\/+$/, '');
  throw new Error(
    "The gateway's URL is missing or is not a plain http(s) URL. Set ANTHROPIC_BASE_URL, or pass --base-url.",
  );
}
