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

  const FAILURES = [
    [{ state: 'spent' }, "the key's own budget is spent. Raise the max_budget"],
    [{ state: 'expired' }, 'the key has expired. Give a new one'],
    [{ state: 'deleted' }, "the host's key was rejected. Check LITELLM_MASTER_KEY"],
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

  test("is minted for the run by the manual's recipe, and the master key stays masked", async () => {
    const { sh, keys, home, work, records } = await setUp();
    const script = /```sh\n(#!\/bin\/sh\n# mint-key[^]*?)```/.exec(read(join(ROOT, 'docs/keys.md')))[1];
    write(join(home, 'mint-key'), script);
    write(join(work, '.env'), `ADMIN=${litellm.key}\n`);
    const env = { LITELLM_MASTER_KEY: litellm.key };
    const { stdout } = await sh(`cat .env; ${curl('plain')}`, ['--key-command', 'sh ~/mint-key', '--key-ttl', '15m'], {
      env,
    });
    expect(stdout).toContain('Hello from the fake provider');
    expect(stdout).not.toContain(litellm.key);
    expect([...keys.values()].at(-1).asked).toMatchObject({ duration: '15m' });
    await expectBilledAlike(litellm, records('response'));
  });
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
