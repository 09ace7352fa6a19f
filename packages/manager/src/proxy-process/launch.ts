import { resolve as resolvePath } from 'node:path';
import {
  debug,
  isAlive,
  isDebugging,
  PROXY_VARIABLES,
  setting,
  signalQuietly,
  UserError,
  type Environment,
} from '@llm-proxy/base';
import type { ProxyConfig } from '../settings/proxy-config.ts';
import type { RunState } from '../state/run-store.ts';
import { receive, send, type Greeting, type Readiness } from './messages.ts';
import { spawnProxy, type ProxyProcess } from './spawn-proxy.ts';

/** The host's ten seconds of draining, and time to seal. */
const STOP_DEADLINE_MS = 20_000;
const POLL_MS = 5;

/** All that the host inherits, and only when it will speak TLS: loading extra CAs slows Node's start. */
function tlsEnvironment(env: Environment): NodeJS.ProcessEnv {
  const extraCas = setting(env, 'NODE_EXTRA_CA_CERTS') ?? setting(env, 'SSL_CERT_FILE');
  return {
    ...Object.fromEntries(PROXY_VARIABLES.map((name) => [name, env[name]])),
    NODE_EXTRA_CA_CERTS: extraCas && resolvePath(extraCas),
  };
}

export interface LaunchedProxy {
  state: RunState;
  ended: Promise<unknown>;
}

/** Starts a run's host in a session of its own, or greets a spare one, and returns when it listens. */
export async function launchProxy(
  config: ProxyConfig,
  endsWithParent: boolean,
  env: Environment,
  spare?: ProxyProcess,
): Promise<LaunchedProxy> {
  const host =
    config.egress || config.otel || config.settings.upstream.url.startsWith('https:')
      ? spawnProxy(tlsEnvironment(env))
      : (spare ?? spawnProxy({}));
  if (host !== spare) spare?.input.destroy();
  send(host.input, { config, endsWithParent, debug: isDebugging() } satisfies Greeting);
  const reply = await receive<Readiness>(host.output);
  if (!reply || 'code' in reply) {
    const cause = await host.ended;
    if (reply) throw new UserError(reply.code, reply.message);
    throw new UserError(
      'host_failed',
      `The proxy ended before it listened (${cause}). Reinstall, or run scripts/setup.`,
    );
  }
  debug(`the proxy listens, as process ${reply.state.host.pid}`);
  if (!endsWithParent) host.detach();
  return { state: reply.state, ended: host.ended };
}

/** Asks the host to drain and seal, and waits for it. Only the process that the state proves to be that host is signalled. */
export async function stopProxy({ host }: RunState, ended?: Promise<unknown>): Promise<void> {
  if (isAlive(host)) signalQuietly(host.pid, 'SIGTERM');
  const deadline = Date.now() + STOP_DEADLINE_MS;
  // Only a parent is told of an exit. Anyone else has to look.
  while (isAlive(host)) {
    if (Date.now() > deadline) signalQuietly(host.pid, 'SIGKILL');
    await new Promise((resolve) => {
      const timer = setTimeout(resolve, ended ? 1000 : POLL_MS);
      void ended?.then(() => resolve(clearTimeout(timer)));
    });
  }
}
