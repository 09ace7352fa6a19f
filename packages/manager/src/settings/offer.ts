import type { HostSettings, UpstreamKind } from '@llm-proxy/host';

/** What a run's agents are told of it. */
export interface Offer {
  /** The one API that a direct provider serves. */
  api?: Exclude<UpstreamKind, 'litellm'>;
  /** The one model that `--model` allows. */
  model?: string;
  webSearch?: boolean;
}

/** No glob, and nothing that a settings file would need escaped. The shim holds to the same characters. */
const PLAIN_NAME = /^[\w.:/@+-]+$/;

export function offerOf({ upstream, limits, allow }: HostSettings): Offer {
  const [model = '', ...others] = new Set(limits.models);
  return {
    ...(upstream.kind !== 'litellm' && { api: upstream.kind }),
    ...(others.length === 0 && PLAIN_NAME.test(model) && { model }),
    ...(allow.hostedTools.includes('web_search') && { webSearch: true }),
  };
}
