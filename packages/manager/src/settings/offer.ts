import type { ProxySettings, UpstreamKind } from '@llm-proxy/host';
import { PLAIN_MODEL } from '@llm-proxy/sandbox';

/** What a run's agents are told of it. */
export interface Offer {
  /** The one API that a direct provider serves. */
  api?: Exclude<UpstreamKind, 'litellm'>;
  /** The one model that `--model` allows. */
  model?: string;
  webSearch?: boolean;
}

export function offerOf({ upstream, limits, allow }: ProxySettings): Offer {
  const [model = '', ...others] = new Set(limits.models);
  return {
    ...(upstream.kind !== 'litellm' && { api: upstream.kind }),
    ...(others.length === 0 && PLAIN_MODEL.test(model) && { model }),
    ...(allow.hostedTools.includes('web_search') && { webSearch: true }),
  };
}
