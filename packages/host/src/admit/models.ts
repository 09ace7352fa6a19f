import { quoted } from '@llm-proxy/base';
import { MAX_METERED_BYTES } from '../spend/usage-meter.ts';
import { NO_RETRY, Refusal } from '../refusal.ts';
import type { Tap } from '../upstream/reply-carrier.ts';

/** Globs over names, not paths: `*` crosses the slash in `anthropic/claude-x`. No globs match everything. */
export function modelMatcher(globs: string[] = ['*']): (model: string) => boolean {
  const source = (glob: string): string =>
    glob
      .replace(/[^\w*?]/g, '\\$&')
      .replace(/\?/g, '.')
      .replace(/\*+/g, '.*');
  const pattern = new RegExp(`^(?:${globs.map(source).join('|')})$`);
  return (model) => pattern.test(model);
}

export function modelRefusal(model: string, globs: string[] = []): Refusal {
  return new Refusal(
    'model_not_allowed',
    `This run may not use ${quoted(model)}, only ${globs.join(', ')}. Add it with --model.`,
    NO_RETRY,
  );
}

interface ModelList {
  data: { id: string }[];
  has_more?: boolean;
  first_id?: string | null;
  last_id?: string | null;
}

/** Takes from the model list what the run may not use. */
export function filterModelList(allows: (model: string) => boolean): Tap {
  const chunks: Buffer[] = [];
  let size = 0;
  return {
    changesLength: true,
    push: (chunk) => {
      if ((size += chunk.length) > MAX_METERED_BYTES) throw new Error('its model list is over 8 MiB');
      chunks.push(chunk);
      return Buffer.alloc(0);
    },
    end: () => {
      const list = JSON.parse(Buffer.concat(chunks).toString()) as ModelList;
      list.data = list.data.filter(({ id }) => allows(id));
      if (list.first_id) list.first_id = list.data[0]?.id ?? null;
      // While there is more, last_id is the cursor to the next page.
      if (list.last_id && !list.has_more) list.last_id = list.data.at(-1)?.id ?? null;
      return Buffer.from(JSON.stringify(list));
    },
  };
}
