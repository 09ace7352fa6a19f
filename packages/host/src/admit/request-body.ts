// Decides what of a client's body may reach the upstream. What is said of LiteLLM here was seen in 1.108.22.
import type { Api } from '../apis/api.ts';
import { BodyText } from '../json/body-text.ts';
import type { JsonNode } from '../json/json-node.ts';
import { JsonError, parseJson, type MemberCache } from '../json/parse-json.ts';
import { Refusal } from '../refusal.ts';
import { bodyIdentity, type ProxySettings } from '../settings.ts';
import { sizeOf, type CallSize, type InlineMedia } from './call-size.ts';
import type { Route } from './routes.ts';
import { HostedTools } from './ways-out/hosted-tools.ts';
import { checkMedia } from './ways-out/remote-media.ts';
import { walkPrompt } from './ways-out/walk-prompt.ts';

/** From 1 to 256 printable ASCII characters, of which the first is no space. */
const MODEL_NAME = /^[\x21-\x7e][\x20-\x7e]{0,255}$/;
const BYTE_ORDER_MARK = Buffer.from('\uFEFF');
const MAX_DROPPED_NAMES = 32;
const MAX_NAME_LENGTH = 64;

type PathParameters = Pick<Route, 'model' | 'stream'>;

export interface RewrittenBody {
  text: BodyText;
  model: string;
  stream: boolean;
  /** The names of the fields and tools that were removed, for the log. */
  dropped: string[];
  /** See the members of these names in `Api`. */
  storedIds: (string | null)[];
  comparedIds: (string | null)[];
  /** We asked the upstream for a usage event that the client did not ask for, and must keep it from the client. */
  withholdsUsage: boolean;
  /** Present when the run has a budget that this call counts against. */
  size: CallSize | undefined;
}

/** Turns the client's body into the one that leaves, or refuses it. */
export function rewriteBody(
  sent: Buffer,
  api: Api,
  settings: ProxySettings,
  inPath: PathParameters = {},
  memberCache?: MemberCache,
): RewrittenBody {
  const body = parseObject(sent, memberCache);
  const model = admitModel(inPath.model ?? body.get('model')?.text);
  const tools = new HostedTools(api, settings);
  const dropped = api.normalise?.(body, model, settings.allow.fields) ?? [];
  tools.removeFromFields(body);
  dropped.push(...dropUnlistedFields(body, api, settings));
  const stream = inPath.stream ?? admitStream(body);

  const media: InlineMedia[] = [];
  walkPrompt(body, api.opaque, (object, holder) => {
    tools.removeFrom(object);
    checkMedia(object, holder, settings.allow, media);
  });
  tools.repairOrRefuse(body);
  for (const kind of tools.removed) dropped.push(`tool:${kind}`);

  const withholdsUsage = stream && (api.billing?.askForUsage?.(body) ?? false);
  api.identify?.(body, bodyIdentity(settings), settings.upstream.kind);
  const text = BodyText.of(body);
  const { maxCost, maxTokens } = settings.limits;
  const hasBudget = (maxCost ?? maxTokens) !== undefined;
  const size = api.billing && hasBudget ? sizeOf(body, text.pieces, media, api.billing) : undefined;
  return {
    text,
    model,
    stream,
    dropped: fitForRecord(dropped),
    storedIds: api.storedIds?.(body) ?? [],
    comparedIds: api.comparedIds?.(body) ?? [],
    withholdsUsage,
    size,
  };
}

function admitStream(body: JsonNode): boolean {
  const stream = body.get('stream');
  // LiteLLM, in Python, would take "yes" or 1 as true where we would not.
  if (stream && stream.kind !== 'boolean') throw new Refusal('invalid_body', '"stream" must be true or false.');
  return stream?.isTrue ?? false;
}

function parseObject(sent: Buffer, memberCache: MemberCache | undefined): JsonNode {
  try {
    const hasByteOrderMark = sent[0] === BYTE_ORDER_MARK[0] && sent.subarray(0, 3).equals(BYTE_ORDER_MARK);
    const body = parseJson(hasByteOrderMark ? sent.subarray(3) : sent, memberCache);
    if (body.kind !== 'object') throw new JsonError('it is not an object');
    return body;
  } catch (error) {
    if (!(error instanceof JsonError)) throw error;
    throw new Refusal('invalid_body', `The body was refused because ${error.message}. Send one JSON object in UTF-8.`);
  }
}

function admitModel(model: string | undefined): string {
  if (model === undefined || !MODEL_NAME.test(model)) {
    throw new Refusal('invalid_model', '"model" must be a name of 1 to 256 printable ASCII characters.');
  }
  // LiteLLM sends a list with commas to each model in it, and `a2a/` to an agent that has its own network.
  if (model.includes(',') || /(^|\/)a2a(_agent)?\//i.test(model)) {
    throw new Refusal('invalid_model', '"model" must name one model: no commas, and no a2a/ agent.');
  }
  return model;
}

function dropUnlistedFields(body: JsonNode, api: Api, { allow, limits, upstream }: ProxySettings): string[] {
  const dropped: string[] = [];
  for (const [name, value] of body.members ?? []) {
    const listed =
      api.fields.has(name) ||
      (upstream.kind === 'litellm' && api.litellmFields?.has(name)) ||
      // `HostedTools` has already removed the hosted tools' fields that are not allowed.
      Object.hasOwn(api.hostedFields ?? {}, name);
    if (allow.fields.includes(name)) continue;
    const escapesBudget = limits.maxCost !== undefined && costsExtra(name, value);
    if (listed && !escapesBudget) continue;
    if (api.promptFields?.has(name) && !isEmpty(value)) throw cannotDrop(name);
    body.delete(name);
    // The user field is replaced in every call. Logging that each time would bury the drops that matter.
    const onlyUser =
      name === 'user' || (name === 'metadata' && value.members?.size === 1 && value.members.has('user_id'));
    if (!onlyUser) dropped.push(name);
  }
  return dropped;
}

const isEmpty = (value: JsonNode): boolean =>
  value.kind === 'null' || (value.items?.length ?? value.members?.size) === 0;

const cannotDrop = (name: string): Refusal =>
  new Refusal(
    'field_not_supported',
    `${name}: Extra inputs are not permitted. It brings in a prompt that is stored upstream. Send the whole conversation instead, or start the run with --allow-field ${name}.`,
  );

/** Faster service is sold above the list price on which `--max-cost` reserves. */
function costsExtra(name: string, value: JsonNode): boolean {
  if (name !== 'service_tier' && name !== 'serviceTier' && name !== 'speed') return false;
  return value.kind !== 'null' && !/^(auto|default|flex|standard|standard_only|unspecified)$/i.test(value.text ?? '');
}

/** The agent chooses these names, so the log takes only a few short ones. */
function fitForRecord(dropped: string[]): string[] {
  const short = dropped
    .slice(0, MAX_DROPPED_NAMES)
    .map((name) => name.slice(0, MAX_NAME_LENGTH).replace(/[^\w.:-]/g, '?'));
  return [...new Set(dropped.length > MAX_DROPPED_NAMES ? [...short, '...'] : short)];
}
