import type { Limits } from '@llm-proxy/audit';
import { parseWhole, quoted, UsageError } from '@llm-proxy/base';
import type { StatedPrice } from '@llm-proxy/host';
import type { ProxyOptions } from '../options/library-types.ts';

const DOLLARS = /^\$?(\d+(\.\d*)?|\.\d+)(e-\d+)?$/;

const dollarsIn = (text: string): number => (DOLLARS.test(text.trim()) ? Number(text.trim().replace('$', '')) : NaN);

export function resolveLimits({ maxCost, maxTokens, maxRequests, rate, models }: ProxyOptions): Limits {
  const limits: Limits = {};
  if (maxCost !== undefined) {
    limits.maxCost = dollarsIn(String(maxCost));
    if (!Number.isFinite(limits.maxCost))
      throw new UsageError(`--max-cost must be US dollars, such as 5 or 0.25; got ${quoted(String(maxCost))}.`);
  }
  if (maxTokens !== undefined) limits.maxTokens = parseWhole(maxTokens, '--max-tokens');
  if (maxRequests !== undefined) limits.maxRequests = parseWhole(maxRequests, '--max-requests');
  if (rate !== undefined)
    limits.ratePerMinute = parseWhole(String(rate).replace(/\/ ?min\s*$/, ''), '--rate, as in 60/min,', 1, 1_000_000);
  if (models?.length) limits.models = models.map((glob) => modelGlob(glob, '--model'));
  return limits;
}

function modelGlob(given: string, flag: string): string {
  const glob = given.trim();
  if (/^[ -+\--~]{1,256}$/.test(glob)) return glob;
  throw new UsageError(
    `${flag} takes one model name or glob, such as "claude-*", and repeats for more; got ${quoted(given)}.`,
  );
}

export function parsePrice(given: string): StatedPrice {
  const [, model, list] = /^(.+)=([^=]+)$/.exec(given) ?? [];
  const numbers = list?.split(',').map(dollarsIn) ?? [];
  const [input, output, cacheRead, cacheWrite] = numbers;
  if (!model || input === undefined || output === undefined || numbers.length > 4 || !numbers.every(Number.isFinite)) {
    throw new UsageError(
      `--price takes MODEL=INPUT,OUTPUT[,CACHE_READ[,CACHE_WRITE]] in USD per million tokens; got ${quoted(given)}.`,
    );
  }
  return { model: modelGlob(model, '--price'), input, output, cacheRead, cacheWrite };
}
