import type { Billing } from '../apis/api.ts';
import { countField } from '../json/count-field.ts';
import type { ByteString, JsonNode } from '../json/json-node.ts';

/** English and code take about four. A token is never less than one byte, which bounds the error. */
const BYTES_PER_TOKEN = 3;
const TOKENS_PER_IMAGE = 5000;
const DOCUMENT_BYTES_PER_TOKEN = 30;
/** A provider tells the model in words of its own how to use tools. */
const TOKENS_FOR_TOOLS = 1000;

export interface InlineMedia {
  bytes: number;
  isImage: boolean;
}

/** What a budget needs to know of a body. It is small, so a waiting call holds no parsed tree. */
export interface CallSize {
  inputTokens: number;
  /** For a call that never reports its input: a token for each byte of text. */
  mostInputTokens: number;
  answers: number;
  /** The client's limit; undefined when only the model's own applies. */
  outputLimit: number | undefined;
  /** Not relied on without being set: LiteLLM may translate the call for a model that has no such default. */
  defaultLimit: number | undefined;
  canBeLowered: boolean;
  thinks: boolean;
  effort: string | undefined;
  cacheWrites: 'none' | 'short' | 'long';
}

export function sizeOf(body: JsonNode, pieces: ByteString[], media: InlineMedia[], { output }: Billing): CallSize {
  const allBytes = pieces.reduce((total, { length }) => total + length, 0);
  const textBytes = media.reduce((rest, item) => rest - item.bytes, allBytes);
  const holds = (text: string): boolean => pieces.some((piece) => piece.includes(text));
  const mediaTokens = media.reduce(
    (total, item) => total + Math.max(TOKENS_PER_IMAGE, item.isImage ? 0 : item.bytes / DOCUMENT_BYTES_PER_TOKEN),
    0,
  );
  const holder = output?.holder ? body.get(output.holder) : body;
  const limits = output?.fields.flatMap((name) => countField(holder, name, output.takesZero ? 0 : 1) ?? []) ?? [0];
  // A budget of 0 switches thinking off, and -1 leaves it to the model.
  const [thinking, budgetField = ''] = output?.thinkingBudget?.(body) ?? [];
  const effort = output?.effort?.(body);
  return {
    effort: (effort?.get('effort') ?? effort)?.text?.slice(0, 16),
    inputTokens: Math.ceil(textBytes / BYTES_PER_TOKEN + mediaTokens),
    mostInputTokens: Math.ceil(textBytes + mediaTokens) + (body.get('tools') ? TOKENS_FOR_TOOLS : 0),
    answers: output?.answers?.(body) ?? 1,
    outputLimit: limits.length > 0 ? Math.max(...limits) : undefined,
    defaultLimit: output?.byDefault,
    canBeLowered: (output?.fields.length ?? 0) > 0,
    thinks: (countField(thinking, budgetField, -1) ?? 0) > 0,
    cacheWrites: !holds('"cache_control"') ? 'none' : holds('"1h"') ? 'long' : 'short',
  };
}
