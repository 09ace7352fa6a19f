import { listOf, textOf, type Payload } from '../../apis/reading.ts';
import type { UpstreamGet } from '../../upstream/upstream-get.ts';
import { withoutProvider } from './deployments.ts';

/** Where LiteLLM may send a call besides the name that it asks for. */
export interface Routing {
  aliases: Map<string, string>;
  /** By name, with `*` for those of every model. */
  fallbacks: Map<string, string[]>;
  /** By name, where the key's team or its own settings may send a call. The key may not be shown those models. */
  detours: Map<string, string[]>;
  /** Those of its names that are aliases. */
  detourAliases: Set<string>;
  /** The key may not read the router's settings, so a name that is listed nowhere may still be served. */
  mayHideAliases: boolean;
}

export const noRouting = (): Routing => ({
  aliases: new Map(),
  fallbacks: new Map(),
  detours: new Map(),
  detourAliases: new Set(),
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

/** An administrator's key reads the router's settings, and any other the model list's fallbacks. Each reads its own and its team's. */
export async function readRouting(get: UpstreamGet): Promise<Routing> {
  const routing = noRouting();
  const addAliases = (aliases: Payload): void => {
    for (const [name, target] of Object.entries(aliases ?? {})) {
      const model = textOf(target) ?? textOf(target?.model);
      if (model) routing.aliases.set(name, model);
    }
  };
  const router = await get('/router/settings');
  const settings = router.json?.current_values;
  if (settings) {
    addAliases(settings.model_group_alias);
    addFallbacks(routing.fallbacks, settings);
  } else {
    routing.mayHideAliases = router.status === 401 || router.status === 403;
    const lists = FALLBACK_KINDS.map((kind) => get(`/v1/models?include_metadata=true&fallback_type=${kind}`));
    for (const model of (await Promise.all(lists)).flatMap((list) => listOf(list.json?.data)))
      addNames(routing.fallbacks, textOf(model?.id) ?? '', listOf(model?.metadata?.fallbacks));
  }

  // Without a database there are no virtual keys, and asking for one puts a traceback in LiteLLM's log.
  const mayBeVirtual = !settings || textOf((await get('/health/readiness/details')).json?.db) === 'connected';
  const info = mayBeVirtual ? (await get('/key/info')).json?.info : undefined;
  const teamId = textOf(info?.team_id);
  const team = teamId ? (await get(`/team/info?team_id=${encodeURIComponent(teamId)}`)).json?.team_info : undefined;
  addAliases(info?.aliases);
  for (const own of [info?.router_settings, team?.router_settings]) addFallbacks(routing.detours, own);
  const aliases = [
    team?.litellm_model_table?.model_aliases,
    info?.router_settings?.model_group_alias,
    team?.router_settings?.model_group_alias,
  ];
  for (const [name, target] of aliases.flatMap((each) => Object.entries(each ?? {}))) {
    addNames(routing.detours, name, [target]);
    routing.detourAliases.add(name);
  }
  return routing;
}

export const isDetour = ({ detours }: Routing, name: string): boolean =>
  [...detours.values()].some((names) => names.includes(name));

/** The names to which a call may be sent on, through any number of steps. */
export function onwardNames({ aliases, fallbacks, detours }: Routing, name: string): string[] {
  const reached = new Set([name]);
  for (const from of reached) {
    const spellings = [from, aliases.get(from), '*'];
    for (const [key, names] of [...fallbacks, ...detours]) {
      if (spellings.includes(key) || withoutProvider(key) === from || key === withoutProvider(from))
        names.forEach((to) => reached.add(to));
    }
  }
  return [...reached].slice(1);
}
