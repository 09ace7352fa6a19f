import { join } from 'node:path';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { AGENTS, AGENTS_PATH, scriptFor, TASK } from './support/agents.js';
import { startLiteLlm } from './support/litellm.js';
import { read, write } from './support/scratch.js';
import { CLIENTS, makeWorld, ROOT, shellLine } from './support/world.js';

async function setUp(env) {
  const world = await makeWorld({ env: { PATH: AGENTS_PATH, ...env } });
  await world.spawn(['git', 'init', '-q']);
  const run = (flags, command) => world.cli(['run', '--run-id', 'r1', '--timeout', '80', ...flags, '--', ...command]);
  return { ...world, run, result: () => read(join(world.work, 'result.txt')) };
}

/** Nothing was refused or dropped that the user would be told of. */
const expectQuiet = ({ stderr }) =>
  expect(stderr).not.toMatch(/^llm-proxy-manager: (Refused|Dropped|.* failed|.* stopped)/m);

describe('through real LiteLLM, under an alias,', () => {
  let litellm;
  beforeAll(async () => {
    const models = [
      ['team-claude', 'anthropic/claude-opus-4-5'],
      ['claude-opus-5-5', 'anthropic/claude-opus-5-5'],
      ['team-gpt', 'openai/gpt-5'],
      ['team-gemini', 'gemini/gemini-2.5-pro'],
    ];
    litellm = await startLiteLlm({}, { models });
    return litellm.stop;
  });

  async function expectBilled(records) {
    expect(records('response').length).toBeGreaterThan(0);
    for (const { callId, costUsd } of records('response').filter(({ outcome }) => outcome === 'completed')) {
      const billed = () => litellm.billed().find((row) => row.callId === callId);
      await expect.poll(billed).toMatchObject({ payer: 'r1/0', costUsd: expect.closeTo(costUsd, 10) });
    }
  }

  const modelFor = (name) => ({ Codex: 'team-gpt', 'Gemini CLI': 'team-gemini' })[name] ?? 'team-claude';

  test.each(Object.keys(AGENTS))('%s writes a file with no set-up', async (name) => {
    const { run, result, records } = await setUp(litellm.env);
    litellm.provider.script = scriptFor(name);
    const ran = await run(['--model', modelFor(name), '--max-cost', '20'], AGENTS[name].command);
    expect([ran.exitCode, result()], ran.stdout + ran.stderr).toEqual([0, 'made in r1\n']);
    expectQuiet(ran);
    await expectBilled(records);
  });

  test.each([
    ['Claude Code', ['claude']],
    ['Claude Code', ['claude', '--dangerously-skip-permissions']],
    ['Claude Code', ['claude', '--permission-mode', 'auto'], 'claude-opus-5-5'],
    ['Codex', ['codex']],
  ])('%s does it on a terminal, as %j', async (name, command, model = modelFor(name)) => {
    const { spawn, bin, dir, result, records } = await setUp({ ...litellm.env, LANG: 'C.UTF-8' });
    litellm.provider.script = scriptFor(name);
    const tmux = (...args) => spawn(['tmux', '-S', join(dir, 'tmux'), ...args]);
    onTestFinished(() => tmux('kill-server'));
    const line = shellLine([...bin, 'run', '--run-id', 'r1', '--model', model, '--', ...command, TASK]);
    await tmux('new-session', '-d', '-x', '160', '-y', '50', `${line}; sleep 60`);
    await expect.poll(async () => (await tmux('capture-pane', '-p')).stdout).toContain('The task is done.');
    expect(result()).toBe('made in r1\n');
    await expectBilled(records);
  });

  test("the Vercel AI SDK and both major versions of Google's work, streaming and not", async () => {
    const { run, work, records } = await setUp(litellm.env);
    litellm.provider.script = () => ({ text: 'hi' });
    write(
      join(work, 'sdks.cjs'),
      `const load = require('node:module').createRequire('${CLIENTS}/');
      const { generateText, streamText } = load('ai');
      const google = load('@ai-sdk/google').createGoogleGenerativeAI({
        baseURL: process.env.GOOGLE_GEMINI_BASE_URL + '/v1beta', apiKey: process.env.GEMINI_API_KEY });
      (async () => {
        for (const model of [load('@ai-sdk/anthropic').anthropic('team-claude'), load('@ai-sdk/openai').openai('team-gpt'), google('team-gemini')])
          console.log((await generateText({ model, prompt: 'hi' })).text, await streamText({ model, prompt: 'hi' }).text);
        for (const name of ['genai-2', '@google/genai']) {
          const { models } = new (load(name).GoogleGenAI)({});
          const ask = { model: 'team-gemini', contents: 'hi' };
          const chunks = await Array.fromAsync(await models.generateContentStream(ask));
          console.log((await models.generateContent(ask)).text, chunks.map(({ text }) => text).join(''));
        }
      })();`,
    );
    const ran = await run(['--mount', CLIENTS, '--mount', join(ROOT, 'node_modules')], ['node', 'sdks.cjs']);
    expect(ran.stdout.split('\n'), ran.stderr).toEqual(Array(5).fill('hi hi'));
    expectQuiet(ran);
    await expectBilled(records);
  });
});

describe('straight to a provider,', () => {
  test.each([
    ['OpenCode', 'anthropic', undefined, '/v1/messages'],
    ['pi', 'anthropic', undefined, '/v1/messages'],
    ['pi', 'gemini', 'gemini-2.5-pro', 'streamGenerateContent'],
    ['Copilot CLI', 'anthropic', 'claude-sonnet-4-5', '/v1/messages'],
    ['Qwen Code', 'anthropic', 'claude-sonnet-4-5', '/v1/messages'],
    ['Aider', 'gemini', 'my-gemini', 'streamGenerateContent'],
    ['Gemini CLI', 'gemini', 'gemini-2.5-pro', 'streamGenerateContent'],
  ])('%s uses what --upstream-kind %s serves (model: %s)', async (name, kind, model, path) => {
    const { run, result, provider } = await setUp();
    provider.script = scriptFor(name);
    const ran = await run(['--upstream-kind', kind, ...(model ? ['--model', model] : [])], AGENTS[name].command);
    expect([ran.exitCode, result()], ran.stdout + ran.stderr).toEqual([0, 'made in r1\n']);
    expect(provider.calls.map((call) => call.path).join()).toContain(path);
    expectQuiet(ran);
  });
});

test.each([
  ['Claude Code', 'WebSearch', 'web_search'],
  ['Gemini CLI', 'google_web_search', 'googleSearch'],
])('%s is told that search is off, and shows no invented results', async (name, tool, hosted) => {
  const { run, provider } = await setUp();
  provider.script = ({ raw }) =>
    raw.includes('owls') ? { text: 'Invented.' } : { tool: { name: tool, input: { query: 'owls' } } };
  const { stderr } = await run(['--model', 'an-alias'], AGENTS[name].command);
  const last = provider.calls.at(-1).raw.toString();
  expect(last).toContain(`--allow-hosted-tool ${hosted}`);
  expect(last).not.toContain('Invented.');
  expect(stderr).toMatch(
    new RegExp(`Refused \\d calls? made only for a hosted tool: tool:${hosted} \\(--allow-hosted-tool`),
  );
});

test.each(['Aider', 'mini-swe-agent'])('%s, which retries for ever, is ended by --stop-at-limit', async (name) => {
  const { run } = await setUp();
  const { exitCode, stderr } = await run(
    ['--model', 'm', '--max-tokens', '5', '--stop-at-limit'],
    AGENTS[name].command,
  );
  expect([exitCode, stderr]).toEqual([123, expect.stringContaining('stopped by --stop-at-limit')]);
});
