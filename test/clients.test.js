import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runsOnce } from './support/agent-scripts.js';
import { KEY, read, write } from './support/scratch.js';
import { CLIENTS, makeWorld, ROOT } from './support/world.js';

test.each([
  ['Claude Code', ['claude', '-p', 'write the file']],
  ['Codex', ['codex', 'exec', 'write the file']],
  ['Codex, with a model that it does not know,', ['codex', 'exec', '--model', 'gpt-test', 'write the file']],
])('%s completes a task with no set-up', async (_name, command) => {
  const { provider, cli, spawn, work, log } = await makeWorld();
  await spawn(['git', 'init', '-q']);
  provider.script = runsOnce('echo "made in $RUN_ID" > result.txt');
  const result = await cli(['run', '--run-id', 'run_abc123', '--attempt', '3', '--', ...command]);
  expect(result).toMatchObject({ exitCode: 0, stdout: 'The task is done.' });
  expect(read(join(work, 'result.txt'))).toBe('made in run_abc123\n');
  for (const { headers } of provider.calls) expect(headers.authorization).toBe(`Bearer ${KEY}`);
  expect(provider.calls[0].headers['x-litellm-end-user-id']).toBe('run_abc123/3');
  expect((await cli(['verify', log('run_abc123', 3)])).exitCode).toBe(0);
});

test('the official Node clients work, streaming and not', async () => {
  const { cli, work } = await makeWorld();
  write(
    join(work, 'clients.cjs'),
    `const anthropic = new (require('${CLIENTS}/@anthropic-ai/sdk').Anthropic)();
    const openai = new (require('${CLIENTS}/openai').OpenAI)();
    const ask = { model: 'm', max_tokens: 9, messages: [{ role: 'user', content: 'hi' }] };
    (async () => console.log(JSON.stringify([
      (await anthropic.messages.create(ask)).content[0].text,
      await anthropic.messages.stream(ask).finalText(),
      (await openai.chat.completions.create(ask)).choices[0].message.content,
      await openai.chat.completions.stream(ask).finalContent(),
      (await openai.responses.create({ model: 'm', input: 'hi' })).output_text,
      (await openai.responses.stream({ model: 'm', input: 'hi' }).finalResponse()).output[0].content[0].text,
      (await openai.embeddings.create({ model: 'm', input: 'hi' })).data[0].embedding,
      (await openai.models.list()).data.length,
      (await anthropic.messages.countTokens({ model: 'm', messages: ask.messages })).input_tokens,
    ])))();`,
  );
  const { stdout, stderr } = await cli([
    'run',
    '--mount',
    CLIENTS,
    '--mount',
    join(ROOT, 'node_modules'),
    '--',
    'node',
    'clients.cjs',
  ]);
  expect(stdout, stderr).toBe(JSON.stringify([...Array(6).fill('Hello from the fake provider.'), [0.5, 0.25], 2, 100]));
});
