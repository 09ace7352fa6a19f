import type { Api } from './apis/api.ts';
import type { JsonNode } from './json/json-node.ts';
import { JsonError, parseJson } from './json/parse-json.ts';
import { Refusal } from './refusal.ts';
import { billingIdentity, type HostSettings } from './settings.ts';

const BYTE_ORDER_MARK = Buffer.from('\uFEFF');
const MAX_DROPPED_NAMES = 32;
const MAX_NAME_LENGTH = 64;

/** Fields that name a payer, a key or a destination, or that carry other fields and headers inside them. */
const NEVER_ALLOWED =
  /^(user|metadata|safety_identifier|billing_policy|user_profile_id|workspace_id|user_config|headers|extra_(body|headers|query)|api_(key|base)|base_url|proxy_server_request|(litellm|user_api)_.*)$/;

/** Whether `--allow-field` may name it. */
export const canAllowField = (name: string): boolean => !NEVER_ALLOWED.test(name);

export interface RewrittenBody {
  bytes: Buffer;
  model: string;
  stream: boolean;
  dropped: string[];
}

/** Turns the client's body into the one that leaves, or refuses it. */
export function rewriteBody(sent: Buffer, api: Api, settings: HostSettings): RewrittenBody {
  const body = parseObject(sent);
  const model = admitModel(body);
  const dropped = dropUnlistedFields(body, api, settings.allow.fields);
  const stream = body.get('stream');
  // Python would take "yes" or 1 as true where we would not.
  if (stream && stream.kind !== 'boolean') throw new Refusal('invalid_body', '"stream" must be true or false.');
  api.identify?.(body, billingIdentity(settings));
  return { bytes: body.toBytes(), model, stream: stream?.isTrue ?? false, dropped: fitForRecord(dropped) };
}

function parseObject(sent: Buffer): JsonNode {
  try {
    const marked = sent[0] === BYTE_ORDER_MARK[0] && sent.subarray(0, 3).equals(BYTE_ORDER_MARK);
    const body = parseJson(marked ? sent.subarray(3) : sent);
    if (body.kind !== 'object') throw new JsonError('it is not an object');
    return body;
  } catch (error) {
    if (!(error instanceof JsonError)) throw error;
    throw new Refusal('invalid_body', `The body was refused because ${error.message}. Send one JSON object in UTF-8.`);
  }
}

function admitModel(body: JsonNode): string {
  const model = body.get('model')?.text;
  if (model === undefined || !/^[\x21-\x7e][\x20-\x7e]{0,255}$/.test(model)) {
    throw new Refusal('invalid_model', '"model" must be a name of 1 to 256 printable ASCII characters.');
  }
  return model;
}

function dropUnlistedFields(body: JsonNode, api: Api, allowed: string[]): string[] {
  const dropped: string[] = [];
  for (const [name, value] of body.members ?? []) {
    if (api.fields.has(name) || allowed.includes(name)) continue;
    body.delete(name);
    // The user field is replaced in every call; naming it would bury the drops that matter.
    const onlyUser =
      name === 'user' || (name === 'metadata' && value.members?.size === 1 && value.members.has('user_id'));
    if (!onlyUser) dropped.push(name);
  }
  return dropped;
}

/** The sandbox chooses these names, so the log takes only a few short ones. */
function fitForRecord(dropped: string[]): string[] {
  const short = dropped
    .slice(0, MAX_DROPPED_NAMES)
    .map((name) => name.slice(0, MAX_NAME_LENGTH).replace(/[^\w.:-]/g, '?'));
  return [...new Set(dropped.length > MAX_DROPPED_NAMES ? [...short, '...'] : short)];
}
