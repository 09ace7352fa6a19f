import { describeError, Keyring, type KeySettings } from '@llm-proxy/base';
import {
  causeOf,
  explainCause,
  listOf,
  upstreamAgent,
  upstreamGetter,
  type Upstream,
  type UpstreamGet,
} from '@llm-proxy/host';
import { PROXY_OPTIONS } from '../options/declared.ts';
import type { ProxyOptions } from '../options/library-types.ts';
import { DEMO } from '../options/proxy-values.ts';
import type { Sources } from '../options/sources.ts';
import { resolveCommand } from '../sandboxing/resolve-command.ts';
import { chooseKeySource, obtainKey } from '../settings/key.ts';
import { resolveUpstream } from '../settings/upstream.ts';
import { checkModels } from './check-models.ts';
import { checkPrices } from './check-prices.ts';
import { runCheck, type CheckResult } from './check-result.ts';

/** LiteLLM honours x-litellm-end-user-id from this version on. */
const MIN_MAJOR = 1;
const MIN_MINOR = 81;

/** Asks only what is free: the model list, the prices and the version. */
export async function checkUpstream(options: ProxyOptions, sources: Sources): Promise<CheckResult[]> {
  const { upstream } = resolveUpstream(options, sources);
  if (upstream.url === DEMO)
    return [{ check: 'upstream', status: 'ok', message: 'The built-in demo, which needs no key.' }];

  const { keySettings, keyRead, notes } = await checkKeySource(options, upstream, sources);
  const agent = await upstreamAgent(new URL(upstream.url));
  const get = upstreamGetter(upstream, new Keyring(keySettings), agent);
  try {
    const isGoogle = upstream.kind === 'gemini';
    const { status, json } = await get(isGoogle ? '/v1beta/models?pageSize=1000' : '/v1/models');
    const listed = isGoogle ? json?.models : json?.data;
    // Azure's and Bedrock's endpoints for Anthropic's API are known by this path.
    if (status === 404 && upstream.kind === 'anthropic' && upstream.url.endsWith('/anthropic')) {
      const message = `${upstream.url} answers, but lists no models, so the key could not be tried.`;
      return [{ check: 'upstream', status: 'warn', message }, ...notes, keyRead];
    }
    if (status === 404 || (status < 400 && !Array.isArray(listed))) {
      const message = `${upstream.url} answers, but has no model list at /v1/models (${status}). Check the scheme, port and path in --upstream.`;
      return [{ check: 'upstream', status: 'fail', message }];
    }
    const reached: CheckResult = { check: 'upstream', status: 'ok', message: `${upstream.url} answers.` };
    const verdict = keyRead.status === 'ok' ? judgeKey(status, JSON.stringify(json ?? ''), upstream) : keyRead;
    if (verdict.status !== 'ok') return [reached, ...notes, verdict];
    const models = listOf(listed).map((model) => String(model?.id ?? model?.name).replace(/^models\//, ''));
    const { prices, models: allowed } = sources.read(
      { prices: PROXY_OPTIONS.prices, models: PROXY_OPTIONS.models },
      options,
    );
    return [
      reached,
      ...notes,
      verdict,
      ...(upstream.kind === 'litellm' ? [await checkVersion(get), ...checkModels(models, allowed)] : []),
      await checkPrices(models, { upstream, prices }, get),
    ];
  } catch (error) {
    const cure = /certificate/.test(describeError(error))
      ? 'Name its CA in NODE_EXTRA_CA_CERTS.'
      : 'Start it, or set --upstream (LITELLM_HOST).';
    const key: CheckResult =
      keyRead.status === 'ok'
        ? { ...keyRead, status: 'warn', message: 'It was read, but could not be tried.' }
        : keyRead;
    return [
      { check: 'upstream', status: 'fail', message: `Cannot reach ${upstream.url}: ${describeError(error)}. ${cure}` },
      key,
    ];
  } finally {
    agent.destroy();
  }
}

/** Tries to read the key. If that fails, `keySettings` holds a placeholder, so that the upstream can still be checked. */
async function checkKeySource(
  options: ProxyOptions,
  { kind }: Upstream,
  sources: Sources,
): Promise<{ keySettings: KeySettings; keyRead: CheckResult; notes: CheckResult[] }> {
  let keySettings: KeySettings = { key: 'none' };
  const notes: CheckResult[] = [];
  const note = (message: string): void => {
    notes.push({ check: 'key source', status: 'warn', message });
  };
  const keyRead = await runCheck('key', async () => {
    const source = chooseKeySource(options, kind, sources, note);
    const writable = source.keyCommand
      ? resolveCommand({ ...options, command: ['true'] }, sources, () => {}).writable
      : [];
    const { key } = await obtainKey(source, kind, sources.env, writable);
    keySettings = { key };
    return 'It was read.';
  });
  return { keySettings, keyRead, notes };
}

function judgeKey(status: number, body: string, { kind }: Upstream): CheckResult {
  if (status === 200) return { check: 'key', status: 'ok', message: 'The upstream accepts it.' };
  const cause = causeOf(status, body);
  if (cause.startsWith('key_') && cause !== 'key_rejected')
    return { check: 'key', status: 'fail', message: explainCause(cause, status) };
  // Without a database, LiteLLM 1.108 answers a wrong key with 400 or 500.
  const expected = kind === 'litellm' ? "LiteLLM's master_key or a live virtual key" : 'a live key of the provider';
  return {
    check: 'key',
    status: 'fail',
    message: `The upstream answered ${status} to it. Check that LITELLM_MASTER_KEY or --key-file holds ${expected}.`,
  };
}

async function checkVersion(get: UpstreamGet): Promise<CheckResult> {
  let isWithheld = false;
  for (const path of ['/health/readiness/details', '/health/readiness']) {
    const { status, json } = await get(path).catch(() => ({ status: 0, json: undefined }));
    isWithheld ||= status === 401 || status === 403;
    const [version, major, minor] = /^(\d+)\.(\d+)[\w.]*/.exec(String(json?.litellm_version)) ?? [];
    if (!version) continue;
    if (Number(major) > MIN_MAJOR || (Number(major) === MIN_MAJOR && Number(minor) >= MIN_MINOR))
      return { check: 'version', status: 'ok', message: `LiteLLM ${version}.` };
    const message = `LiteLLM ${version} is too old to honour x-litellm-end-user-id, so billing rests on the body's user field, which some routes lack. Upgrade to ${MIN_MAJOR}.${MIN_MINOR} or newer.`;
    return { check: 'version', status: 'warn', message };
  }
  if (isWithheld || (await isVirtualKey(get)))
    return { check: 'version', status: 'ok', message: 'LiteLLM does not tell it to a virtual key.' };
  return {
    check: 'version',
    status: 'warn',
    message: `The upstream gives no LiteLLM version. Check that it is ${MIN_MAJOR}.${MIN_MINOR} or newer, or set --upstream-kind.`,
  };
}

async function isVirtualKey(get: UpstreamGet): Promise<boolean> {
  const reply = await get('/key/info').catch(() => undefined);
  return Boolean(reply?.json?.info);
}
