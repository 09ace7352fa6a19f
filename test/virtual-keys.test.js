import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { BODIES, call } from './support/http.js';
import { startLiteLlm } from './support/litellm.js';
import { BROKEN, OPERATOR_CONFIG } from './support/operator-config.js';
import { read, write } from './support/scratch.js';
import { ALIAS, startVirtualKeys } from './support/virtual-keys.js';
import { CURL_CHAT, makeWorld, ROOT } from './support/world.js';

const MESSAGES = '/v1/messages';
const VIRTUAL = 'sk-virtual-key-Zq9x';
const ask = (model) => ({ ...BODIES[MESSAGES], model, stream: true });
const curl = (model) => CURL_CHAT.replace('gpt-test', model);

async function expectBilledAlike(litellm, responses) {
  for (const { callId, costUsd } of responses) {
    const billed = () => litellm.billed().find((row) => row.callId === callId)?.costUsd;
    await expect.poll(billed).toBeCloseTo(costUsd, 10);
    expect(costUsd).toBeGreaterThan(0);
  }
}

describe('a virtual key', () => {
  let litellm;
  beforeAll(async () => {
    litellm = await startLiteLlm(
      {},
      { ...OPERATOR_CONFIG, models: [...OPERATOR_CONFIG.models, ['unpriced', 'openai/nothing']] },
    );
    const { provider } = litellm;
    provider.handle = (call, res) =>
      call.rawHeaders.join().includes(BROKEN) ? res.writeHead(500).end('{}') : provider.answer(call, res);
    return litellm.stop;
  });

  async function setUp(key = {}) {
    const { keys, address } = await startVirtualKeys(litellm);
    keys.set(VIRTUAL, key);
    return { keys, ...(await makeWorld({ env: { LITELLM_HOST: address, LITELLM_MASTER_KEY: VIRTUAL } })) };
  }

  test('has its aliases, hidden aliases and fallbacks reserved for and priced', async () => {
    const { start, stop, records, cli } = await setUp({ aliases: { mine: 'dear' } });
    const { socketPath } = await start(['--max-cost', '5']);
    for (const model of ['dear', 'mine', 'falls-up', 'hidden', 'hidden'])
      expect((await call(socketPath, MESSAGES, ask(model))).status).toBe(200);
    await stop();
    await expectBilledAlike(litellm, records('response'));
    const [dear, mine, fallback, unseen, seen] = records('request').map(({ reserved }) => reserved.costUsd);
    for (const reserved of [mine, fallback, seen]) expect(reserved).toBeCloseTo(dear, 4);
    expect(unseen).toBeGreaterThan(dear);
    expect((await cli(['report', '--run-id', 'r1'])).stdout).toContain(
      'falls-up was answered by anthropic/claude-opus-4-5 (1).',
    );
  });

  test.each([
    ["team's alias", { teamAliases: { plain: 'dear' } }],
    ['own fallback', { fallbacks: [{ plain: ['dear'] }] }],
  ])('reserves for what its %s may lead to, and refuses if it is not shown that price', async (_name, key) => {
    const { start, stop, records, keys } = await setUp(key);
    const { socketPath } = await start(['--max-cost', '5']);
    for (const model of ['plain', 'dear']) expect((await call(socketPath, MESSAGES, ask(model))).status).toBe(200);
    const [plain, dear] = records('request').map(({ reserved }) => reserved.costUsd);
    expect(plain).toBeCloseTo(dear, 4);
    await stop();
    keys.set(VIRTUAL, { ...key, listed: ['plain'] });
    expect(await call((await start(['--max-cost', '5'])).socketPath, MESSAGES, ask('plain'))).toMatchObject({
      code: 'model_unpriced',
      text: expect.stringMatching(/dear.*plain.* may lead.*--price/),
    });
  });

  test.each([
    ['reserved', 503],
    ['tagReserved', 503],
    ['noDatabase', 502],
  ])('when it is %s, the client may try again, and --stop-at-limit waits', async (state, status) => {
    const { sh } = await setUp({ state });
    const { stdout, stderr, exitCode } = await sh(`${curl('plain')} -i; sleep 0.3`, [
      '--max-cost',
      '5',
      '--stop-at-limit',
    ]);
    expect([exitCode, stdout]).toEqual([0, expect.stringContaining(`HTTP/1.1 ${status}`)]);
    expect(stdout + stderr).not.toMatch(/x-should-retry: false|is spent|was rejected/);
  });

  test("an unlisted name is not reserved for at its own fallback's price alone", async () => {
    const { start, records } = await setUp({ fallbacks: [{ hidden: ['plain'] }] });
    const { socketPath } = await start(['--max-cost', '5']);
    for (const model of ['hidden', 'dear']) await call(socketPath, MESSAGES, ask(model));
    const [hidden, dear] = records('request').map(({ reserved }) => reserved.costUsd);
    expect(hidden).toBeGreaterThanOrEqual(dear);
  });

  test('a call passes by itself once the reservations have ended', async () => {
    const { start, keys } = await setUp();
    const states = ['reserved', 'reserved', undefined];
    keys.set(VIRTUAL, {
      get state() {
        return states.shift();
      },
    });
    expect((await call((await start()).socketPath, MESSAGES, ask('plain'))).status).toBe(200);
  });

  test.each([
    ['spent', "the key's own"],
    ['teamSpent', "the team's"],
    ['tagSpent', "a tag's"],
    ['customerSpent', "the customer's"],
  ])('--stop-at-limit ends the command when it is %s, and names which', async (state, whose) => {
    const { sh } = await setUp({ state });
    expect(await sh(`${curl('plain')}; sleep 100`, ['--stop-at-limit'])).toMatchObject({
      exitCode: 123,
      stderr: expect.stringContaining(`${whose} budget is spent`),
    });
  });

  const FAILURES = [
    [{ state: 'spent' }, "the key's own budget is spent. Raise the key's max_budget"],
    [{ state: 'blocked' }, 'the key, its team or its project is blocked. Ask'],
    [{ state: 'expired' }, 'the key has expired. Give a new one'],
    [{ state: 'deleted' }, "the proxy's key was rejected. Check LITELLM_MASTER_KEY"],
    [{ state: 'throttled' }, "the key's rate limit is reached. Raise"],
    [{ deniedModel: 'other' }, 'the key may not use this model. Add it'],
  ];
  test.each(FAILURES.flatMap((row) => [[], ['--max-cost', '5']].map((flags) => [row[0], flags, row[1]])))(
    'with %j and %j, the cause is named and nothing of the key is',
    async (key, flags, words) => {
      const { sh, cli } = await setUp(key);
      const { stdout, stderr } = await sh(`${curl('other')} -i`, flags);
      expect(stdout).toContain(words.split('.')[0]);
      expect(stdout).not.toMatch(new RegExp(`${ALIAS}|${VIRTUAL.slice(-4)}`));
      expect(stdout.includes('retry-after: 7')).toBe(key.state === 'throttled');
      expect(stderr).toContain(`1 call failed: ${words}`);
      expect((await cli(['report', '--run-id', 'r1'])).stdout).toContain(`1 call failed: ${words}`);
    },
  );

  test.each([
    [{}, { prices: /^warn --max-cost will refuse unpriced,(?!.*(sora|openai\/gpt-5,))/, version: /^ok/, key: /^ok/ }],
    [{ deniedRoute: '/model/info' }, { prices: /^warn --max-cost will refuse .*plain.*may not read \/model\/info/ }],
    [{ state: 'expired' }, { key: /^fail .*expired/ }],
  ])('doctor judges %j', async (key, expected) => {
    const { cli } = await setUp(key);
    const { checks } = JSON.parse((await cli(['doctor', '--json'], { reject: false })).stdout);
    const said = Object.fromEntries(checks.map(({ check, status, message }) => [check, `${status} ${message}`]));
    for (const [check, pattern] of Object.entries(expected)) expect(said[check]).toMatch(pattern);
  });

  test.each(['HOST', 'http://HOST/', 'http://HOST/v1'])(
    "is minted by the manual's recipe from %s, and the master key stays masked",
    async (form) => {
      const { sh, keys, home, work, records, env: usual } = await setUp();
      const script = /```sh\n(#!\/bin\/sh\n# mint-key[^]*?)```/.exec(read(join(ROOT, 'docs/guides/keys.md')))[1];
      write(join(home, 'mint-key'), script);
      write(join(work, '.env'), `ADMIN=${litellm.key}\n`);
      const env = { LITELLM_MASTER_KEY: litellm.key, LITELLM_HOST: form.replace('HOST', usual.LITELLM_HOST) };
      const { stdout } = await sh(
        `cat .env; ${curl('plain')}`,
        ['--key-command', 'sh ~/mint-key', '--key-ttl', '15m'],
        {
          env,
        },
      );
      expect(stdout).toContain('Hello from the fake provider');
      expect(stdout).not.toContain(litellm.key);
      expect([...keys.values()].at(-1).asked).toMatchObject({ duration: '15m' });
      await expectBilledAlike(litellm, records('response'));
    },
  );
});

test.each([
  ['a wildcard of every provider', { models: [['*', '*']] }, 'openai/gpt-4o'],
  ['one model on the command line', { oneModel: 'openai/gpt-4o' }, 'whatever'],
])(
  '%s is served under a budget, and priced',
  async (_name, config, model) => {
    const litellm = await startLiteLlm({}, config);
    try {
      const { start, stop, records } = await makeWorld({ env: litellm.env });
      const { socketPath } = await start(['--max-cost', '5']);
      for (const stream of [true, false]) {
        const { status, text } = await call(socketPath, MESSAGES, { ...ask(model), stream });
        expect(status, text).toBe(200);
      }
      await stop();
      await expectBilledAlike(litellm, records('response'));
    } finally {
      await litellm.stop();
    }
  },
  180_000,
);
