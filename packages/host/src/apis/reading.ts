import { UNKNOWN_USAGE, type Usage } from '@llm-proxy/audit';

/** JSON from the upstream. Any path into it may be tried with `?.`, and what is found must be checked. */
export type Payload = { readonly [name: string]: Payload } | null | undefined;

export const OUTPUT_KINDS = ['image', 'audio', 'video', 'reasoning'] as const;
/** Tokens of each kind. */
export type OutputKinds = Partial<Record<(typeof OUTPUT_KINDS)[number], number>>;

const MAX_STORED_IDS = 256;

/** What a reply has told us so far. */
export interface Reading {
  usage: Usage;
  /** The part of `cacheWriteTokens` that is kept for an hour, and costs more. */
  longCacheTokens: number;
  /** LiteLLM's own figure, where it covers the whole call. */
  costUsd: number | null;
  model?: string;
  serviceTier?: string;
  /** The parts of `usage` that another model made, such as an advisor. */
  sideRounds: { model: string; usage: Usage }[];
  /** A stream has carried some of the answer. */
  hasOutput: boolean;
  /** The model has stopped, though its usage may be still to come. */
  answered: boolean;
  /** For Gemini, whose streams have no closing event: the indexes of the answers that have begun and not ended. */
  openAnswers?: Set<number>;
  /** The usage was translated, and does not say what came from a cache. */
  lacksCacheSplit?: boolean;
  /** An answer ended because it reached the output limit. */
  reachedLimit?: boolean;
  /** The parts of the output that may have rates of their own. */
  outputKinds: OutputKinds;
  /** The reply carried an error after its 200. */
  failed: boolean;
  /** The last event held usage and nothing else. */
  usageOnly: boolean;
  /** Ids by which a later call can refer to this reply. */
  storedIds: string[];
  /** The bytes of text that the model has written in a stream. They are counted only under a budget. */
  outputBytes: number;
}

export function newReading(): Reading {
  return {
    usage: { ...UNKNOWN_USAGE },
    longCacheTokens: 0,
    costUsd: null,
    sideRounds: [],
    hasOutput: false,
    answered: false,
    failed: false,
    usageOnly: false,
    storedIds: [],
    outputKinds: {},
    outputBytes: 0,
  };
}

export const amount = (value: unknown): number | null =>
  typeof value === 'number' && Number.isFinite(value) && value >= 0 ? value : null;

export const textOf = (value: unknown): string | undefined => (typeof value === 'string' ? value : undefined);

/** Undefined if the text is not JSON. */
export function payloadIn(text: string): Payload {
  try {
    return JSON.parse(text) as Payload;
  } catch {
    return undefined;
  }
}

export const listOf = (value: unknown): Payload[] => (Array.isArray(value) ? (value as Payload[]) : []);

/** Notes the model and the tier that a reply, or its usage, names. */
export function readService(reading: Reading, holder: Payload): void {
  reading.model = textOf(holder?.model) || reading.model;
  reading.serviceTier = textOf(holder?.service_tier) ?? reading.serviceTier;
}

export function noteStored({ storedIds }: Reading, stored: Payload): void {
  const id = textOf(stored?.id);
  if (id && storedIds.length < MAX_STORED_IDS && !storedIds.includes(id)) storedIds.push(id);
}
