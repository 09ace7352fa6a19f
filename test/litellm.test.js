import { join } from 'node:path';
import { beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { runsOnce, shellTool } from './support/agent-scripts.js';
import { BODIES, call, GEMINI, GEMINI_STREAM } from './support/http.js';
import { startLiteLlm, VENV } from './support/litellm.js';
import { USAGE } from './support/provider.js';
import { read, write } from './support/scratch.js';
import { makeWorld } from './support/world.js';

let litellm;
beforeAll(async () => {
  litellm = await startLiteLlm();
  return litellm.stop;
});
beforeEach(() => {
  litellm.provider.script = () => ({});
  litellm.provider.calls.length = 0;
});
const setUp = () => makeWorld({ env: litellm.env });

/** Checks every call in a run's log against LiteLLM's own record of it. */
async function expectSameAsLiteLlm(responses, identity) {
  expect(responses.length).toBeGreaterThan(0);
  for (const { callId, usage, costUsd, runId, attempt } of responses) {
    const rows = () => litellm.billed().filter((row) => row.callId === callId);
    await expect.poll(rows).toHaveLength(1);
    expect(rows()[0]).toMatchObject({
      payer: identity,
      runMetadata: { run_id: runId, attempt, audit_hash: expect.stringMatching(/^[0-9a-f]{64}$/) },
      inputTokens: usage.inputTokens + usage.cacheReadTokens + usage.cacheWriteTokens,
      outputTokens: usage.outputTokens,
      costUsd: expect.closeTo(costUsd, 10),
    });
    expect(costUsd).toBeGreaterThan(0);
    expect(rows()[0].tags.join()).not.toContain('evil');
  }
}

const FORGED_HEADERS = {
  'x-litellm-customer-id': 'evil',
  'X-LiteLLM-End-User-Id': 'evil',
  'x-litellm-call-id': 'evil',
  'x-litellm-tags': 'evil',
  'x-litellm-api-key': 'evil',
};
const FORGED_FIELDS = {
  user: 'evil',
  safety_identifier: 'evil',
  metadata: { user_id: 'evil', tags: ['evil'] },
  litellm_metadata: '{"user":"evil"}',
  'no-log': true,
};

const CALLS = [
  ...['/v1/messages', '/v1/chat/completions', '/v1/responses'].flatMap((path) =>
    ['claude-test', 'gpt-test'].map((model) => [path, model]),
  ),
  ['/v1/completions', 'text-test'],
]
  .flatMap((row) => [false, true].map((stream) => [...row, stream]))
  .concat([
    ['/v1/responses/compact', 'gpt-test', undefined],
    ['/v1/embeddings', 'embed-test', undefined],
    [GEMINI, 'evil', undefined],
    [GEMINI_STREAM, 'evil', undefined],
  ]);

describe('billing', () => {
  test.each(CALLS)(
    '%s to %s (stream: %s) bills each of two runs at once, as their logs say',
    async (path, model, stream) => {
      const { cli, stop, records } = await setUp();
      const ids = ['a', 'b'];
      const runs = await Promise.all(ids.map(async (id) => JSON.parse((await cli(['start', '--run-id', id])).stdout)));
      const body = { ...BODIES[path], ...FORGED_FIELDS, model, stream };
      const replies = await Promise.all(
        [...runs, ...runs].map((run) => call(run.socketPath, `${path}?model=evil`, body, { headers: FORGED_HEADERS })),
      );
      for (const reply of replies) expect(reply.status, reply.text).toBe(200);
      if (stream && path.endsWith('completions')) expect(replies[0].text).not.toContain('prompt_tokens');
      for (const id of ids) {
        expect(await stop(id)).toMatchObject({ requests: 2, unpricedRequests: 0 });
        await expectSameAsLiteLlm(records('response', id), `${id}/0`);
      }
    },
  );

  test.each([
    ['gemini-priced', GEMINI_STREAM],
    ['gpt-test', GEMINI],
    ['gpt-test', GEMINI_STREAM],
  ])('%s on %s is billed to the run, and logged as an estimate that is not too low', async (model, path) => {
    const { cli, stop, records } = await setUp();
    const runId = `guess-${litellm.billed().length}`;
    const { socketPath } = JSON.parse((await cli(['start', '--run-id', runId])).stdout);
    await call(socketPath, path.replace('gemini-test', model), BODIES[path]);
    await stop(runId);
    const rows = () => litellm.billed().filter(({ payer }) => payer === `${runId}/0`);
    await expect.poll(rows).toHaveLength(1);
    expect(records('response', runId)).toMatchObject([{ estimated: true }]);
    expect(records('response', runId)[0].costUsd).toBeGreaterThanOrEqual(rows()[0].costUsd);
  });

  test("LiteLLM's own figure is used where it gives one", async () => {
    const { start, stop, records } = await setUp();
    const { socketPath } = await start();
    for (const stream of [false, true]) await call(socketPath, '/v1/messages', { ...BODIES['/v1/messages'], stream });
    await call(socketPath, '/v1/chat/completions', { ...BODIES['/v1/chat/completions'], model: 'unpriced-test' });
    await stop();
    const usage = { inputTokens: 100, cacheReadTokens: 40, cacheWriteTokens: 10, outputTokens: 20 };
    expect(records('response')).toMatchObject([
      { usage, costUsd: expect.closeTo(0.0006495, 10), costSource: 'litellm' },
      { usage, costUsd: expect.closeTo(0.0006495, 10) },
      { costUsd: null, costSource: null },
    ]);
  });
});

describe('what LiteLLM would do for a client', () => {
  const direct = (path, body) =>
    call(litellm.port, path, body, { headers: { authorization: `Bearer ${litellm.key}` } });

  test('a tool that is merely named web_search becomes a hosted one, so it is removed', async () => {
    const body = {
      ...BODIES['/v1/messages'],
      model: 'gpt-test',
      tools: ['web_search', 'other'].map((name) => ({ name, input_schema: { type: 'object' } })),
    };
    await direct('/v1/messages', body);
    await call((await (await setUp()).start()).socketPath, '/v1/messages', body);
    expect(litellm.provider.calls.map(({ body }) => body.tools?.[0].type)).toEqual([
      expect.stringMatching(/^web_search/),
      'function',
    ]);
  });

  test('a stored response is open to its own run, also after a restart, and to no other', async () => {
    const { cli, start, stop } = await setUp();
    const first = await call((await start()).socketPath, '/v1/responses', BODIES['/v1/responses']);
    const next = { ...BODIES['/v1/responses'], previous_response_id: first.json.id };
    await stop();
    expect((await call((await start()).socketPath, '/v1/responses', next)).status).toBe(200);
    const other = JSON.parse((await cli(['start', '--run-id', 'other'])).stdout);
    expect((await call(other.socketPath, '/v1/responses', next)).code).toBe('foreign_response_id');
  });

  test('--model filters the list, and --max-cost refuses a model that LiteLLM prices at 0', async () => {
    const { socketPath } = await (
      await setUp()
    ).start(['--model', 'gpt-*', '--model', 'unpriced-*', '--max-cost', '1']);
    expect((await call(socketPath, '/v1/models')).json.data.map(({ id }) => id).sort()).toEqual([
      'gpt-test',
      'unpriced-test',
    ]);
    const reply = await call(socketPath, '/v1/responses', { model: 'unpriced-test', input: 'hi' });
    expect(reply).toMatchObject({ status: 402, code: 'model_unpriced', text: expect.stringContaining('--price') });
  });
});

describe('clients in the sandbox', () => {
  test.each([
    ['Claude Code', ['claude', '--model', 'claude-test', '-p', 'write the file']],
    ['Codex', ['codex', 'exec', '--skip-git-repo-check', '--model', 'gpt-test', 'write the file']],
  ])('%s completes a task', async (_name, command) => {
    const { cli, work, records } = await setUp();
    litellm.provider.script = runsOnce('echo made > result.txt');
    const result = await cli(['run', '--run-id', 'r1', '--', ...command]);
    expect(result.stdout, result.stderr).toBe('The task is done.');
    expect(read(join(work, 'result.txt'))).toBe('made\n');
    expect(litellm.provider.calls.flatMap(({ body }) => body.tools.map(({ type }) => type))).not.toContain(
      'web_search',
    );
    await expectSameAsLiteLlm(records('response'), 'r1/0');
  });

  test("Python's openai and anthropic work, streaming and not", async () => {
    const { cli, work, records } = await setUp();
    write(
      join(work, 'clients.py'),
      `import anthropic, openai
a, o = anthropic.Anthropic(), openai.OpenAI()
ask = dict(max_tokens=50, messages=[dict(role="user", content="hi")])
print(a.messages.create(model="claude-test", **ask).content[0].text)
with a.messages.stream(model="claude-test", **ask) as stream:
    print(stream.get_final_text())
print(o.chat.completions.create(model="gpt-test", **ask).choices[0].message.content)
print("".join(chunk.choices[0].delta.content or "" for chunk in o.chat.completions.create(model="gpt-test", stream=True, **ask)))
print(o.responses.create(model="gpt-test", input="hi").output_text)`,
    );
    const { stdout, stderr } = await cli(['run', '--run-id', 'r1', '--', join(VENV, 'bin/python'), 'clients.py']);
    expect(stdout.split('\n'), stderr).toEqual(Array(5).fill('Hello from the fake provider.'));
    await expectSameAsLiteLlm(records('response'), 'r1/0');
  });
});

describe('budgets', () => {
  const asks = {
    Messages: (stream) => ['/v1/messages', { ...BODIES['/v1/messages'], max_tokens: 4000, stream }],
    Gemini: (stream) => [
      stream ? GEMINI_STREAM : GEMINI,
      { ...BODIES[GEMINI], generation_config: { max_output_tokens: 2000, candidateCount: 2 } },
    ],
  };
  const allOutput = ({ max_tokens, generationConfig: config }) =>
    max_tokens ?? config.maxOutputTokens * config.candidateCount;

  test.each(
    [
      ['--max-cost', 0.5, (rows) => rows.reduce((sum, row) => sum + row.costUsd, 0)],
      ['--max-tokens', 30_000, (rows) => rows.reduce((sum, row) => sum + row.inputTokens + row.outputTokens, 0)],
    ].flatMap(([flag, ...rest]) => Object.keys(asks).map((api) => [api, flag, ...rest])),
  )(
    "fifty parallel calls to %s that use all their output stay within %s, by LiteLLM's count",
    async (api, flag, limit, total) => {
      const { start, stop, records } = await setUp();
      litellm.provider.script = ({ body }) => ({
        usage: { input: 20, cacheRead: 0, cacheWrite: 0, output: allOutput(body) },
      });
      const { socketPath } = await start([flag, String(limit)]);
      const calls = Array.from({ length: 50 }, (_call, n) => call(socketPath, ...asks[api](n % 2 === 0)));
      expect(new Set((await Promise.all(calls)).map(({ status }) => status))).toEqual(new Set([200, 402]));
      await stop();
      await expectSameAsLiteLlm(records('response'), 'r1/0');
      const spent = total(
        litellm.billed().filter((row) => records('request').some(({ callId }) => callId === row.callId)),
      );
      expect(spent).toBeLessThanOrEqual(limit);
      expect(spent).toBeGreaterThan(limit * 0.98);
    },
  );

  test('a looping Claude Code does useful work under --max-cost 1, and stops with our message', async () => {
    const { cli, work, stop } = await setUp();
    litellm.provider.script = (call) => ({
      tool: shellTool(call, 'echo step >> steps.txt'),
      usage: { ...USAGE, input: 12_000, output: Math.min(5000, call.body.max_tokens) },
    });
    const result = await cli([
      'run',
      '--run-id',
      'r1',
      '--max-cost',
      '1',
      '--',
      'claude',
      '--model',
      'claude-test',
      '-p',
      'keep going',
    ]);
    expect(result.exitCode).toBe(1);
    expect(result.stdout).toMatch(/budget has too little left.*--max-cost/);
    expect(result.stderr).toContain('The run reached --max-cost');
    expect(read(join(work, 'steps.txt')).trim().split('\n').length).toBeGreaterThanOrEqual(8);
    expect((await stop()).costUsd).toSatisfy((cost) => cost > 0.9 && cost <= 1);
  });
});

test("the quickstart's agent finds a model and shows its reply", async () => {
  const { cli, work } = await setUp();
  write(join(work, 'agent.mjs'), read(join(import.meta.dirname, '../scripts/quickstart-agent.mjs')));
  expect((await cli(['run', '--', 'node', 'agent.mjs'])).stdout).toMatch(
    /interfaces: lo\n.*placeholder\n.*Hello from the fake provider/,
  );
});

describe('doctor', () => {
  test('finds all well', async () => {
    const result = await (await setUp()).cli(['doctor']);
    expect(result.stdout).toMatch(
      /^ok +socat.*\nok +sandbox.*\nok +upstream.*\nok +key.*\nok +version +LiteLLM 1\.108/,
    );
    expect(result.exitCode).toBe(0);
  });

  test('finds a wrong key', async () => {
    const result = await (await setUp()).cli(['doctor'], { env: { LITELLM_MASTER_KEY: 'sk-wrong-key' } });
    expect(result).toMatchObject({ exitCode: 1, stdout: expect.stringMatching(/fail +key .*master_key/) });
  });
});
