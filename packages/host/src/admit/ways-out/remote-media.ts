import type { JsonNode } from '../../json/json-node.ts';
import { Refusal } from '../../refusal.ts';
import type { Allowances } from '../../settings.ts';
import type { InlineMedia } from '../call-size.ts';
import { isAllowedTool } from './hosted-tools.ts';

/** The members that can carry media: `data` ones hold base64, and `url` ones are inline only as a `data:` URL. */
const MEDIA_MEMBERS = new Map<string, 'url' | 'data'>([
  ...['url', 'image_url', 'video_url', 'audio_url', 'file_url', 'file_uri', 'fileUri', 'file_id'].map(
    (name) => [name, 'url'] as const,
  ),
  ['data', 'data'],
  ['file_data', 'data'],
]);
const MEDIA_WORD = /^source$|image|video|audio|document|file|inline_?data/i;

/** A hosted tool's results name what it found or made. This gives the tool, by a result's type or by its holder. */
const RESULTS_OF = new Map([
  ['code_execution_output', 'code_execution'],
  ['bash_code_execution_output', 'code_execution'],
  ['results', 'file_search'],
  ['outputs', 'code_interpreter'],
]);

/**
 * Checks one object of a prompt for media that the upstream would fetch, which is a way to reach the network,
 * or load from the provider's file store, which the administrator's key opens. Adds the media to `found`.
 */
export function checkMedia(object: JsonNode, holder: string, allow: Allowances, found: InlineMedia[]): void {
  for (const [name, value] of object.members ?? []) {
    const form = value.kind === 'string' && MEDIA_MEMBERS.get(name);
    if (!form || !isMedia(name, holder, object.get('type')?.text ?? '')) continue;
    const text = value.text ?? '';
    // LiteLLM 1.108.22 fetches a value that has a URL's scheme anywhere in it. Base64 has no colon.
    const inline = !text.includes('://') && (form === 'data' || text.startsWith('data:'));
    if (!inline && !allow.remoteMedia && !isAllowedResult(object, holder, allow)) {
      throw new Refusal(
        'remote_media',
        `"${name}" names media outside the sandbox. Send it inline as base64, or start the run with --allow-remote-media.`,
      );
    }
    const type = (object.get('media_type') ?? object.get('mimeType') ?? object.get('mime_type'))?.text ?? '';
    const isImage = text.startsWith('data:image/') || type.startsWith('image/');
    found.push({ bytes: inline ? value.end - value.start : 0, isImage });
  }
}

function isAllowedResult(object: JsonNode, holder: string, { hostedTools }: Allowances): boolean {
  const tool = RESULTS_OF.get(object.get('type')?.text ?? '') ?? RESULTS_OF.get(holder);
  return tool !== undefined && isAllowedTool(tool, hostedTools);
}

/** Citations and search results only repeat a URL or a file's id, and a text document may hold any text. */
function isMedia(name: string, holder: string, type: string): boolean {
  if (name === 'file_id') return holder !== 'annotations' && holder !== 'citations';
  if (name === 'data' && type === 'text') return false;
  return (name !== 'url' && name !== 'data') || MEDIA_WORD.test(holder) || MEDIA_WORD.test(type);
}
