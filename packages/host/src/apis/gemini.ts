// Google's generateContent API. What is said of LiteLLM here was seen in 1.108.22.
import { quoted } from '@llm-proxy/base';
import { countField } from '../json/count-field.ts';
import type { JsonNode } from '../json/json-node.ts';
import { Refusal } from '../refusal.ts';
import { names, type Api } from './api.ts';
import { googleError } from './error-shapes.ts';
import { amount, listOf, OUTPUT_KINDS, textOf, type Payload, type Reading } from './reading.ts';

// Left out on purpose: LiteLLM's `config` overrides the output limit, and `labels` steers Google's bill.
const FIELDS = `contents systemInstruction tools toolConfig generationConfig safetySettings cachedContent serviceTier
  continuationToken store`;
const REQUEST_FIELDS = names(FIELDS);

// Only these pass inside `generationConfig`: LiteLLM takes many spellings there, and `routingConfig` would change the
// model.
const CONFIG_FIELDS = names(`maxOutputTokens candidateCount temperature topP topK seed stopSequences presencePenalty
  frequencyPenalty logprobs responseLogprobs responseMimeType responseSchema responseJsonSchema responseFormat
  responseModalities mediaResolution thinkingConfig speechConfig imageConfig audioTimestamp audioTranscriptionConfig
  translationConfig enableAffectiveDialog enableEnhancedCivicAnswers`);

const OTHER_KNOWN_NAMES =
  names(`${FIELDS} generateContentRequest functionDeclarations computerUse googleSearch urlContext
  codeExecution googleSearchRetrieval googleMaps fileSearch mcpServers`);

const MAX_CANDIDATES = 64;

/** Google also takes snake_case, as in `max_output_tokens`. Our checks, and some of LiteLLM's, see camelCase only. */
function toCamelCase(object: JsonNode): void {
  for (const name of [...(object.members?.keys() ?? [])]) {
    const camel = name.replace(/(?<=[a-z])_([a-z])/g, (_all, letter: string) => letter.toUpperCase());
    // Other names keep their spelling, by which they are dropped or allowed.
    if (camel === name || !(OTHER_KNOWN_NAMES.has(camel) || CONFIG_FIELDS.has(camel))) continue;
    if (object.members?.has(camel))
      throw new Refusal('invalid_body', `${quoted(camel)} is given in two spellings. Send one.`);
    object.rename(name, camel);
  }
}

function normaliseMember(holder: JsonNode, name: string): JsonNode | undefined {
  const object = holder.get(name);
  if (object && !object.members) throw new Refusal('invalid_body', `"${name}" must be an object.`);
  if (!object) holder.delete(name);
  else toCamelCase(object);
  return object;
}

function normalise(body: JsonNode, model: string, allowedFields: string[]): string[] {
  const dropped: string[] = [];
  const keepListed = (object: JsonNode | undefined, holder: string, listed: ReadonlySet<string>): void => {
    for (const name of object?.members?.keys() ?? []) {
      if (listed.has(name) || allowedFields.includes(`${holder}.${name}`)) continue;
      object?.delete(name);
      dropped.push(`${holder}.${name}`);
    }
  };
  toCamelCase(body);
  // To count tokens, a whole request may be sent inside the body.
  const inner = normaliseMember(body, 'generateContentRequest');
  for (const request of inner ? [body, inner] : [body]) {
    // The path names the model, and LiteLLM would prefer the body's.
    request.delete('model');
    keepListed(normaliseMember(request, 'generationConfig'), 'generationConfig', CONFIG_FIELDS);
    request.get('tools')?.items?.forEach(toCamelCase);
  }
  keepListed(inner, 'generateContentRequest', REQUEST_FIELDS);
  inner?.set('model', `models/${model}`);
  return dropped;
}

/** No route of ours creates cached content, so any that a call names is another run's. A null id has it refused. */
const storedIds = (body: JsonNode): null[] =>
  [body, body.get('generateContentRequest')].flatMap((request) => (request?.get('cachedContent') ? [null] : []));

function read(reading: Reading, payload: Payload): void {
  // Without `alt=sse`, a stream is one list.
  if (Array.isArray(payload)) return listOf(payload).forEach((chunk) => readChunk(reading, chunk));
  readChunk(reading, payload);
}

function readChunk(reading: Reading, chunk: Payload): void {
  reading.model = textOf(chunk?.modelVersion) || reading.model;
  reading.failed ||= Boolean(chunk?.error);
  reading.openAnswers ??= new Set();
  const open = reading.openAnswers;
  const candidates = listOf(chunk?.candidates);
  for (const candidate of candidates) {
    const index = amount(candidate?.index) ?? 0;
    if (candidate?.finishReason) open.delete(index);
    // LiteLLM may follow the end with an empty part that only carries the usage.
    else if (!reading.answered && open.size < MAX_CANDIDATES) open.add(index);
  }
  reading.reachedLimit ||= candidates.some((candidate) => textOf(candidate?.finishReason) === 'MAX_TOKENS');
  const ended = open.size === 0 && candidates.some((candidate) => candidate?.finishReason);
  reading.answered ||= ended || reading.failed || Boolean(chunk?.promptFeedback?.blockReason);
  // Each chunk has a running count, which is no proof of how the call ended.
  readUsage(reading, chunk?.usageMetadata, reading.answered || !chunk?.candidates);
}

function readUsage(reading: Reading, usage: Payload, isFinal: boolean): void {
  const count = (name: string): number => amount(usage?.[name]) ?? 0;
  // LiteLLM sends zeros where it has no usage.
  if (count('promptTokenCount') === 0) return;
  const input = count('promptTokenCount') + count('toolUsePromptTokenCount');
  const cacheReadTokens = Math.min(count('cachedContentTokenCount'), input);
  // Some models count their thoughts among the candidates' tokens, and some beside them. The total is right for both.
  const output = count('totalTokenCount')
    ? Math.max(count('totalTokenCount') - input, count('candidatesTokenCount'))
    : count('candidatesTokenCount') + count('thoughtsTokenCount');
  reading.usage = {
    inputTokens: input - cacheReadTokens,
    cacheReadTokens,
    cacheWriteTokens: null,
    outputTokens: isFinal ? output : null,
  };
  reading.outputKinds = { reasoning: count('thoughtsTokenCount') };
  for (const part of listOf(usage?.candidatesTokensDetails)) {
    const kind = OUTPUT_KINDS.find((each) => each === textOf(part?.modality)?.toLowerCase());
    if (kind) reading.outputKinds[kind] = amount(part?.tokenCount) ?? 0;
  }
  reading.serviceTier = textOf(usage?.serviceTier)?.toLowerCase() ?? reading.serviceTier;
  // A reply that names no model was translated by LiteLLM from another provider's.
  reading.lacksCacheSplit = reading.model === undefined;
}

function thinkingBudget(body: JsonNode): [JsonNode | undefined, string] {
  const config = body.get('generationConfig')?.get('thinkingConfig');
  return [config, config?.get('thinking_budget') ? 'thinking_budget' : 'thinkingBudget'];
}

const SHARED = {
  normalise,
  storedIds,
  opaque: names(`args response parameters parametersJsonSchema parameters_json_schema responseSchema responseJsonSchema
    response_json_schema responseFormat partMetadata part_metadata`),
  clientMembers: names('functionDeclarations computerUse'),
  errorBody: googleError,
};

export const generateContent: Api = {
  ...SHARED,
  fields: REQUEST_FIELDS,
  // Google itself has no user field, and rejects one.
  identify: (body, identity, upstream) => upstream === 'litellm' && body.set('user', identity),
  billing: {
    read,
    streamsAtListPrice: true,
    output: {
      holder: 'generationConfig',
      fields: ['maxOutputTokens'],
      thinkingBudget,
      answers: (body) => countField(body.get('generationConfig'), 'candidateCount') ?? 1,
    },
  },
};

export const countGeminiTokens: Api = { ...SHARED, fields: names(`${FIELDS} generateContentRequest`) };
