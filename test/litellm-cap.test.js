// The cap against real LiteLLM, and with real Claude Code.
import { setTimeout as delay } from 'node:timers/promises';
import fc from 'fast-check';
import { beforeAll, beforeEach, expect, test } from 'vitest';
import { runsInTurn } from './support/agent-scripts.js';
import { BODIES, GEMINI_STREAM, open } from './support/http.js';
import { PRICES, startLiteLlm } from './support/litellm.js';
import { FUZZ } from './support/scratch.js';
import { makeWorld } from './support/world.js';

const OPUS = { input_cost_per_token: 5e-6, output_cost_per_token: 25e-6 };
let litellm;
beforeAll(async () => {
  const models = [
    ['claude-test', 'anthropic/claude-opus-4-5', PRICES],
    ['gpt-test', 'openai/gpt-4o', PRICES],
    ['gemini-test', 'gemini/gemini-2.5-pro'],
    ['claude-opus-5-5', 'anthropic/claude-opus-5-5', OPUS],
    ['claude-haiku-*', 'anthropic/claude-haiku-*'],
  ];
  litellm = await startLiteLlm({}, { models });
  return litellm.stop;
});
beforeEach(() => void Object.assign(litellm.provider, { handle: undefined, calls: [] }));

const CAP = 0.5;
const LIMIT = 4000;
const INPUT = { input: 20, cacheRead: 0, cacheWrite: 0 };
/** For each API: a call's fields for these words. */
const CALLS = {
  '/v1/messages': (content) => ({ max_tokens: LIMIT, messages: [{ role: 'user', content }] }),
  '/v1/chat/completions': (content) => ({ max_tokens: LIMIT, messages: [{ role: 'user', content }] }),
  '/v1/responses': (input) => ({ max_output_tokens: LIMIT, input }),
  [GEMINI_STREAM]: (text) => ({
    generationConfig: { maxOutputTokens: LIMIT },
    contents: [{ role: 'user', parts: [{ text }] }],
  }),
};

/** The model uses its whole limit. It pauses before its last two events, and stops there if its caller has gone. */
function answerSlowly(provider) {
  const limitOf = ({ max_tokens, max_completion_tokens, max_output_tokens, generationConfig }) =>
    max_tokens ?? max_completion_tokens ?? max_output_tokens ?? generationConfig.maxOutputTokens;
  provider.script = ({ body }) => ({ usage: { ...INPUT, output: limitOf(body) } });
  provider.handle = async (call, res) => {
    if (call.raw.includes('fails')) return res.writeHead(500).end('{}');
    if (!call.body.stream && !/stream/.test(call.path)) return delay(200).then(() => provider.answer(call, res));
    const events = [];
    await provider.answer(call, { writeHead: () => {}, write: (event) => events.push(event), end: () => {} });
    const early = Math.ceil(events.length / 2) - (events.length === 4 ? 1 : 0);
    res.writeHead(200, { 'content-type': 'text/event-stream' }).write(events.slice(0, early).join(''));
    await delay(400);
    if (call.raw.includes('breaks')) res.destroy();
    else res.end(events.slice(early).join(''));
  };
}

test.each(Object.keys(CALLS))('on %s, calls that finish, are left and fail stay within the cap', async (path) => {
  answerSlowly(litellm.provider);
  const runId = `cap-${Object.keys(CALLS).indexOf(path)}`;
  const { start, stop, records } = await makeWorld({ env: litellm.env });
  const { socketPath } = await start(['--run-id', runId, '--max-cost', String(CAP)]);
  const fate = fc.constantFrom('finishes', 'is left', 'is left', 'is left', 'fails', 'breaks');
  const calls = fc.sample(fc.tuple(fate, fc.constantFrom(true, true, false), fc.nat(600)), { ...FUZZ, numRuns: 30 });
  const statuses = await Promise.all(
    calls.map(async ([words, stream, afterMs]) => {
      await delay(afterMs);
      const body = { ...BODIES[path], ...CALLS[path](words), ...(path !== GEMINI_STREAM && { stream }) };
      const { req, response } = open(socketPath, path, body);
      if (words === 'is left' && !stream) setTimeout(() => req.destroy(), 150);
      const reply = await response.catch(() => undefined);
      if (words === 'is left') reply?.destroy();
      else await reply?.toArray().catch(() => {});
      return reply?.statusCode;
    }),
  );
  await expect.poll(() => records('response', runId).length).toBe(records('request', runId).length);
  await stop(runId);
  // LiteLLM writes its rows a moment after a call ends.
  const rows = () => litellm.billed().filter(({ payer }) => payer === `${runId}/0`);
  const finished = calls.filter(([words], at) => words === 'finishes' && statuses[at] === 200);
  await Promise.all(litellm.provider.calls.map(({ closed }) => closed));
  await expect.poll(() => rows().length).toBeGreaterThanOrEqual(Math.max(1, finished.length));
  // A call that was left or broke may get a row too. No event says that none is coming.
  await delay(1500);
  const billed = rows().reduce((total, { costUsd }) => total + costUsd, 0);
  const counted = records('response', runId).reduce((total, each) => total + (each.charged ?? each).costUsd, 0);
  expect(statuses).toContain(200);
  expect(billed).toBeGreaterThan(0);
  expect(billed).toBeLessThanOrEqual(counted + 1e-9);
  expect(billed).toBeLessThanOrEqual(CAP + calls.length * INPUT.input * PRICES.input_cost_per_token);
});

const claude = async (flags, prompt) => {
  const { cli, records } = await makeWorld({ env: litellm.env });
  const all = ['--run-id', 'r1', '--timeout', '80', '--model', 'claude-opus-5-5', '--max-cost', '5', ...flags];
  return { ...(await cli(['run', ...all, '--', 'claude', '-p', prompt])), records };
};

test('real Claude Code runs four sub-agents at once under $5', async () => {
  const { provider } = litellm;
  const limits = [];
  let allHaveBegun;
  const together = new Promise((resolve) => (allHaveBegun = resolve));
  const tools = [1, 2, 3, 4].map((n) => ({
    name: 'Agent',
    input: {
      description: `Part ${n}`,
      prompt: `Do part ${n}.`,
      subagent_type: 'general-purpose',
      run_in_background: false,
    },
  }));
  provider.script = async ({ body }) => {
    if (/Do part \d/.test(JSON.stringify(body.messages[0]))) {
      if (limits.push(body.max_tokens) === 4) allHaveBegun();
      await together;
      return { text: 'That part is done.' };
    }
    return JSON.stringify(body.messages).includes('tool_result') ? { text: 'The task is done.' } : { tools };
  };
  const { stdout, stderr } = await claude([], 'Split the work.');
  expect([stdout, limits.map((limit) => limit >= 16_384)], stderr).toEqual(['The task is done.', Array(4).fill(true)]);
  expect(stderr).not.toMatch(/waited|lowered/);
});

test('real Claude Code keeps its history when it tries `thread`', async () => {
  const { provider } = litellm;
  provider.script = runsInTurn(['echo first-output', 'echo second-output']);
  const { stdout, stderr, records } = await claude(['--env', 'CLAUDE_CODE_TETHER_LIVE=1'], 'Remember the heron.');
  expect(stdout, stderr).toBe('The task is done.');
  expect(records('refusal').map(({ code }) => code)).toContain('field_not_supported');
  expect(JSON.stringify(provider.calls.at(-1).body.messages)).toMatch(/heron.*first-output.*second-output/);
});

test('each model that the refusal of an unknown one offers can be called', async () => {
  const { sh } = await makeWorld({ env: litellm.env });
  const ask = (model) =>
    `curl -s -w ' %{http_code}\\n' $OPENAI_BASE_URL/chat/completions -d '{"model":"${model}","messages":[{"role":"user","content":"hi"}]}'`;
  const offered = /one of: (.*?)\. If/.exec((await sh(ask('claude-none'), ['--max-cost', '5'])).stdout)[1].split(', ');
  const names = offered.filter((name) => name.includes('haiku'));
  expect(names.length).toBeGreaterThan(0);
  const { stdout } = await sh(names.map(ask).join('; '), ['--max-cost', '5']);
  expect(stdout.match(/\d+$/gm), stdout).toEqual(names.map(() => '200'));
});
