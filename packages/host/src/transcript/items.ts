// Turns the parts of a prompt or a reply into the transcript's items. The APIs' shapes do not clash, so one reader serves all.
import type { Item } from '@llm-proxy/audit';
import { listOf, textOf, type Payload } from '../apis/reading.ts';

type Role = Item['role'];

const ROLES = new Map<string | undefined, Role>([
  ...(['system', 'user', 'assistant', 'tool'] as const).map((role) => [role, role] as const),
  ['developer', 'system'],
  ['model', 'assistant'],
  ['function', 'tool'],
]);
const MEDIA_TYPE =
  /^(input_|output_)?(image|image_url|audio|video_url|video_reference|file|document)$|screenshot$|^image_generation_call$/;
const ENCODED = /^(data:[\w.+/-]+;base64,|[A-Za-z0-9+/=_-]{1024})/;

/** Encoded data is described wherever it stands. */
const jsonOf = (value: unknown): string =>
  JSON.stringify(value ?? null, (_name, member: unknown) =>
    typeof member === 'string' && ENCODED.test(member) ? `[${member.length} characters of encoded data]` : member,
  );

/** In one spelling, since a reply gives arguments as the model wrote them, and the next request as the client does. */
function argumentsOf(value: Payload): string {
  if (typeof value !== 'string') return jsonOf(value ?? {});
  try {
    return jsonOf(JSON.parse(value || '{}'));
  } catch {
    return value;
  }
}

const call = (name: Payload | string, id: Payload, input: Payload): Item => ({
  role: 'assistant',
  type: 'tool_call',
  name: textOf(name),
  id: textOf(id),
  text: argumentsOf(input),
});

function result(id: Payload, name: Payload, output: Payload): Item {
  const items = typeof output === 'string' || Array.isArray(output) ? itemsOf(output, 'tool') : undefined;
  const text = items?.map((item) => (item.type === 'media' ? `[${item.text}]` : item.text)).join('\n');
  return { role: 'tool', type: 'tool_result', id: textOf(id), name: textOf(name), text: text ?? jsonOf(output) };
}

function media(part: Payload, role: Role): Item {
  const text = JSON.stringify(part);
  const kind =
    /"(?:data:|(?:media_type|mime_?type)":")([\w.+/-]{1,80})/i.exec(text)?.[1] ?? textOf(part?.type) ?? 'file';
  const place = /"(?:url|image_url|file_url|file_?uri|file_id)":"(?!data:)([^"]{1,500})"/i.exec(text)?.[1];
  return { role, type: 'media', text: `${kind}, ${place ?? `about ${Math.ceil((text.length * 0.75) / 1024)} KiB`}` };
}

export function toolsItem(tools: Payload): Item[] {
  const namesIn = (list: Payload): string[] =>
    listOf(list).flatMap((tool) => {
      const inner = tool?.functionDeclarations ?? tool?.tools;
      const name = tool?.name ?? tool?.function?.name ?? tool?.custom?.name ?? tool?.type;
      return inner ? namesIn(inner) : (textOf(name) ?? Object.keys(tool ?? {}));
    });
  const text = namesIn(tools).join(', ');
  return text ? [{ role: 'system', type: 'tools', text }] : [];
}

/** `role` holds unless the value names its own. */
export function itemsOf(value: Payload | string, role: Role): Item[] {
  if (typeof value === 'string') return value.trim() === '' ? [] : [{ role, type: 'text', text: value }];
  if (Array.isArray(value)) return listOf(value).flatMap((part) => itemsOf(part, role));
  if (!value || typeof value !== 'object') return [];
  const type = textOf(value.type);
  const isMessage = type === 'message' || (type === undefined && (value.role ?? value.parts) !== undefined);
  if (isMessage) return messageItems(value, ROLES.get(textOf(value.role)) ?? role);
  return type === undefined ? geminiPart(value, role) : typedPart(value, type, role);
}

function messageItems(message: NonNullable<Payload>, role: Role): Item[] {
  if (role === 'tool' && !message.parts) return [result(message.tool_call_id, message.name, message.content)];
  const calls = [
    ...listOf(message.tool_calls),
    ...(message.function_call ? [{ function: message.function_call }] : []),
  ];
  return [
    ...thinking(message.reasoning_content),
    ...itemsOf(message.content ?? message.parts ?? message.refusal, role),
    ...(message.audio ? [media({ ...message.audio, type: 'audio' as unknown as Payload }, role)] : []),
    ...calls.map((one: Payload) => {
      const called = one?.function ?? one?.custom;
      return call(called?.name, one?.id, called?.arguments ?? called?.input);
    }),
  ];
}

const thinking = (text: Payload): Item[] => itemsOf(text, 'assistant').map((item) => ({ ...item, type: 'thinking' }));

function typedPart(part: NonNullable<Payload>, type: string, role: Role): Item[] {
  if (/(^|_)text$|^refusal$/.test(type)) return itemsOf(part.text ?? part.refusal, role);
  if (/^(redacted_)?thinking$|^reasoning$/.test(type))
    return [part.thinking, part.summary, part.content].flatMap(thinking);
  if (MEDIA_TYPE.test(type)) return [media(part, role)];
  if (/tool_use$/.test(type)) return [call(part.name, part.id, part.input)];
  if (/tool_result$/.test(type)) return [result(part.tool_use_id, undefined, part.content)];
  if (/_call_output$/.test(type)) return [result(part.call_id ?? part.id, undefined, part.output)];
  if (/_call$/.test(type))
    return [
      call(part.name ?? type, part.call_id ?? part.id, part.arguments ?? part.input ?? part.action ?? part.operation),
    ];
  if (type === 'additional_tools') return toolsItem(part.tools);
  return [{ role, type: 'other', text: jsonOf({ ...part, cache_control: undefined }) }];
}

function geminiPart(part: NonNullable<Payload>, role: Role): Item[] {
  const [called, answer] = [part.functionCall ?? part.function_call, part.functionResponse ?? part.function_response];
  if (called) return [call(called.name, called.id, called.args)];
  if (answer) {
    const { response } = answer;
    const output = Object.keys(response ?? {}).length === 1 ? (response?.output ?? response) : response;
    return [result(answer.id, answer.name, output), ...itemsOf(answer.parts, 'tool')];
  }
  if (part.inlineData ?? part.inline_data ?? part.fileData ?? part.file_data) return [media(part, role)];
  if (part.text !== undefined) return part.thought ? thinking(part.text) : itemsOf(part.text, role);
  return part.thoughtSignature ? [] : [{ role, type: 'other', text: jsonOf(part) }];
}
