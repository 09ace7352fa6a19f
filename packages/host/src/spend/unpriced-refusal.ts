import { quoted } from '@llm-proxy/base';
import { modelMatcher } from '../admit/models.ts';
import { NO_RETRY, Refusal } from '../refusal.ts';
import type { ProxySettings } from '../settings.ts';
import type { Catalogue, ModelFacts } from './price.ts';

const MAX_MODELS_NAMED = 10;
const GIVE_PRICE = '--price MODEL=INPUT,OUTPUT in USD per million tokens, or use --max-tokens.';

/** For a model that --max-cost cannot price. Most often it is the agent's own default, which LiteLLM does not serve. */
export async function unpricedRefusal(
  model: string,
  facts: ModelFacts,
  catalogue: Catalogue,
  { upstream, limits }: ProxySettings,
): Promise<Refusal> {
  const listed = await catalogue.names().catch((): string[] => []);
  const choices = likeliestFirst(listed.filter(modelMatcher(limits.models)), model).slice(0, MAX_MODELS_NAMED);

  let cure = `Set its prices in LiteLLM, with a key that may read /model/info; or give ${GIVE_PRICE}`;
  if (upstream.kind !== 'litellm') cure = `Give ${GIVE_PRICE}`;
  else if (choices.length > 0 && !listed.includes(model) && !facts.unpriced)
    cure = `LiteLLM does not list that name. Start the run with --model and one of: ${choices.join(', ')}. If LiteLLM does serve it, give ${GIVE_PRICE}`;

  const subject = facts.unpriced ? `${quoted(facts.unpriced)}, to which ${quoted(model)} may lead` : quoted(model);
  return new Refusal(
    'model_unpriced',
    `No price is known for ${subject}, so --max-cost cannot hold it. ${cure}`,
    NO_RETRY,
  );
}

/** The names of the same family as the one asked for, such as `gpt`, come first. */
function likeliestFirst(names: string[], asked: string): string[] {
  const [family = ''] = /^[a-z]*/i.exec(asked) ?? [];
  return [...names.filter((name) => name.includes(family)), ...names.filter((name) => !name.includes(family))];
}
