import type { Api } from '../apis/api.ts';
import { chat, completions } from '../apis/chat.ts';
import { embeddings } from '../apis/embeddings.ts';
import { countTokens, messages } from '../apis/messages.ts';
import { compaction, responses } from '../apis/responses.ts';
import { Refusal } from '../refusal.ts';

export interface Route {
  method: 'GET' | 'POST';
  /** What is sent upstream. The client's spelling never is. */
  path: string;
  /** Missing for a route without a body. */
  api?: Api;
}

export const HEALTH: Route = { method: 'GET', path: '/health' };
export const MODEL_LIST: Route = { method: 'GET', path: '/v1/models' };

const ANTHROPIC: Route[] = [
  { method: 'POST', path: '/v1/messages', api: messages },
  { method: 'POST', path: '/v1/messages/count_tokens', api: countTokens },
];

const OPENAI: Route[] = [
  { method: 'POST', path: '/v1/chat/completions', api: chat },
  { method: 'POST', path: '/v1/completions', api: completions },
  { method: 'POST', path: '/v1/responses', api: responses },
  { method: 'POST', path: '/v1/responses/compact', api: compaction },
  { method: 'POST', path: '/v1/embeddings', api: embeddings },
  MODEL_LIST,
];

const ROUTES = new Map<string, Route>([
  ...[HEALTH, ...ANTHROPIC, ...OPENAI].map((route) => [route.path, route] as const),
  ...OPENAI.map((route) => [route.path.slice('/v1'.length), route] as const),
]);

const PAGING = ['limit', 'after', 'after_id', 'before_id'];

/** Matches exactly, with no decoding or normalising that the upstream could do differently. */
export function findRoute(url: string): Route | undefined {
  const mark = url.indexOf('?');
  return ROUTES.get(mark === -1 ? url : url.slice(0, mark));
}

export function admitRoute(method: string, url: string): Route {
  const route = findRoute(url);
  if (!route) {
    const offered = [...ANTHROPIC, ...OPENAI].map(({ path }) => path).join(', ');
    throw new Refusal('route_not_allowed', `This socket offers inference only: ${offered}.`);
  }
  if (route.method !== method) {
    throw new Refusal('method_not_allowed', `${route.path} takes ${route.method} only.`, { allow: route.method });
  }
  return route;
}

/** The query is built anew, because LiteLLM takes `?model=` and `?key=` over the body and the headers. */
export function upstreamPath(route: Route, url: string): string {
  const mark = url.indexOf('?');
  if (mark === -1) return route.path;
  const given = new URLSearchParams(url.slice(mark + 1));
  const kept = given.get('beta') === 'true' ? ['beta=true'] : [];
  for (const name of route === MODEL_LIST ? PAGING : []) {
    const value = given.get(name);
    if (value) kept.push(`${name}=${encodeURIComponent(value)}`);
  }
  return kept.length === 0 ? route.path : `${route.path}?${kept.join('&')}`;
}
