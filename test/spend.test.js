import { once } from 'node:events';
import { createServer } from 'node:https';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { makeCertificates } from './support/certificates.js';
import { BODIES, call, open } from './support/http.js';
import { startOuterProxy } from './support/outer-proxy.js';
import { startProvider } from './support/provider.js';
import { KEY } from './support/scratch.js';
import { CURL_CHAT, makeWorld, printed, stillAlive } from './support/world.js';

const CHAT = '/v1/chat/completions';
const MESSAGES = '/v1/messages';
const ask = (run, fields) => call(run.socketPath, MESSAGES, { ...BODIES[MESSAGES], ...fields });

describe('a restarted run', () => {
  const flags = ['--price', '*=0,100', '--max-cost', '$1.00001'];

  test('keeps its spend and its count of requests', async () => {
    const { start, stop, provider } = await makeWorld();
    await ask(await start(flags));
    await stop();
    const run = await start([...flags, '--max-requests', '2']);
    await ask(run, { max_tokens: 128_000 });
    expect([provider.calls[1].body.max_tokens, (await ask(run)).code]).toEqual([9980, 'request_limit']);
  });

  test('counts a call that was in flight at the crash for all that it reserved', async () => {
    const { start, provider } = await makeWorld();
    const run = await start(flags);
    const arrived = new Promise((resolve) => (provider.handle = resolve));
    open(run.socketPath, MESSAGES, { ...BODIES[MESSAGES], max_tokens: 4000 });
    await arrived;
    process.kill(run.pid, 'SIGKILL');
    await expect.poll(() => stillAlive([run])).toEqual([]);
    provider.handle = undefined;
    await ask(await start(flags), { max_tokens: 128_000 });
    expect(provider.calls[1].body.max_tokens).toBe(6000);
  });
});

test('run ends with the spend, the limit that stopped it, and the flag for each thing dropped', async () => {
  const { sh } = await makeWorld();
  const odd = CURL_CHAT.replace('{', '{"top_k":1,"api_key":"x","web_search_options":{},"functions":[{"name":"f"}],');
  const { stderr } = await sh(`${odd}; ${CURL_CHAT}`, ['--max-requests', '1', '--price', 'gpt-*=3,15']);
  expect(stderr.replaceAll('llm-proxy-manager: ', '').split('\n').slice(1, 4)).toEqual([
    'Run r1/0: 1 request; tokens 100 in, 40 cached, 20 out; cost $0.00072.',
    'The run reached --max-requests, which stopped 1 call.',
    'Dropped: api_key (never allowed), tool:web_search (--allow-hosted-tool web_search), top_k (--allow-field top_k).',
  ]);
});

describe('the summary', () => {
  const flags = ['--price', '*=0,100', '--max-cost', '1'];

  test('says nothing of a limit that only was lowered', async () => {
    const { sh } = await makeWorld();
    expect((await sh(CURL_CHAT, flags)).stderr).not.toMatch(/lowered|waited/);
  });

  test('says that a call waited, and that a reply was cut', async () => {
    const { sh, provider, dir } = await makeWorld();
    const socketPath = join(dir, 'llm.sock');
    const run = sh('echo ready; read -r _', [...flags, '--socket', socketPath], { stdin: 'pipe' });
    await printed(run, 'ready');

    const reply = { choices: [{ finish_reason: 'length' }], usage: { prompt_tokens: 1, completion_tokens: 20 } };
    const answer = (res) => res.setHeader('content-type', 'application/json').end(JSON.stringify(reply));
    const held = new Promise((resolve) => (provider.handle = (_call, res) => resolve(res)));
    const first = open(socketPath, CHAT, BODIES[CHAT]);
    await held;
    provider.handle = (_call, res) => answer(res);
    const second = open(socketPath, CHAT, BODIES[CHAT]);
    await once(second.req, 'finish');
    // The proxy has read the second call, and queued it, by the time that it answers a later connection.
    await call(socketPath, '/health');
    answer(await held);
    for (const { response } of [first, second]) await (await response).toArray();

    run.stdin.end('\n');
    expect((await run).stderr).toMatch(/1 call waited for budget.*\n.*The reply to 2 calls was cut short/);
  });
});

test.each([
  ['--max-cost', '1,50'],
  ['--max-cost', '-1'],
  ['--max-tokens', '1e6'],
  ['--rate', '10/s'],
  ['--model', 'a,b'],
  ['--price', 'm=3'],
])('%s %s is refused, naming the flag', async (flag, value) => {
  const { cli } = await makeWorld();
  expect(await cli(['start', '--run-id', 'r1', flag, value])).toMatchObject({
    exitCode: 2,
    stderr: expect.stringContaining(flag),
  });
});

describe('a direct provider', () => {
  async function setUp(names = ['api.anthropic.com']) {
    const world = await makeWorld({ env: { LITELLM_HOST: '', ANTHROPIC_API_KEY: 'sk-ant-api-direct' } });
    const { caFile, tls } = makeCertificates(world.dir, names);
    const provider = await startProvider({ server: createServer(tls) });
    onTestFinished(provider.close);
    const proxy = await startOuterProxy(provider.port);
    const local = ['--upstream', `https://127.0.0.1:${provider.port}`];
    return {
      ...world,
      provider,
      proxy,
      caFile,
      local,
      start: (flags, env) => world.start(['--upstream-kind', 'anthropic', ...flags], { env }),
    };
  }

  test('is reached at its usual address through HTTPS_PROXY, with its own key, metered and capped', async () => {
    const { start, stop, provider, proxy, caFile } = await setUp();
    const run = await start(['--max-cost', '0.1'], {
      NODE_EXTRA_CA_CERTS: caFile,
      HTTPS_PROXY: proxy.url.replace('//', '//me:pw@'),
    });
    for (const stream of [true, false]) await ask(run, { model: 'claude-sonnet-4-5', max_tokens: 64_000, stream });
    expect([proxy.targets, proxy.credentials]).toEqual([['api.anthropic.com:443'], [`Basic ${btoa('me:pw')}`]]);
    expect(provider.calls[0].headers).toMatchObject({ 'x-api-key': 'sk-ant-api-direct', host: 'api.anthropic.com' });
    expect(provider.calls[0].body.max_tokens).toBeLessThan(6667);
    expect((await stop()).costUsd).toBe(0.001299);
  });

  test('OpenAI is priced too, and NO_PROXY and SSL_CERT_FILE are honoured', async () => {
    const { start, stop, provider, proxy, caFile, local } = await setUp();
    const run = await start([...local, '--upstream-kind', 'openai'], {
      SSL_CERT_FILE: caFile,
      HTTPS_PROXY: proxy.url,
      NO_PROXY: 'a, 127.0.0.1',
    });
    await call(run.socketPath, '/v1/responses', { model: 'gpt-4o', input: 'hi' });
    expect([proxy.targets, provider.calls[0].headers.authorization, (await stop()).costUsd]).toEqual([
      [],
      `Bearer ${KEY}`,
      0.0005,
    ]);
  });

  test('never gets the key over TLS that does not verify, whatever the environment says', async () => {
    const { start, stop, provider, proxy, caFile, local } = await setUp(['other.example']);
    const refused = { status: 502, code: 'upstream_unreachable', text: expect.stringMatching(/cert/) };
    expect(await ask(await start(local, { NODE_TLS_REJECT_UNAUTHORIZED: '0' }))).toMatchObject(refused);
    await stop();
    expect(await ask(await start([], { NODE_EXTRA_CA_CERTS: caFile, HTTPS_PROXY: proxy.url }))).toMatchObject(refused);
    expect(provider.calls).toEqual([]);
  });

  test("the outer proxy's refusal is not taken for the provider's", async () => {
    const { start, proxy } = await setUp();
    proxy.status = 403;
    const reply = await ask(await start([], { HTTPS_PROXY: proxy.url }));
    expect(reply).toMatchObject({
      code: 'upstream_unreachable',
      text: expect.stringContaining('HTTPS_PROXY answered 403'),
    });
  });

  test('doctor reaches it the same way, and names the cure for an unknown CA', async () => {
    const { cli, proxy, caFile, local } = await setUp();
    const doctor = (flags, env) => cli(['doctor', '--upstream-kind', 'anthropic', ...flags], { env });
    expect((await doctor([], { NODE_EXTRA_CA_CERTS: caFile, HTTPS_PROXY: proxy.url })).exitCode).toBe(0);
    expect(proxy.targets).toEqual(['api.anthropic.com:443']);
    expect((await doctor(local)).stdout).toMatch(/fail +upstream.*NODE_EXTRA_CA_CERTS/);
  });
});
