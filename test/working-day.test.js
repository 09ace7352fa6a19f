// A whole day at a real terminal, as an ordinary user, with a real agent and real LiteLLM.
import { cpSync, realpathSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { startLiteLlm } from './support/litellm.js';
import { mcpServer } from './support/mcp-server.js';
import { writeAll } from './support/registry.js';
import { write } from './support/scratch.js';
import { openTerminal } from './support/terminal.js';
import { CLIENTS, makeWorld, shellLine, USER } from './support/world.js';

let litellm;
beforeAll(async () => {
  litellm = await startLiteLlm(
    {},
    {
      models: [
        ['claude-*', 'anthropic/claude-*'],
        ['gpt-*', 'openai/gpt-5'],
      ],
    },
  );
  return litellm.stop;
});

const SKILL = '---\nname: egret\ndescription: Knows all about egrets\n---\nThey are white.\n';

const AGENTS = {
  claude: {
    install: (local) =>
      cpSync(realpathSync(join(CLIENTS, '@anthropic-ai/claude-code/bin/claude.exe')), join(local, 'bin/claude')),
    files: (home) => ({
      '.claude/CLAUDE.md': 'Always mention the heron.',
      '.claude/skills/egret/SKILL.md': SKILL,
      '.claude.json': JSON.stringify({ mcpServers: { birds: { command: 'node', args: [`${home}/birds.cjs`] } } }),
    }),
    ready: /Claude Code v/,
    resume: '--continue',
  },
  codex: {
    install: (local) => {
      const codexAndItsBinary = dirname(realpathSync(join(CLIENTS, '@openai/codex')));
      cpSync(codexAndItsBinary, join(local, 'lib/node_modules/@openai'), { recursive: true, dereference: true });
      symlinkSync('../lib/node_modules/@openai/codex/bin/codex.js', join(local, 'bin/codex'));
    },
    files: (home) => ({
      '.codex/AGENTS.md': 'Always mention the heron.',
      '.codex/skills/egret/SKILL.md': SKILL,
      '.codex/config.toml': `[mcp_servers.birds]\ncommand = "node"\nargs = ["${home}/birds.cjs"]\n`,
    }),
    ready: /OpenAI Codex/,
    resume: 'resume --last',
  },
};

test.each(Object.keys(AGENTS))(
  '%s: own set-up, a spent budget, update, quit and resume',
  { timeout: 240_000 },
  async (name) => {
    const { install, files, ready, resume } = AGENTS[name];
    const world = await makeWorld({ uid: USER, accounts: true, env: { ...litellm.env, LANG: 'C.UTF-8' } });
    const { home, env, bin, cli, spawn, own } = world;
    writeAll(home, { ...files(home), 'birds.cjs': mcpServer() });
    write(join(home, '.local/bin/lpm'), `#!/bin/sh\nexec ${shellLine(bin.slice(-2))} "$@"`, 0o755);
    install(join(home, '.local'));
    env.PATH = `${home}/.local/bin:${env.PATH}`;
    await spawn(['git', 'init', '-q']);
    own();
    const { provider } = litellm;
    const lastTurnOf = ({ body }) =>
      JSON.stringify(body?.messages ?? body?.input ?? '')
        .match(/Question (\w+)/g)
        ?.at(-1);
    // The first answer is so long that it uses the whole budget.
    provider.script = (call) => ({
      text: `Answer to ${lastTurnOf(call)?.toLowerCase()}.`,
      ...(lastTurnOf(call) === 'Question one' &&
        call.raw.includes('mention the heron') && {
          usage: { input: 100, cacheRead: 0, cacheWrite: 0, output: 60_000 },
        }),
    });
    const asked = (text) =>
      provider.calls
        .filter((call) => lastTurnOf(call) === text)
        .map(({ raw }) => raw)
        .join();

    const terminal = await openTerminal(world);
    await terminal.run(`lpm run --max-cost 0.5 -- ${name}`);
    await terminal.shows(ready);
    await terminal.enter('Question one', 'Answer to question one.');
    await terminal.enter('Question two', /update\s+--run-id/);
    expect((await cli(['update', '--max-cost', '5000'])).stdout).toMatch(/^Updated .*limits: \$5,?000/);
    await terminal.enter('Question three', 'Answer to question three.');
    for (const text of ['Always mention the heron.', 'egret', 'birds']) expect(asked('Question three')).toContain(text);
    await terminal.enter('/exit', /Log: /);

    await terminal.run('clear');
    await expect.poll(terminal.screen).not.toContain('Log: ');
    await terminal.run(`lpm run --max-cost 5 -- ${name} ${resume}`);
    await terminal.shows('Answer to question three.');
    await terminal.enter('Question four', 'Answer to question four.');
    expect(asked('Question four')).toContain('Question one');
  },
);
