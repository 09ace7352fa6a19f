import type { Api } from '../apis/api.ts';
import { chat, completions } from '../apis/chat.ts';
import { embeddings } from '../apis/embeddings.ts';
import { countGeminiTokens, generateContent } from '../apis/gemini.ts';
import { countTokens, messages } from '../apis/messages.ts';
import { compaction, inputTokens, responses } from '../apis/responses.ts';
import { Refusal } from '../refusal.ts';
import type { UpstreamKind } from '../settings.ts';

export interface Route {
  method: 'GET' | 'POST';
  /** What is sent upstream, with `{model}` filled in. The client's spelling never is. */
  path: string;
  /** Missing for a route without a body. */
  api?: Api;
  /** These two where the path says them, and not the body. */
  model?: string;
  stream?: boolean;
}

export const HEALTH: Route = { method: 'GET', path: '/health' };
export const MODEL_LIST: Route = { method: 'GET', path: '/v1/models' };

const ANTHROPIC_AND_OPENAI: Route[] = [
  { method: 'POST', path: '/v1/messages', api: messages },
  { method: 'POST', path: '/v1/messages/count_tokens', api: countTokens },
  { method: 'POST', path: '/v1/chat/completions', api: chat },
  { method: 'POST', path: '/v1/completions', api: completions },
  { method: 'POST', path: '/v1/responses', api: responses },
  { method: 'POST', path: '/v1/responses/compact', api: compaction },
  { method: 'POST', path: '/v1/responses/input_tokens', api: inputTokens },
  { method: 'POST', path: '/v1/embeddings', api: embeddings },
  MODEL_LIST,
  { method: 'GET', path: '/v1/models/{model}' },
];

const GEMINI: Route[] = ['v1beta', 'v1'].flatMap((version): Route[] => [
  { method: 'POST', path: `/${version}/models/{model}:generateContent`, api: generateContent, stream: false },
  { method: 'POST', path: `/${version}/models/{model}:streamGenerateContent`, api: generateContent, stream: true },
  { method: 'POST', path: `/${version}/models/{model}:countTokens`, api: countGeminiTokens, stream: false },
]);

const OFFERED: Record<UpstreamKind, Route[]> = {
  litellm: [...ANTHROPIC_AND_OPENAI, ...GEMINI],
  anthropic: ANTHROPIC_AND_OPENAI,
  openai: ANTHROPIC_AND_OPENAI,
  gemini: GEMINI,
};

const ROUTES = new Map<string, Route>([
  ...[HEALTH, ...OFFERED.litellm].map((route) => [route.path, route] as const),
  ...ANTHROPIC_AND_OPENAI.map((route) => [route.path.slice('/v1'.length), route] as const),
]);

const PAGING = ['limit', 'after', 'after_id', 'before_id'];

const WITH_MODEL =
  /^((?:\/v1|\/v1beta)?\/models\/)(.{1,768}?)(:(?:generateContent|streamGenerateContent|countTokens))?$/;
/** Words between single slashes. Each begins with a letter or digit, so none is a dot segment. */
const MODEL_IN_PATH = /^@?\w[\w.:@+-]*(\/@?\w[\w.:@+-]*)*$/;

export const pathOf = (url: string): string => url.split('?', 1)[0] ?? '';

/** Matches exactly. Nothing is decoded but a model's name, which is then checked and encoded anew. */
export function findRoute(url: string): Route | undefined {
  const path = pathOf(url);
  const [, before, written, verb = ''] = WITH_MODEL.exec(path) ?? [];
  if (written === undefined) return ROUTES.get(path);
  const route = ROUTES.get(`${before}{model}${verb}`);
  const model = written.replace(/%(2F|3A|40|2B)/gi, (escape) => decodeURIComponent(escape));
  return route && model.length <= 256 && MODEL_IN_PATH.test(model) ? { ...route, model } : undefined;
}

export function admitRoute(method: string, url: string, upstream: UpstreamKind): Route {
  const route = findRoute(url);
  const asked = { method, path: pathOf(url) };
  if (!route || (route !== HEALTH && !OFFERED[upstream].some(({ path }) => path === route.path))) {
    const offered = OFFERED[upstream].map(({ path }) => path).join(', ');
    throw new Refusal('route_not_allowed', `This socket offers inference only: ${offered}.`).about(asked);
  }
  if (route.method !== method) {
    const message = `${route.path} takes ${route.method} only.`;
    throw new Refusal('method_not_allowed', message, { allow: route.method }).about(asked);
  }
  return route;
}

/** The query is built anew, because LiteLLM takes `?model=` and `?key=` over the body and the headers. */
export function upstreamPath(route: Route, url: string, upstream: UpstreamKind): string {
  const path = route.model === undefined ? route.path : pathWithModel(route, route.model, upstream);
  const mark = url.indexOf('?');
  if (mark === -1) return path;
  const given = new URLSearchParams(url.slice(mark + 1));
  const [name, value] = route.stream === undefined ? ['beta', 'true'] : ['alt', 'sse'];
  const kept = given.get(name) === value ? [`${name}=${value}`] : [];
  for (const name of route === MODEL_LIST ? PAGING : []) {
    const value = given.get(name);
    if (value) kept.push(`${name}=${encodeURIComponent(value)}`);
  }
  return kept.length === 0 ? path : `${path}?${kept.join('&')}`;
}

function pathWithModel({ path, api }: Route, model: string, upstream: UpstreamKind): string {
  // LiteLLM has Gemini's routes under /v1beta alone.
  const versioned = api && upstream === 'litellm' ? path.replace('/v1/', '/v1beta/') : path;
  return versioned.replace('{model}', encodeURIComponent(model));
}
