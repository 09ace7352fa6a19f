import { describeError, printable } from '@llm-proxy/base';
import { catalogueFor, listOf, type ProxySettings, type UpstreamGet } from '@llm-proxy/host';
import type { CheckResult } from './check-result.ts';

const MOST_NAMED = 20;
const SERVED_MODES = /^(chat|completion|responses|embedding)$/;

/** Asks for each listed model's price as a run with `--max-cost` would. */
export async function checkPrices(
  models: string[],
  settings: Pick<ProxySettings, 'upstream' | 'prices'>,
  get: UpstreamGet,
): Promise<CheckResult> {
  const warn = (message: string): CheckResult => ({ check: 'prices', status: 'warn', message });
  const catalogue = catalogueFor(settings, get);
  const unpriced: string[] = [];
  let status = 200;
  try {
    const info = settings.upstream.kind === 'litellm' ? await get('/model/info') : undefined;
    status = info?.status ?? status;
    // For a wildcard, LiteLLM 1.108 also lists image and audio models, which the socket has no route for.
    const unreachable = listOf(info?.json?.data)
      .filter((entry) => !SERVED_MODES.test(String(entry?.model_info?.mode ?? 'chat')))
      .map((entry) => String(entry?.model_name));
    const names = models.filter((model) => !model.includes('*') && !unreachable.includes(model));
    for (const model of names) {
      const { price } = await catalogue.mayAnswer(model);
      if (!price) unpriced.push(model);
    }
  } catch (error) {
    return warn(
      `They cannot be read (${describeError(error)}), so --max-cost will refuse every model without a --price.`,
    );
  }
  if (unpriced.length === 0) return { check: 'prices', status: 'ok', message: 'Every listed model has one.' };
  const more = unpriced.length > MOST_NAMED ? ` and ${unpriced.length - MOST_NAMED} more` : '';
  const cure = status === 200 ? 'Give' : `The key may not read /model/info (${status}): allow it that route, or give`;
  return warn(
    `--max-cost will refuse ${printable(unpriced.slice(0, MOST_NAMED).join(', '))}${more}, for want of a price. ${cure} --price.`,
  );
}
