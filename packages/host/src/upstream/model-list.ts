import type { Tap } from './reply-carrier.ts';

const MAX_BYTES = 8 * 1024 * 1024;

interface ModelList {
  data: { id: string }[];
  has_more?: boolean;
  first_id?: string | null;
  last_id?: string | null;
}

/** Removes the models that the run may not use from the upstream's model list. */
export function filterModelList(allows: (model: string) => boolean): Tap {
  const chunks: Buffer[] = [];
  let size = 0;
  return {
    changesLength: true,
    push: (chunk) => {
      size += chunk.length;
      if (size > MAX_BYTES) throw new Error('its model list is over 8 MiB');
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
