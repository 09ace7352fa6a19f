import type { ProxySettings, UpstreamKind } from '@llm-proxy/host';
import { PLAIN_MODEL } from '@llm-proxy/sandbox';

/** What a run allows, so that its agents can be set up to match. Stored as `offer` in the run's state. */
export interface AgentHints {
  /** The one API that a direct provider serves. */
  api?: Exclude<UpstreamKind, 'litellm'>;
  /** Set if `--model` allows exactly one model. */
  model?: string;
  webSearch?: boolean;
}

export function agentHintsOf({ upstream, limits, allow }: ProxySettings): AgentHints {
  const [model = '', ...others] = new Set(limits.models);
  return {
    ...(upstream.kind !== 'litellm' && { api: upstream.kind }),
    ...(others.length === 0 && PLAIN_MODEL.test(model) && { model }),
    ...(allow.hostedTools.includes('web_search') && { webSearch: true }),
  };
}
