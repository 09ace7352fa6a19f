import type { IncomingHttpHeaders } from 'node:http';

/** What LiteLLM's operator adds to a provider's price. */
export interface Margin {
  fraction: number;
  fixedUsd: number;
}

/** What a reply says of the model that answered. Only LiteLLM says more than its name. */
export interface Answerer {
  model?: string;
  deploymentId?: string;
  /** The name of the fallback that answered in place of the model asked for. */
  fallback?: string;
  margin?: Margin;
  cacheHit?: boolean;
  mayUseListPrice?: boolean;
}

export function answererIn(headers: IncomingHttpHeaders): Answerer {
  const text = (name: string): string | undefined => headers[`x-litellm-${name}`]?.toString() || undefined;
  const number = (name: string): number => Number(text(name));
  const fraction = number('response-cost-margin-percent');
  const fixedUsd = number('response-cost-margin-amount') - fraction * (number('response-cost-original') || 0);
  return {
    model: text('model-name'),
    deploymentId: text('model-id'),
    fallback: number('attempted-fallbacks') > 0 ? text('model-group') : undefined,
    margin: Number.isFinite(fraction) && fraction >= 0 ? { fraction, fixedUsd: Math.max(0, fixedUsd || 0) } : undefined,
    cacheHit: text('cache-key') !== undefined,
  };
}
