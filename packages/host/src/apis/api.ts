// What is said of LiteLLM in this folder was seen in 1.108.22.
import type { JsonNode } from '../json/json-node.ts';
import type { UpstreamKind } from '../settings.ts';
import type { Payload, Reading } from './reading.ts';

/** All that differs between the APIs. Adding one is a module of this shape and a row in routes.ts. */
export interface Api {
  /** The top-level fields that pass. */
  fields: ReadonlySet<string>;
  /** Further fields that pass only to LiteLLM, which translates them. */
  litellmFields?: ReadonlySet<string>;
  /**
   * Fields that bring in a prompt stored upstream. Dropping one would change the call's meaning, so the call is
   * refused.
   */
  promptFields?: ReadonlySet<string>;
  /** Runs first. Brings a body to one spelling, and returns the nested fields that it dropped. */
  normalise?: (body: JsonNode, model: string, allowedFields: string[]) => string[];
  /** The members that hold the client's own data and are not searched. It replaces the default in walk-prompt.ts. */
  opaque?: ReadonlySet<string>;
  /** Names the run in the API's own user field, if it has one. */
  identify?: (body: JsonNode, identity: string, upstream: UpstreamKind) => void;
  /** The kind of a tool that would run outside the sandbox, or undefined for one that the client runs. */
  hostedTool?: (tool: JsonNode, upstream: UpstreamKind) => string | undefined;
  /** For an API in which each member of a tool object is a tool of its own: the members that the client runs. */
  clientMembers?: ReadonlySet<string>;
  /** Fields that declare a hosted tool, with its kind. */
  hostedFields?: Readonly<Record<string, string>>;
  /** The ids of things stored upstream that this body reads. An id that is not a string is null, and is refused. */
  storedIds?: (body: JsonNode) => (string | null)[];
  /** The ids of stored responses that the body is only compared with. They add no tokens to the prompt. */
  comparedIds?: (body: JsonNode) => (string | null)[];
  /** Missing when calls are free. */
  billing?: Billing;
  errorBody: (status: number, code: string, message: string) => object;
}

export interface Billing {
  /** Matches the stream events that are worth parsing. */
  notable?: RegExp;
  /** Updates the reading from a whole reply, or from one event of a stream. */
  read: (reading: Reading, payload: Payload) => void;
  /** Edits the body of a stream that would report no usage, so that it does. Returns whether it edited the body. */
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
  /** The field to set, in place of the first of `fields`, when the upstream is LiteLLM. */
  litellmField?: string;
  /** In this API a limit of 0 asks for no output, as when a cache is warmed. In others it could mean no limit. */
  takesZero?: boolean;
  /**
   * The object that holds a thinking budget, and the budget's field. The object must be in `holder` or be `thinking`.
   */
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

/** These fields make LiteLLM add a stored prompt, or what it finds in its vector stores. */
export const LITELLM_PROMPT_FIELDS = 'prompt_id prompt_variables vector_store_ids';

export const setUser = (body: JsonNode, identity: string): void => body.set('user', identity);

/** A tool's type without its date, as in `web_search_20250305`. */
export const toolKind = (tool: JsonNode): string | undefined =>
  tool.get('type')?.text?.replace(/_\d{4}_?\d\d_?\d\d$/, '');

/** Anthropic's own tools that the client runs. LiteLLM takes them in a chat call too. */
export const ANTHROPIC_CLIENT_TOOLS = names('bash text_editor computer computer_toolset browser_toolset memory wait');
