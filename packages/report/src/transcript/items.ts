// Turns the blocks of a prompt or a reply into items. The APIs' shapes do not clash, so one reader serves all.
// A block that is not known becomes an item whole. What an item leaves out of a known one is found by details.ts.
import type { Item } from '@llm-proxy/audit';
import { listOf, textOf, type Payload } from '@llm-proxy/host';
import { isObject, parseExactly, stringifyExactly } from './exact-json.ts';
import { mediaIn } from './media.ts';

type Role = Item['role'];
type Block = NonNullable<Payload>;

export interface ReadItem extends Item {
  /** The values whose text the item shows in full. */
  source: unknown;
}

const ROLES = new Map<string | undefined, Role>([
  ['system', 'system'],
  ['developer', 'system'],
  ['user', 'user'],
  ['assistant', 'assistant'],
  ['model', 'assistant'],
  ['tool', 'tool'],
  ['function', 'tool'],
]);

/** Most agents' shell tools report a failure only in words, near the start or the end of the output. */
const FAILED_COMMAND = /(?:exit[ _]code|exited with code|returncode)\\?"?:? ?-?[1-9]|^Script failed/i;
const FAILURE_WINDOW = 200;

/** `role` holds unless the value names its own. */
export function itemsOf(value: unknown, role: Role): ReadItem[] {
  if (value === undefined || value === null) return [];
  if (typeof value === 'string') return value.trim() === '' ? [] : [{ role, type: 'text', text: value, source: value }];
  if (Array.isArray(value) && !isTokenIds(value)) return value.flatMap((block) => itemsOf(block, role));
  if (!isObject(value)) return [otherItem(value, role)];

  const media = mediaIn(value);
  if (media) return [{ role, type: 'media', text: media.description, source: media.source }];
  const type = textOf(value.type);
  const isMessage = type === 'message' || (type === undefined && (value.role ?? value.parts) !== undefined);
  if (isMessage) return messageItems(value, ROLES.get(textOf(value.role)) ?? role);
  return type === undefined ? geminiItems(value, role) : typedItems(value, type, role);
}

const isTokenIds = (list: unknown[]): boolean => list.length > 0 && list.every((one) => typeof one === 'number');

export const otherItem = (value: unknown, role: Role): ReadItem => ({
  role,
  type: 'other',
  text: typeof value === 'string' ? value : stringifyExactly(value),
  source: value,
});

/** The names alone. Their descriptions and schemas become details. */
export function toolsItems(tools: Payload): ReadItem[] {
  const namesIn = (list: Payload): string[] =>
    listOf(list).flatMap((tool) => {
      const inner = tool?.functionDeclarations ?? tool?.tools;
      const name = tool?.name ?? tool?.function?.name ?? tool?.custom?.name ?? tool?.type;
      return inner ? namesIn(inner) : (textOf(name) ?? (isObject(tool) ? Object.keys(tool) : []));
    });
  const names = namesIn(tools);
  return names.length > 0 ? [{ role: 'system', type: 'tools', text: names.join(', '), source: names }] : [];
}

function messageItems(message: Block, role: Role): ReadItem[] {
  if (role === 'tool' && !message.parts) return [resultItem(message.tool_call_id, message.name, message.content)];
  const calls = listOf(message.tool_calls).map((call) => {
    const called = call?.function ?? call?.custom;
    return called ? callItem(called.name, call?.id, called.arguments ?? called.input) : otherItem(call, role);
  });
  const { function_call: legacyCall, audio } = message;
  return [
    ...thinkingItems(message.reasoning_content),
    ...itemsOf([message.content, message.parts, message.refusal], role),
    ...itemsOf(audio && { type: 'audio', audio }, role),
    ...calls,
    ...(legacyCall ? [callItem(legacyCall.name, undefined, legacyCall.arguments)] : []),
  ];
}

/** A block of Anthropic's Messages, or an item or part of OpenAI's APIs. */
function typedItems(block: Block, type: string, role: Role): ReadItem[] {
  if (/(^|_)text$|^refusal$/.test(type)) return itemsOf([block.text, block.refusal], role);
  if (/^(redacted_)?thinking$|^reasoning$/.test(type))
    return thinkingItems([block.thinking, block.summary, block.content]);
  if (type.endsWith('tool_use')) return [callItem(block.name, block.id, block.input)];
  if (type.endsWith('tool_result')) {
    const failed = Boolean(block.is_error) || /_error$/.test(textOf(block.content?.type) ?? '');
    return [resultItem(block.tool_use_id, undefined, block.content, failed)];
  }
  if (type.endsWith('_call_output'))
    return [resultItem(block.call_id ?? block.id, undefined, block.output, textOf(block.status) === 'failed')];
  if (type.endsWith('_call')) return [callItem(block.name ?? type, block.call_id ?? block.id, inputOf(block))];
  if (type === 'additional_tools') return toolsItems(block.tools);
  return [otherItem({ ...block, cache_control: undefined }, role)];
}

/** Each of OpenAI's built-in tools names its input differently, so all that is not the call's envelope counts. */
function inputOf(call: Block): unknown {
  const envelope = ['type', 'id', 'call_id', 'name', 'status'];
  const members = Object.entries(call).filter(([name]) => !envelope.includes(name));
  const onlyValue = members.length === 1 ? members[0]?.[1] : undefined;
  return call.arguments ?? call.input ?? (isObject(onlyValue) ? onlyValue : Object.fromEntries(members));
}

function geminiItems(part: Block, role: Role): ReadItem[] {
  const call = part.functionCall ?? part.function_call;
  const answer = part.functionResponse ?? part.function_response;
  const code = part.executableCode ?? part.executable_code;
  const codeResult = part.codeExecutionResult ?? part.code_execution_result;
  const items = part.thought ? thinkingItems(part.text) : itemsOf(part.text, role);
  if (call) items.push(callItem(call.name, call.id, call.args));
  if (answer) {
    const { response } = answer;
    const output = isObject(response) && Object.keys(response).length === 1 ? (response.output ?? response) : response;
    items.push(resultItem(answer.id, answer.name, output, Boolean(response?.error)));
    return [...items, ...itemsOf(answer.parts, 'tool')];
  }
  if (code) items.push(callItem('code', code.id, code));
  if (codeResult)
    items.push(resultItem(codeResult.id, 'code', codeResult.output, textOf(codeResult.outcome) !== 'OUTCOME_OK'));
  const isKnown = items.length > 0 || hasOnlyTextMembers(part);
  return isKnown ? items : [otherItem(part, role)];
}

/** Of a part of Gemini's. */
export const hasOnlyTextMembers = (part: object): boolean =>
  Object.keys(part).every((name) => /^(text|thought\w*)$/.test(name));

const thinkingItems = (value: unknown): ReadItem[] =>
  itemsOf(value, 'assistant').map((item) => (item.type === 'text' ? { ...item, type: 'thinking' } : item));

function callItem(name: unknown, id: unknown, input: unknown): ReadItem {
  // In one spelling, since a reply gives arguments as the model wrote them, and the next request as the client does.
  const parsed = typeof input === 'string' ? parseExactly(input || '{}') : (input ?? {});
  const text = parsed === undefined ? String(input) : stringifyExactly(parsed);
  return { role: 'assistant', type: 'tool_call', name: textOf(name), id: textOf(id), text, source: [input, parsed] };
}

function resultItem(id: unknown, name: unknown, output: unknown, saysItFailed = false): ReadItem {
  const isData = isObject(output) && output.type === undefined;
  const parts = isData ? [otherItem(output, 'tool')] : itemsOf(output, 'tool');
  const text = parts.map((part) => (part.type === 'media' ? `[${part.text}]` : part.text)).join('\n');
  const ends = [text.slice(0, FAILURE_WINDOW), text.slice(-FAILURE_WINDOW)];
  const failed = saysItFailed || ends.some((end) => FAILED_COMMAND.test(end));
  return {
    role: 'tool',
    type: 'tool_result',
    id: textOf(id),
    name: textOf(name),
    text,
    ...(failed && { failed }),
    source: parts.map(({ source }) => source),
  };
}
