import type { Billing } from '../apis/api.ts';
import { countField } from '../json/count-field.ts';
import type { ByteString, JsonNode } from '../json/json-node.ts';

/** English and code take about four bytes a token. A token is never less than one byte, which bounds the error. */
const BYTES_PER_TOKEN = 3;
const TOKENS_PER_IMAGE = 5000;
const DOCUMENT_BYTES_PER_TOKEN = 30;
/** A provider adds its own instructions to the prompt of a call that has tools. */
const TOKENS_FOR_TOOLS = 1000;
const MAX_EFFORT_LENGTH = 16;

export interface InlineMedia {
  bytes: number;
  isImage: boolean;
}

/** What a budget needs to know of a body. It is small, so a waiting call holds no parsed tree. */
export interface CallSize {
  inputTokens: number;
  /** The upper bound, a token for each byte of text. It is charged if the reply never reports the input. */
  maxInputTokens: number;
  answers: number;
  /** The client's limit; undefined when only the model's own applies. */
  outputLimit: number | undefined;
  /**
   * The API's default limit. It is written into the body, since LiteLLM may translate for a model without that default.
   */
  defaultLimit: number | undefined;
  /** False if the API has no field for an output limit. */
  canBeLowered: boolean;
  hasThinkingBudget: boolean;
  effort: string | undefined;
  cacheWrites: 'none' | 'short' | 'long';
}

export function sizeOf(body: JsonNode, pieces: ByteString[], media: InlineMedia[], { output }: Billing): CallSize {
  const allBytes = pieces.reduce((total, { length }) => total + length, 0);
  const textBytes = media.reduce((rest, item) => rest - item.bytes, allBytes);
  const mediaTokens = media.reduce(
    (total, item) => total + Math.max(TOKENS_PER_IMAGE, item.isImage ? 0 : item.bytes / DOCUMENT_BYTES_PER_TOKEN),
    0,
  );
  const holder = output?.holder ? body.get(output.holder) : body;
  const leastLimit = output?.takesZero ? 0 : 1;
  // An API that makes no output has a limit of 0.
  const limits = output ? output.fields.flatMap((name) => countField(holder, name, leastLimit) ?? []) : [0];
  const [thinking, budgetField = ''] = output?.thinkingBudget?.(body) ?? [];
  const effort = output?.effort?.(body);
  return {
    effort: (effort?.get('effort') ?? effort)?.text?.slice(0, MAX_EFFORT_LENGTH),
    inputTokens: Math.ceil(textBytes / BYTES_PER_TOKEN + mediaTokens),
    maxInputTokens: Math.ceil(textBytes + mediaTokens) + (body.get('tools') ? TOKENS_FOR_TOOLS : 0),
    answers: output?.answers?.(body) ?? 1,
    outputLimit: limits.length > 0 ? Math.max(...limits) : undefined,
    defaultLimit: output?.byDefault,
    canBeLowered: (output?.fields.length ?? 0) > 0,
    // A thinking budget of 0 switches thinking off, and -1 leaves it to the model.
    hasThinkingBudget: (countField(thinking, budgetField, -1) ?? 0) > 0,
    cacheWrites: cacheWritesIn(pieces),
  };
}

/** Searches the raw text. A false match only makes the estimate higher. */
function cacheWritesIn(pieces: ByteString[]): CallSize['cacheWrites'] {
  const contains = (text: string): boolean => pieces.some((piece) => piece.includes(text));
  if (!contains('"cache_control"')) return 'none';
  return contains('"1h"') ? 'long' : 'short';
}
