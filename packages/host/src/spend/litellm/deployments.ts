// Finds the deployments behind a model's name in the way that LiteLLM 1.108.22 does.
import { modelMatcher } from '../../admit/models.ts';
import { amount, listOf, textOf, type Payload } from '../../apis/reading.ts';
import type { Answerer } from '../answerer.ts';

/** One entry of LiteLLM's `/model/info`. */
export interface Deployment {
  /** What a client asks for. It may be a wildcard. */
  name: string;
  /** The provider's model, as in `anthropic/claude-x`. */
  model: string;
  /** Shared by the models of one wildcard. */
  id: string | undefined;
  info: Payload;
  /** The operator wrote a price of 0, as opposed to none. */
  isFree: boolean;
  hasOwnPrice?: boolean;
}

export const withoutProvider = (model: string): string => model.slice(model.indexOf('/') + 1);

export const providerOf = (model: string): string => model.slice(0, Math.max(0, model.indexOf('/')));

export function deploymentsIn(data: Payload): Deployment[] {
  // Under `litellm --model X` it is one entry, and not a list.
  return (data?.model_name ? [data] : listOf(data)).map((entry) => {
    const name = textOf(entry?.model_name) ?? '';
    const params = entry?.litellm_params;
    return {
      name,
      model: textOf(params?.model) ?? name,
      id: textOf(entry?.model_info?.id),
      info: { tiered_pricing: params?.tiered_pricing, ...entry?.model_info },
      hasOwnPrice: amount(params?.input_cost_per_token) !== null,
      isFree: amount(params?.input_cost_per_token) === 0 && amount(params?.output_cost_per_token) === 0,
    };
  });
}

/** The names that a client can send. A wildcard's models share one id, and are asked for without their provider. */
export function namesToAskFor(all: Deployment[]): string[] {
  const isOfWildcard = ({ id, name }: Deployment): boolean =>
    id !== undefined && all.some((other) => other.id === id && other.name !== name);
  const names = all.map((deployment) =>
    isOfWildcard(deployment) ? withoutProvider(deployment.name) : deployment.name,
  );
  return [...new Set(names)].filter((name) => !name.includes('*'));
}

/** The deployments that serve a name, in the order in which LiteLLM looks. */
export function deploymentsServing(all: Deployment[], name: string): Deployment[] {
  const exact = all.filter((deployment) => deployment.name === name);
  if (exact.length > 0) return exact;
  // A wildcard's models are listed with their provider, and asked for without it.
  const listed = all.filter((deployment) => withoutProvider(deployment.name) === name);
  const patterns = all
    .filter((deployment) => deployment.name.includes('*') && modelMatcher([deployment.name])(name))
    .map((deployment) => filledIn(deployment, name));
  const byWildcard = [...listed, ...patterns];
  if (byWildcard.length > 0) return byWildcard;
  return all.filter(({ model, id }) => [model, withoutProvider(model), id].includes(name));
}

/** A wildcard's deployment for one name: what the `*` of its name matched goes into the `*` of its model. */
function filledIn(deployment: Deployment, name: string): Deployment {
  const [before = '', after = ''] = deployment.name.split('*');
  const matched = name.slice(before.length, name.length - after.length);
  return { ...deployment, model: deployment.model.replace('*', () => matched) };
}

/** The deployment that a reply names. */
export function deploymentThatAnswered(all: Deployment[], { deploymentId, model }: Answerer): Deployment | undefined {
  const withSameId = all.filter(({ id }) => id !== undefined && id === deploymentId);
  if (model === undefined) return new Set(withSameId.map((one) => one.model)).size === 1 ? withSameId[0] : undefined;
  const pattern = withSameId.find((deployment) => deployment.model.includes('*'));
  return (
    withSameId.find((deployment) => withoutProvider(deployment.model) === withoutProvider(model)) ??
    (pattern && { ...pattern, model }) ??
    (withSameId.length === 1 ? withSameId[0] : undefined)
  );
}
