// Reads LiteLLM's aliases and fallbacks, as 1.108.22 lists them. A call must reserve for every model that it can reach.
import { listOf, textOf, type Payload } from '../../apis/reading.ts';
import type { UpstreamGet } from '../../upstream/upstream-get.ts';
import { withoutProvider } from './deployments.ts';

/** Where LiteLLM may send a call besides the name that it asks for. */
export interface Routing {
  aliases: Map<string, string>;
  /** The router's fallbacks for each name. Those under `*` apply to every model. */
  fallbacks: Map<string, string[]>;
  /**
   * The aliases and fallbacks that the key or its team sets for each name. Their targets may be hidden from the key.
   */
  keyRoutes: Map<string, string[]>;
  /** The names in `keyRoutes` that are aliases. */
  keyAliases: Set<string>;
  /** The key may not read the router's settings, so a name that is listed nowhere may still be served. */
  mayHideAliases: boolean;
}

export const noRouting = (): Routing => ({
  aliases: new Map(),
  fallbacks: new Map(),
  keyRoutes: new Map(),
  keyAliases: new Set(),
  mayHideAliases: false,
});

const FALLBACK_KINDS = ['general', 'context_window', 'content_policy'];

type Names = Routing['fallbacks'];

function addNames(names: Names, name: string, list: Payload[]): void {
  const targets = list.flatMap((one) => textOf(one) ?? textOf(one?.model) ?? []);
  if (targets.length > 0) names.set(name, [...(names.get(name) ?? []), ...targets]);
}

function addFallbacks(names: Names, settings: Payload): void {
  const lists = [settings?.fallbacks, settings?.context_window_fallbacks, settings?.content_policy_fallbacks];
  for (const rule of lists.flatMap(listOf)) {
    if (textOf(rule)) addNames(names, '*', [rule]);
    else for (const [name, list] of Object.entries(rule ?? {})) addNames(names, name, listOf(list));
  }
}

function addAliases(routing: Routing, aliases: Payload): void {
  for (const [name, target] of Object.entries(aliases ?? {})) {
    const model = textOf(target) ?? textOf(target?.model);
    if (model) routing.aliases.set(name, model);
  }
}

export async function readRouting(get: UpstreamGet): Promise<Routing> {
  const routing = noRouting();
  // Only an administrator's key may read the router's settings. Any other key finds the fallbacks in the model list.
  const router = await get('/router/settings');
  const settings = router.json?.current_values;
  if (settings) {
    addAliases(routing, settings.model_group_alias);
    addFallbacks(routing.fallbacks, settings);
  } else {
    routing.mayHideAliases = router.status === 401 || router.status === 403;
    await addListedFallbacks(routing, get);
  }

  // Without a database there are no virtual keys, and asking for one puts a traceback in LiteLLM's log.
  const mayBeVirtualKey = !settings || (await hasDatabase(get));
  if (mayBeVirtualKey) await addKeyRoutes(routing, get);
  return routing;
}

async function addListedFallbacks(routing: Routing, get: UpstreamGet): Promise<void> {
  const requests = FALLBACK_KINDS.map((kind) => get(`/v1/models?include_metadata=true&fallback_type=${kind}`));
  const replies = await Promise.all(requests);
  for (const model of replies.flatMap(({ json }) => listOf(json?.data))) {
    addNames(routing.fallbacks, textOf(model?.id) ?? '', listOf(model?.metadata?.fallbacks));
  }
}

async function hasDatabase(get: UpstreamGet): Promise<boolean> {
  const { json } = await get('/health/readiness/details');
  return textOf(json?.db) === 'connected';
}

async function addKeyRoutes(routing: Routing, get: UpstreamGet): Promise<void> {
  const info = (await get('/key/info')).json?.info;
  const teamId = textOf(info?.team_id);
  const team = teamId ? (await get(`/team/info?team_id=${encodeURIComponent(teamId)}`)).json?.team_info : undefined;
  addAliases(routing, info?.aliases);
  for (const own of [info?.router_settings, team?.router_settings]) addFallbacks(routing.keyRoutes, own);
  const aliases = [
    team?.litellm_model_table?.model_aliases,
    info?.router_settings?.model_group_alias,
    team?.router_settings?.model_group_alias,
  ];
  for (const [name, target] of aliases.flatMap((each) => Object.entries(each ?? {}))) {
    addNames(routing.keyRoutes, name, [target]);
    routing.keyAliases.add(name);
  }
}

export const isKeyRouteTarget = ({ keyRoutes }: Routing, name: string): boolean =>
  [...keyRoutes.values()].some((names) => names.includes(name));

/** The names to which a call may be sent on, through any number of steps. */
export function reachableNames({ aliases, fallbacks, keyRoutes }: Routing, name: string): string[] {
  const reached = new Set([name]);
  // The loop also visits the names that it adds to the set.
  for (const from of reached) {
    const spellings = [from, aliases.get(from), '*'];
    for (const [key, names] of [...fallbacks, ...keyRoutes]) {
      const applies = spellings.includes(key) || withoutProvider(key) === from || key === withoutProvider(from);
      if (applies) names.forEach((to) => reached.add(to));
    }
  }
  return [...reached].slice(1);
}
