// The only routes that the proxy offers. The key can open an upstream's administrative routes too, so all else is
// refused. What is said of LiteLLM here was seen in 1.108.22.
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
  /** The path that is sent upstream, once `{model}` is filled in. The client's own spelling of it is never sent. */
  path: string;
  /** Missing for a route without a body. */
  api?: Api;
  /** Present if the path names the model. */
  model?: string;
  /** Present if the path, and not the body, says whether the reply is a stream. That is so on Gemini's routes. */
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

/** By path. Anthropic's and OpenAI's routes are also found without their `/v1`. */
const ROUTES = new Map<string, Route>([
  ...[HEALTH, ...OFFERED.litellm].map((route) => [route.path, route] as const),
  ...ANTHROPIC_AND_OPENAI.map((route) => [route.path.slice('/v1'.length), route] as const),
]);

const PAGING_PARAMETERS = ['limit', 'after', 'after_id', 'before_id'];
const MAX_MODEL_LENGTH = 256;

/** Captures the path's start, the model's name as the client encoded it, and Gemini's verb. */
const WITH_MODEL =
  /^((?:\/v1|\/v1beta)?\/models\/)(.{1,768}?)(:(?:generateContent|streamGenerateContent|countTokens))?$/;
/** Words between single slashes. No word begins with a dot, so a model's name cannot climb to another route by `..`. */
const MODEL_IN_PATH = /^@?\w[\w.:@+-]*(\/@?\w[\w.:@+-]*)*$/;

export const pathOf = (url: string): string => url.split('?', 1)[0] ?? '';

/** Matches exactly. Nothing is decoded but a model's name, which is then checked and encoded anew. */
export function findRoute(url: string): Route | undefined {
  const path = pathOf(url);
  const [, before, written, verb = ''] = WITH_MODEL.exec(path) ?? [];
  if (written === undefined) return ROUTES.get(path);
  const route = ROUTES.get(`${before}{model}${verb}`);
  const model = written.replace(/%(2F|3A|40|2B)/gi, (escape) => decodeURIComponent(escape));
  const isValidModel = model.length <= MAX_MODEL_LENGTH && MODEL_IN_PATH.test(model);
  return route && isValidModel ? { ...route, model } : undefined;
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
  const queryStart = url.indexOf('?');
  if (queryStart === -1) return path;
  const given = new URLSearchParams(url.slice(queryStart + 1));
  const isGemini = route.stream !== undefined;
  const [flag, flagValue] = isGemini ? ['alt', 'sse'] : ['beta', 'true'];
  const kept = given.get(flag) === flagValue ? [`${flag}=${flagValue}`] : [];
  const pagingParameters = route === MODEL_LIST ? PAGING_PARAMETERS : [];
  for (const name of pagingParameters) {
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
