import type { JsonNode } from '../../json/json-node.ts';
import { Refusal } from '../../refusal.ts';
import type { InlineMedia } from '../call-size.ts';

/** The members that can carry media: `data` ones hold base64, and `url` ones are inline only as a `data:` URL. */
const CARRIERS = new Map<string, 'url' | 'data'>([
  ...['url', 'image_url', 'video_url', 'audio_url', 'file_url', 'file_uri', 'file_id'].map(
    (name) => [name, 'url'] as const,
  ),
  ['data', 'data'],
  ['file_data', 'data'],
]);
const MEDIA_WORD = /^source$|image|video|audio|document|file|inline_data/;

/**
 * Checks one object of a prompt for media that the upstream would fetch, which is a way to reach the network,
 * or load from the provider's file store, which the administrator's key opens. Adds the media to `found`.
 */
export function checkMedia(object: JsonNode, holder: string, allowRemote: boolean, found: InlineMedia[]): void {
  for (const [name, value] of object.members ?? []) {
    const carrier = value.kind === 'string' && CARRIERS.get(name);
    if (!carrier || !isMedia(name, holder, object.get('type')?.text ?? '')) continue;
    const text = value.text ?? '';
    // LiteLLM looks for a scheme anywhere in the value, and base64 has no colon.
    const inline = !text.includes('://') && (carrier === 'data' || text.startsWith('data:'));
    if (!inline && !allowRemote) {
      throw new Refusal(
        'remote_media',
        `"${name}" names media outside the sandbox. Send it inline as base64, or start the run with --allow-remote-media.`,
      );
    }
    const isImage = text.startsWith('data:image/') || (object.get('media_type')?.text?.startsWith('image/') ?? false);
    found.push({ bytes: inline ? value.end - value.start : 0, isImage });
  }
}

/** Citations and search results only repeat a URL or a file's id, and a text document may hold any text. */
function isMedia(name: string, holder: string, type: string): boolean {
  if (name === 'file_id') return holder !== 'annotations' && holder !== 'citations';
  if (name === 'data' && type === 'text') return false;
  return (name !== 'url' && name !== 'data') || MEDIA_WORD.test(holder) || MEDIA_WORD.test(type);
}
