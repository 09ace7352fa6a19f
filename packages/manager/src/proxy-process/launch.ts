import { resolve as resolvePath } from 'node:path';
import {
  debug,
  isAlive,
  isDebugging,
  ownTurn,
  PROXY_VARIABLES,
  setting,
  signalQuietly,
  UserError,
  type Environment,
} from '@llm-proxy/base';
import type { ProxyConfig } from '../settings/proxy-config.ts';
import type { RunState } from '../state/run-store.ts';
import { receive, send, type StartRequest, type StartReply } from './messages.ts';
import { spawnProxy, type ProxyProcess } from './spawn-proxy.ts';

/** The proxy drains its calls for up to ten seconds, and then needs time to seal the log. */
const STOP_DEADLINE_MS = 20_000;
const POLL_MS = 5;
/** The proxy's parent is told of the exit, so it polls only to notice the deadline. */
const PARENT_POLL_MS = 1000;

/** The only variables that the proxy inherits. It gets them only if it needs TLS, as extra CAs slow Node's start. */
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

/**
 * Starts a run's proxy, and returns when it listens. `spare` is a process that was started early to save time. It has
 * an empty environment, so it is used only for a run that needs no TLS.
 */
export async function launchProxy(
  config: ProxyConfig,
  endsWithParent: boolean,
  env: Environment,
  spare?: ProxyProcess,
): Promise<LaunchedProxy> {
  await ownTurn();
  const needsTls = config.egress || config.otel || config.settings.upstream.url.startsWith('https:');
  const proxy = needsTls ? spawnProxy(tlsEnvironment(env)) : (spare ?? spawnProxy({}));
  if (proxy !== spare) spare?.input.destroy();
  send(proxy.input, { config, endsWithParent, debug: isDebugging() } satisfies StartRequest);
  const reply = await receive<StartReply>(proxy.output);
  if (!reply || 'code' in reply) {
    const cause = await proxy.ended;
    if (reply) throw new UserError(reply.code, reply.message);
    throw new UserError(
      'host_failed',
      `The proxy ended before it listened (${cause}). Reinstall, or run scripts/setup.`,
    );
  }
  debug(`the proxy listens, as process ${reply.state.host.pid}`);
  if (!endsWithParent) proxy.detach();
  return { state: reply.state, ended: proxy.ended };
}

/**
 * Asks the proxy to drain and seal, and waits until it has ended. Only the proxy's parent can pass `ended`.
 * `isAlive` compares more than the pid, so a process that has since been given that pid is never signalled.
 */
export async function stopProxy({ host: proxy }: RunState, ended?: Promise<unknown>): Promise<void> {
  if (isAlive(proxy)) signalQuietly(proxy.pid, 'SIGTERM');
  const deadline = Date.now() + STOP_DEADLINE_MS;
  while (isAlive(proxy)) {
    if (Date.now() > deadline) signalQuietly(proxy.pid, 'SIGKILL');
    await nextPollOrExit(ended);
  }
}

function nextPollOrExit(ended: Promise<unknown> | undefined): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, ended ? PARENT_POLL_MS : POLL_MS);
    void ended?.then(() => {
      clearTimeout(timer);
      resolve();
    });
  });
}
