import type { JsonNode } from '../json/json-node.ts';
import type { UpstreamKind } from '../settings.ts';
import type { Payload, Reading } from './reading.ts';

/** All that differs between the APIs. Adding one is a module of this shape and a row in routes.ts. */
export interface Api {
  /** The top-level fields that pass. */
  fields: ReadonlySet<string>;
  /** More that pass to LiteLLM, which translates them. */
  litellmFields?: ReadonlySet<string>;
  /** Fields that do not pass, and that bring in part of the prompt. Without them it is another call, so it is refused. */
  promptFields?: ReadonlySet<string>;
  /** Runs first. Brings a body to one spelling, and returns the nested fields that it dropped. */
  normalise?: (body: JsonNode, model: string, allowedFields: string[]) => string[];
  /** The members that hold the client's own data, where they are not the usual ones. */
  opaque?: ReadonlySet<string>;
  /** Names the run in the API's own user field, if it has one. */
  identify?: (body: JsonNode, identity: string, upstream: UpstreamKind) => void;
  /** The kind of a tool that would run outside the sandbox, or undefined for one that the client runs. */
  hostedTool?: (tool: JsonNode, upstream: UpstreamKind) => string | undefined;
  /** Where a tool has no type, and each member is one: the members that the client runs. */
  clientMembers?: ReadonlySet<string>;
  /** Fields that declare a hosted tool, with its kind. */
  hostedFields?: Readonly<Record<string, string>>;
  /** The ids of things stored upstream that this body reads. Null stands for one that is no string. */
  storedIds?: (body: JsonNode) => (string | null)[];
  /** The same, where they add nothing to the prompt. */
  comparedIds?: (body: JsonNode) => (string | null)[];
  /** Missing when calls are free. */
  billing?: Billing;
  errorBody: (status: number, code: string, message: string) => object;
}

export interface Billing {
  /** Matches the stream events that are worth parsing. */
  notable?: RegExp;
  /** Takes a whole reply, or one event of a stream. */
  read: (reading: Reading, payload: Payload) => void;
  /** Asks for usage in a stream that would have none, and says whether it had to. */
  askForUsage?: (body: JsonNode) => boolean;
  /** The replies on which LiteLLM may not show that they came from its cache. */
  hidesCacheHit?: 'whole' | 'stream';
  /** LiteLLM may bill a stream at the list price, though the deployment has its own. */
  streamsAtListPrice?: boolean;
  /** The upstreams that are known to stop the model, and the bill, when a stream is closed. */
  stopsWhenClosed?: readonly UpstreamKind[];
  /** Missing when the call makes no output. */
  output?: OutputLimit;
}

export interface OutputLimit {
  /** The object that holds `fields`, if the body does not. */
  holder?: string;
  /** The fields that limit each answer. The first is set when the client gave none. */
  fields: readonly string[];
  /** Set in place of the first, through LiteLLM. */
  litellmField?: string;
  /** A limit of 0 asks for no output, as when a cache is warmed. Elsewhere it could mean no limit. */
  takesZero?: boolean;
  /** The object that holds a thinking budget, and that field's name. It lies in `holder`, or else in `thinking`. */
  thinkingBudget?: (body: JsonNode) => [JsonNode | undefined, string];
  /** The reasoning effort, or the object that holds it. */
  effort?: (body: JsonNode) => JsonNode | undefined;
  /** The limit that the API documents for a call that gives none, where that is not the model's most. */
  byDefault?: number;
  /** How many answers the call makes, each up to the limit. */
  answers?: (body: JsonNode) => number;
}

export const names = (list: string): ReadonlySet<string> => new Set(list.trim().split(/\s+/));

export const idsIn = (...nodes: (JsonNode | undefined)[]): (string | null)[] =>
  nodes.flatMap((id) => (id ? [id.text ?? null] : []));

export const anthropicThinking = (body: JsonNode): [JsonNode | undefined, string] => [
  body.get('thinking'),
  'budget_tokens',
];

/** By these LiteLLM adds a stored prompt, or what it finds in the host's vector stores. */
export const LITELLM_PROMPT_FIELDS = 'prompt_id prompt_variables vector_store_ids';

export const setUser = (body: JsonNode, identity: string): void => body.set('user', identity);

/** A tool's type without its date, as in `web_search_20250305`. */
export const toolKind = (tool: JsonNode): string | undefined =>
  tool.get('type')?.text?.replace(/_\d{4}_?\d\d_?\d\d$/, '');

/** Anthropic's own tools that the client runs. LiteLLM takes them in a chat call too. */
export const ANTHROPIC_CLIENT_TOOLS = names('bash text_editor computer computer_toolset browser_toolset memory wait');
