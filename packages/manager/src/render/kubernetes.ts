import { fillTemplate, parseWhole, quoted, UsageError } from '@llm-proxy/base';
import type { ProxyOptions } from '../options/library-types.ts';
import { resolveLimits } from '../settings/limits.ts';
import { resolveUpstream } from '../settings/upstream.ts';

export interface JobOptions extends ProxyOptions {
  name?: string;
  image?: string;
  agentImage?: string;
  secret?: string;
  logClaim?: string;
  completions?: string;
  parallelism?: string;
}

/** JSON is YAML. Kubernetes expands `$(NAME)` in a container's arguments, and reads `$$` as one dollar sign. */
const words = (list: string[]): string => JSON.stringify(list.map((word) => word.replace(/\$(?=[$(])/g, '$$$$')));

function objectName(given: string, flag: string): string {
  // Room is left for the index and the suffix that a Job adds to its pods' names.
  if (/^[a-z0-9]([a-z0-9-]{0,48}[a-z0-9])?$/.test(given)) return JSON.stringify(given);
  throw new UsageError(`${flag} must be 1 to 50 of a-z, 0-9 and -, with no - at either end; got ${quoted(given)}.`);
}

export function renderKubernetes(options: JobOptions, command: string[]): string {
  const { image = 'llm-proxy-manager:latest', agentImage = image, upstreamKind = 'litellm' } = options;
  // This machine's LITELLM_HOST means nothing inside a cluster.
  const upstream = resolveUpstream(options, upstreamKind === 'litellm' ? { LITELLM_HOST: 'litellm:4000' } : {});
  const { maxCost, maxTokens, maxRequests, ratePerMinute, models = [] } = resolveLimits(options);
  const limits = Object.entries({
    'max-cost': maxCost,
    'max-tokens': maxTokens,
    'max-requests': maxRequests,
    rate: ratePerMinute,
  });
  const completions = parseWhole(options.completions ?? 1, '--completions', 1, 100_000);
  return fillTemplate('kubernetes-job.yaml', {
    NAME: objectName(options.name ?? 'agent', '--name'),
    SECRET: objectName(options.secret ?? 'litellm', '--secret'),
    LOG_CLAIM: objectName(options.logClaim ?? 'llm-proxy-logs', '--log-claim'),
    IMAGE: JSON.stringify(image),
    AGENT_IMAGE: JSON.stringify(agentImage),
    COMPLETIONS: completions,
    PARALLELISM: parseWhole(options.parallelism ?? completions, '--parallelism', 1, 100_000),
    PROXY_FLAGS: words([
      `--upstream=${upstream.url}`,
      `--upstream-kind=${upstream.kind}`,
      ...limits.flatMap(([flag, value]) => (value === undefined ? [] : `--${flag}=${value}`)),
      ...models.map((glob) => `--model=${glob}`),
    ]),
    COMMAND: words(command.length > 0 ? command : ['claude', '-p', 'Replace this command with your task.']),
  });
}
