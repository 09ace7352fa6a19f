// A call's records as the attributes of OpenTelemetry's GenAI conventions. The log holds no prompt, so no span can.
import type { RequestEntry, ResponseEntry } from '@llm-proxy/audit';
import type { Attributes } from '@opentelemetry/api';

const OPERATIONS: [RegExp, string][] = [
  [/\/(messages|chat\/completions|responses(\/compact)?)$/, 'chat'],
  [/\/completions$/, 'text_completion'],
  [/\/embeddings$/, 'embeddings'],
  [/generateContent$/i, 'generate_content'],
];

/** From LiteLLM 1.108's names for providers to OpenTelemetry's, where the two differ. */
const PROVIDERS = new Map(
  Object.entries({
    gemini: 'gcp.gemini',
    vertex_ai: 'gcp.vertex_ai',
    bedrock: 'aws.bedrock',
    azure: 'azure.ai.openai',
    mistral: 'mistral_ai',
    xai: 'x_ai',
  }),
);

export const providerName = (name: string): string => PROVIDERS.get(name) ?? name;

export function describeRequest({ method, route, model, stream, callId }: RequestEntry): [name: string, Attributes] {
  const operation = OPERATIONS.find(([pattern]) => pattern.test(route))?.[1];
  return [
    operation ? `${operation} ${model}` : `${method} ${route}`,
    {
      'gen_ai.operation.name': operation,
      'gen_ai.request.model': model ?? undefined,
      'gen_ai.request.stream': stream,
      'llm_proxy.call_id': callId,
    },
  ];
}

export function describeResponse(response: ResponseEntry, viaLiteLlm: boolean): Attributes {
  const { inputTokens, cacheReadTokens, cacheWriteTokens, outputTokens } = response.usage;
  const [, provider, model = response.answeredBy] =
    (viaLiteLlm && /^([^/]+)\/(.+)/.exec(response.answeredBy ?? '')) || [];
  return {
    ...(provider && { 'gen_ai.provider.name': providerName(provider) }),
    'gen_ai.response.model': model,
    // OpenTelemetry's input count includes the cached tokens, and the log's does not.
    'gen_ai.usage.input_tokens':
      inputTokens === null ? undefined : inputTokens + (cacheReadTokens ?? 0) + (cacheWriteTokens ?? 0),
    'gen_ai.usage.cache_read.input_tokens': cacheReadTokens ?? undefined,
    'gen_ai.usage.cache_write.input_tokens': cacheWriteTokens ?? undefined,
    'gen_ai.usage.output_tokens': outputTokens ?? undefined,
    'http.response.status_code': response.status ?? undefined,
    'error.type': response.outcome === 'completed' ? undefined : (response.cause ?? response.outcome),
    'llm_proxy.cost_usd': response.costUsd ?? undefined,
  };
}
