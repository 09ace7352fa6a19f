// Reads which model answered a call from LiteLLM's reply headers, as 1.108.22 sends them.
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
  /** LiteLLM may have billed this reply at the model's list price, even if the deployment has its own. */
  mayUseListPrice?: boolean;
}

export function answererIn(headers: IncomingHttpHeaders): Answerer {
  const text = (name: string): string | undefined => headers[`x-litellm-${name}`]?.toString() || undefined;
  const number = (name: string): number => Number(text(name));
  const fraction = number('response-cost-margin-percent');
  // LiteLLM states the percentage and the whole margin. The fixed part is what the percentage leaves unexplained.
  const fixedUsd = number('response-cost-margin-amount') - fraction * (number('response-cost-original') || 0);
  return {
    model: text('model-name'),
    deploymentId: text('model-id'),
    fallback: number('attempted-fallbacks') > 0 ? text('model-group') : undefined,
    margin: Number.isFinite(fraction) && fraction >= 0 ? { fraction, fixedUsd: Math.max(0, fixedUsd || 0) } : undefined,
    cacheHit: text('cache-key') !== undefined,
  };
}
