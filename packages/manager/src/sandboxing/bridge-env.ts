import { basename } from 'node:path';
import {
  APIS,
  EGRESS_CA,
  EGRESS_SOCKET,
  EGRESS_STORE,
  LLM_PORT,
  LLM_SOCKET,
  PLACEHOLDER_KEY,
  SOCKET_FOLDER,
  type Mount,
} from '@llm-proxy/sandbox';
import type { RunState } from '../state/run-store.ts';

/** The variables that point a sandbox's shim and clients at the bridge. */
export function bridgeEnv(state: RunState): Record<string, string> {
  const { runId, attempt, egress, services, port = LLM_PORT, offer = {} } = state;
  const { api, model, webSearch } = offer;
  const base = `http://127.0.0.1:${port}`;
  const egressUrl = `http://127.0.0.1:${port + 1}`;
  // Agents choose their provider by the keys that they find, so only the APIs that the run serves get a placeholder.
  const servedApis = api ? [api] : APIS;
  const placeholderKeys = servedApis.map((name) => [`${name.toUpperCase()}_API_KEY`, PLACEHOLDER_KEY]);
  return {
    RUN_ID: runId,
    ATTEMPT: String(attempt),
    LLM_PROXY_SOCKET: LLM_SOCKET,
    ANTHROPIC_BASE_URL: base,
    OPENAI_BASE_URL: `${base}/v1`,
    OPENAI_API_BASE: `${base}/v1`,
    GOOGLE_GEMINI_BASE_URL: base,
    ...Object.fromEntries(placeholderKeys),
    ...(api && { LLM_PROXY_API: api }),
    ...(model && { LLM_PROXY_MODEL: model }),
    ...(webSearch && { LLM_PROXY_WEB_SEARCH: '1' }),
    ...(port !== LLM_PORT && { LLM_PROXY_PORT: String(port) }),
    ...(egress && { ...egress.env, HTTPS_PROXY: egressUrl, https_proxy: egressUrl }),
    ...(services && {
      LLM_PROXY_FORWARDS: services.map((service) => service.port).join(','),
      LLM_PROXY_FORWARD_SOCKETS: SOCKET_FOLDER,
    }),
  };
}

/** Mounts each socket and certificate alone, never its folder: with --socket, that folder may hold anything. */
export function socketMounts({ socketPath, egress, services = [] }: RunState): Mount[] {
  const files = {
    [LLM_SOCKET]: socketPath,
    ...(egress && { [EGRESS_SOCKET]: egress.socketPath, [EGRESS_CA]: egress.caBundlePath }),
    ...(egress?.trustStorePath && { [EGRESS_STORE]: egress.trustStorePath }),
    ...Object.fromEntries(services.map(({ socketPath: path }) => [`${SOCKET_FOLDER}/${basename(path)}`, path])),
  };
  return Object.entries(files).map(([target, source]) => ({ source, target, writable: false, role: 'socket' }));
}
