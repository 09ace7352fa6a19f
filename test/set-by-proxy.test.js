import { describe, expect, test } from 'vitest';
import { BODIES, call } from './support/http.js';
import { KEY } from './support/scratch.js';
import { CURL_CHAT, makeWorld } from './support/world.js';

const refusalOf = async (flags, env) => (await (await makeWorld()).sh('true', flags, { reject: false, env })).stderr;

describe('--tag', () => {
  test("beats the agent's own, and totals across runs", async () => {
    const { cli, provider } = await makeWorld();
    const run = (id, ...tags) =>
      cli([
        'run',
        '--run-id',
        id,
        '--price',
        '*=1000,0,0',
        '--allow-header',
        'x-litellm-tags',
        ...tags.flatMap((tag) => ['--tag', tag]),
        '--',
        'sh',
        '-c',
        `${CURL_CHAT} -H 'x-litellm-tags: mine'`,
      ]);
    await run('a', 'team:a', '=nightly');
    await run('b', 'team:a');
    await run('c');
    expect(provider.calls.map(({ headers }) => headers['x-litellm-tags'])).toEqual([
      'team:a,=nightly',
      'team:a',
      'mine',
    ]);
    const report = async (...format) => (await cli(['report', '--all', '--by', 'tag', ...format])).stdout;
    expect((await report('--csv')).split('\n').slice(1)).toEqual([
      'team:a,2,200,80,,40,0.2,0',
      '(no tag),1,100,40,,20,0.1,0',
      "'=nightly,1,100,40,,20,0.1,0",
    ]);
    expect(await report()).toMatch(/^team:a +2 .*\$0\.20\n[^]*^Total +3 .*\$0\.30/m);
    for (const format of ['--markdown', '--html', '--json']) expect(await report(format)).toContain('team:a');
  });

  test.each(['a,b', 'line\nbreak', 'é'])('%j is refused', async (tag) => {
    expect(await refusalOf(['--tag', tag])).toMatch(/--tag.*no comma/);
  });
});

describe('--upstream-header', () => {
  test("is sent over the agent's own, and its secret is masked", async () => {
    const { sh, provider } = await makeWorld();
    provider.handle = ({ headers }, res) => res.end(`${headers['x-gateway']} in ${headers['x-env']}`);
    const flags = [
      '--upstream-header',
      'X-Gateway: Token ${GATE}',
      '--upstream-header',
      'X-Env: production',
      '--allow-header',
      'x-env',
    ];
    const { stdout } = await sh(`${CURL_CHAT} -H 'x-env: mine'`, flags, { env: { GATE: ' gate-secret\r\n' } });
    expect(provider.calls[0].headers['x-gateway']).toBe('Token gate-secret');
    expect(stdout).toBe('Token *********** in production');
  });

  test.each([
    ...['Authorization', 'x_litellm_customer_id', 'X-LiteLLM-API-Key', 'Content-Length', 'Host'].map((name) => [
      `${name}: sk-leaked`,
      'cannot set',
    ]),
    ['X-Gateway: ${UNSET}', 'UNSET, which is not set'],
    ['X-Gateway: $GATE', 'single quotes'],
    ['X-Gateway: ${GATE}', 'one line'],
    ['sk-leaked', 'single quotes'],
  ])('%s is refused', async (header, words) => {
    const said = await refusalOf(['--upstream-header', header], { GATE: 'sk-leaked\r\nX-Other: 1' });
    expect(said).toContain(words);
    expect(said).not.toContain('sk-leaked');
  });
});

const JWT = 'eyJhbGciOi.eyJzdWIi.c2lnbg';
test.each([
  ['anthropic', '/anthropic', KEY, 'anthropic.claude-haiku-4-5', '/anthropic/v1/messages', { 'x-api-key': KEY }],
  [
    'anthropic',
    '/anthropic/v1/',
    JWT,
    'claude-haiku-4-5',
    '/anthropic/v1/messages',
    { authorization: `Bearer ${JWT}` },
  ],
  ['openai', '/openai/v1/', KEY, 'gpt-5', '/openai/v1/responses', { authorization: `Bearer ${KEY}` }],
  ['openai', '/v1', KEY, 'openai.gpt-oss-120b', '/v1/responses', { authorization: `Bearer ${KEY}` }],
])(
  "a cloud's %s endpoint at %s gets its path and its key, and is priced",
  async (kind, base, key, model, url, auth) => {
    const { start, stop, provider } = await makeWorld();
    const flags = ['--upstream-kind', kind, '--upstream', provider.url + base, '--key-env', 'K', '--max-cost', '5'];
    const { socketPath } = await start(flags, { env: { K: key } });
    const path = url.slice(url.indexOf('/v1'));
    expect((await call(socketPath, path, { ...BODIES[path], model })).status).toBe(200);
    expect(provider.calls[0]).toMatchObject({ url, headers: auth });
    expect((await stop()).costUsd).toBeGreaterThan(0);
  },
);
