import { sha256 } from '@llm-proxy/audit';
import { textOf, type Payload } from '@llm-proxy/host';
import { isObject } from './exact-json.ts';

const MEDIA_BLOCK =
  /^(input_|output_)?(image|image_url|audio|video_url|video_reference|file|document)$|screenshot$|^image_generation_call$/;
const GEMINI_MEDIA = ['inlineData', 'inline_data', 'fileData', 'file_data'];
const DATA_FIELDS = ['data', 'file_data', 'result', 'url', 'image_url'];
const LINK_FIELDS = ['url', 'image_url', 'file_url', 'fileUri', 'file_uri', 'file_id'];
const TYPE_FIELDS = ['media_type', 'mimeType', 'mime_type', 'format'];
const DATA_URL = /^data:([\w.+/-]{1,80});base64,/;
/** A shorter field is shown among the details too, since words can pass for base64. */
const LARGE_FIELD = 1024;
const NOT_BASE64 = /[^\w+/=\r\n-]/;

export interface Media {
  description: string;
  /** The values that the description stands for. */
  source: (string | undefined)[];
}

/**
 * Describes a block of media by its type and its link, or by its type, size and digest. Only a media block's own data
 * field counts, and only if all of it is base64: a command or a document that merely looks encoded stays text.
 */
export function mediaIn(block: NonNullable<Payload>): Media | undefined {
  const type = textOf(block.type);
  if (type === undefined ? !GEMINI_MEDIA.some((name) => name in block) : !MEDIA_BLOCK.test(type)) return undefined;
  const holders = [block, ...Object.values(block).filter(isObject)].filter((holder) => textOf(holder.type) !== 'text');
  const valuesOf = (names: string[]): string[] =>
    holders.flatMap((holder) => names.flatMap((name) => textOf(holder[name]) ?? []));
  const [stated] = valuesOf(TYPE_FIELDS);

  for (const field of valuesOf(DATA_FIELDS)) {
    const [prefix = '', inUrl] = DATA_URL.exec(field) ?? [];
    const data = field.slice(prefix.length);
    if (NOT_BASE64.test(data) || (stated ?? inUrl)?.startsWith('text/')) continue;
    const bytes = Buffer.from(data, 'base64');
    const description = `${stated ?? inUrl ?? type ?? 'file'}, ${bytes.length} bytes, SHA-256 ${sha256(bytes)}`;
    return { description, source: field.length < LARGE_FIELD ? [stated] : [stated, field] };
  }
  const [link] = valuesOf(LINK_FIELDS);
  return link === undefined
    ? undefined
    : { description: `${stated ?? type ?? 'file'}, ${link}`, source: [stated, link] };
}
