import { describeError } from '@llm-proxy/base';
import { upstreamAgent, upstreamGetter, type Upstream, type UpstreamGet } from '@llm-proxy/host';
import type { ProxyOptions } from '../options/library-types.ts';
import { DEMO } from '../options/proxy-values.ts';
import type { Sources } from '../options/sources.ts';
import { chooseKeySource, readKey } from '../settings/key.ts';
import { resolveUpstream } from '../settings/upstream.ts';
import { finding, type Finding } from './finding.ts';

const [MAJOR, MINOR] = [1, 81];

/** Asks only what is free: the model list and the version. */
export async function checkUpstream(options: ProxyOptions, sources: Sources): Promise<Finding[]> {
  const upstream = resolveUpstream(options, sources);
  if (upstream.url === DEMO)
    return [{ check: 'upstream', status: 'ok', message: 'The built-in demo, which needs no key.' }];

  let key = '';
  const notes: Finding[] = [];
  const keyRead = await finding('key', () => {
    const note = (message: string): void => void notes.push({ check: 'key source', status: 'warn', message });
    key = readKey(chooseKeySource(options, upstream.kind, sources, note), upstream.kind, sources.env);
    return 'It was read.';
  });
  const agent = await upstreamAgent(new URL(upstream.url));
  const get = upstreamGetter(upstream, key || 'none', agent);
  try {
    const { status, json } = await get('/v1/models');
    if (status === 404 || (status < 400 && !Array.isArray(json?.data))) {
      const message = `${upstream.url} answers, but has no model list at /v1/models (${status}). Check the scheme, port and path in --upstream.`;
      return [{ check: 'upstream', status: 'fail', message }];
    }
    const reached: Finding = { check: 'upstream', status: 'ok', message: `${upstream.url} answers.` };
    const verdict = keyRead.status === 'ok' ? judgeKey(status, upstream) : keyRead;
    return [
      reached,
      ...notes,
      verdict,
      ...(upstream.kind === 'litellm' && verdict.status === 'ok' ? [await checkVersion(get)] : []),
    ];
  } catch (error) {
    const cure = /certificate/.test(describeError(error))
      ? 'Name its CA in NODE_EXTRA_CA_CERTS.'
      : 'Start it, or set --upstream (LITELLM_HOST).';
    const key: Finding =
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

function judgeKey(status: number, { kind }: Upstream): Finding {
  if (status === 200) return { check: 'key', status: 'ok', message: 'The upstream accepts it.' };
  // Without a database, LiteLLM answers a wrong key with 400 or 500.
  const expected = kind === 'litellm' ? "LiteLLM's master_key" : 'a live key of the provider';
  return {
    check: 'key',
    status: 'fail',
    message: `The upstream answered ${status} to it. Check that LITELLM_MASTER_KEY or --key-file holds ${expected}.`,
  };
}

async function checkVersion(get: UpstreamGet): Promise<Finding> {
  for (const path of ['/health/readiness/details', '/health/readiness']) {
    const { json } = await get(path).catch(() => ({ json: undefined }));
    const [version, major, minor] = /^(\d+)\.(\d+)[\w.]*/.exec(String(json?.litellm_version)) ?? [];
    if (!version) continue;
    if (Number(major) > MAJOR || (Number(major) === MAJOR && Number(minor) >= MINOR))
      return { check: 'version', status: 'ok', message: `LiteLLM ${version}.` };
    const message = `LiteLLM ${version} is too old to honour x-litellm-end-user-id, so billing rests on the body's user field, which some routes lack. Upgrade to ${MAJOR}.${MINOR} or newer.`;
    return { check: 'version', status: 'warn', message };
  }
  return {
    check: 'version',
    status: 'warn',
    message: `The upstream gives no LiteLLM version. Check that it is ${MAJOR}.${MINOR} or newer, or set --upstream-kind.`,
  };
}
