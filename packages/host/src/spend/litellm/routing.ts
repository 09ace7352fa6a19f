import { listOf, textOf, type Payload } from '../../apis/reading.ts';
import type { UpstreamGet } from '../../upstream/upstream-get.ts';
import { withoutProvider } from './deployments.ts';

/** Where LiteLLM may send a call besides the name that it asks for. */
export interface Routing {
  aliases: Map<string, string>;
  /** By name, with `*` for those of every model. */
  fallbacks: Map<string, string[]>;
  /** The key may not read the router's settings, so a name that is listed nowhere may still be served. */
  mayHideAliases: boolean;
}

export const noRouting = (): Routing => ({ aliases: new Map(), fallbacks: new Map(), mayHideAliases: false });

const FALLBACK_KINDS = ['general', 'context_window', 'content_policy'];

/** An administrator's key reads the router's settings. A virtual key reads its own aliases, and the model list's fallbacks. */
export async function readRouting(get: UpstreamGet): Promise<Routing> {
  const routing = noRouting();
  const addAliases = (aliases: Payload): void => {
    for (const [name, target] of Object.entries(aliases ?? {})) {
      const model = textOf(target) ?? textOf(target?.model);
      if (model) routing.aliases.set(name, model);
    }
  };
  const addFallbacks = (name: string, list: Payload): void => {
    const names = listOf(list).flatMap((one) => textOf(one) ?? textOf(one?.model) ?? []);
    if (names.length > 0) routing.fallbacks.set(name, [...(routing.fallbacks.get(name) ?? []), ...names]);
  };

  const { status, json } = await get('/router/settings');
  const settings = json?.current_values;
  if (settings) {
    addAliases(settings.model_group_alias);
    const lists = [settings.fallbacks, settings.context_window_fallbacks, settings.content_policy_fallbacks];
    for (const rule of lists.flatMap(listOf)) {
      if (textOf(rule)) addFallbacks('*', [rule] as unknown as Payload);
      else for (const [name, list] of Object.entries(rule ?? {})) addFallbacks(name, list);
    }
    return routing;
  }

  routing.mayHideAliases = status === 401 || status === 403;
  const [key, ...lists] = await Promise.all([
    get('/key/info'),
    ...FALLBACK_KINDS.map((kind) => get(`/v1/models?include_metadata=true&fallback_type=${kind}`)),
  ]);
  addAliases(key.json?.info?.aliases);
  for (const model of lists.flatMap((list) => listOf(list.json?.data)))
    addFallbacks(textOf(model?.id) ?? '', model?.metadata?.fallbacks);
  return routing;
}

/** The names to which a call may fall back, through any number of steps. */
export function fallbacksOf({ aliases, fallbacks }: Routing, name: string): string[] {
  const reached = new Set([name]);
  for (const from of reached) {
    const spellings = [from, aliases.get(from), '*'];
    for (const [key, names] of fallbacks) {
      if (spellings.includes(key) || withoutProvider(key) === from || key === withoutProvider(from))
        names.forEach((to) => reached.add(to));
    }
  }
  return [...reached].slice(1);
}
