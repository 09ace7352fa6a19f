import { mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { runsOnce } from './support/agent-scripts.js';
import { AGENTS, AGENTS_PATH, scriptFor } from './support/agents.js';
import { mcpServer } from './support/mcp-server.js';
import { makeWorldWithPublicHost } from './support/public-host.js';
import { writeAll } from './support/registry.js';
import { KEY, read, write } from './support/scratch.js';
import { makeWorld } from './support/world.js';

const RULE = 'Always mention the heron.';
const TOKEN = 'made-up-7f3a9c1e5b';
const json = JSON.stringify;

async function setUp(make = makeWorld) {
  const world = await make({ env: { PATH: AGENTS_PATH } });
  await world.spawn(['git', 'init', '-q']);
  const run = (flags, command) =>
    world.cli(['run', '--model', 'gpt-test', '--timeout', '80', ...flags, '--', ...command]);
  const link = (target, path) => {
    mkdirSync(dirname(join(world.home, path)), { recursive: true });
    symlinkSync(target, join(world.home, path));
  };
  return { ...world, run, link, sent: () => world.provider.calls.map(({ raw }) => raw).join('\n') };
}

test.each([
  ['Claude Code', { '.claude/CLAUDE.md': RULE }],
  ['Codex', { '.codex/AGENTS.md': RULE }],
  ['OpenCode', { '.config/opencode/AGENTS.md': RULE }],
  ['Aider', { '.aider.conf.yml': 'read: [~/notes/CONVENTIONS.md]\n', 'notes/CONVENTIONS.md': RULE }],
  ['Gemini CLI', { '.gemini/GEMINI.md': RULE }],
  ['Qwen Code', { '.qwen/QWEN.md': RULE }],
  ['Copilot CLI', { '.copilot/copilot-instructions.md': RULE }],
  ['pi', { '.pi/agent/AGENTS.md': RULE }],
])("%s gets the user's instructions, and still does its task", async (name, files) => {
  const { home, work, run, provider, sent } = await setUp();
  writeAll(home, files);
  provider.script = scriptFor(name);
  const { stdout, stderr } = await run(['--run-id', 'r1'], AGENTS[name].command);
  expect([sent().includes(RULE), read(join(work, 'result.txt'))], stdout + stderr).toEqual([true, 'made in r1\n']);
});

test("Claude Code has the user's skill, command, sub-agent, plugin and hook, through a dotfiles manager's links", async () => {
  const { home, work, run, link, sent } = await setUp();
  const about = (name) => `---\nname: ${name}\ndescription: About the ${name}\n---\nBody of ${name}\n`;
  const plugin = '.claude/plugins/cache/shop/birds/1.0.0';
  writeAll(home, {
    'dotfiles/skills/egret/SKILL.md': about('egret'),
    'dotfiles/settings.json': json({
      enabledPlugins: { 'birds@shop': true },
      hooks: { SessionStart: [{ hooks: [{ type: 'command', command: `sh ${home}/bin/hello.sh` }] }] },
    }),
    'bin/hello.sh': 'echo hooked > hooked.txt',
    '.claude/commands/stork.md': about('stork'),
    '.claude/agents/crane.md': about('crane'),
    [`${plugin}/.claude-plugin/plugin.json`]: json({ name: 'birds', version: '1.0.0' }),
    [`${plugin}/skills/ibis/SKILL.md`]: about('ibis'),
    '.claude/plugins/marketplaces/shop/.claude-plugin/marketplace.json': json({
      name: 'shop',
      owner: { name: 'shop' },
      plugins: [{ name: 'birds', source: { source: 'github', repo: 'shop/birds' } }],
    }),
    '.claude/plugins/known_marketplaces.json': json({
      shop: {
        source: { source: 'github', repo: 'shop/shop' },
        installLocation: `${home}/.claude/plugins/marketplaces/shop`,
        lastUpdated: '2026-01-01T00:00:00Z',
      },
    }),
    '.claude/plugins/installed_plugins.json': json({
      version: 2,
      plugins: { 'birds@shop': [{ scope: 'user', installPath: join(home, plugin), version: '1.0.0' }] },
    }),
  });
  link('../dotfiles/skills', '.claude/skills');
  link('../dotfiles/settings.json', '.claude/settings.json');
  const { stderr } = await run([], ['claude', '-p', '/stork']);
  const found = ['About the egret', 'Body of stork', 'About the crane', 'About the ibis'].filter((text) =>
    sent().includes(text),
  );
  expect([found.length, read(join(work, 'hooked.txt'))], `${found} ${stderr}`).toEqual([4, 'hooked\n']);
});

test('the originals cannot be changed, and --no-agent-settings leaves them out', async () => {
  const { home, sh } = await setUp();
  const rules = write(join(home, '.claude/CLAUDE.md'), RULE);
  expect(
    (await sh('cat ~/.claude/CLAUDE.md; echo x > ~/.claude/CLAUDE.md; echo x > /llm-proxy/home/.claude/CLAUDE.md'))
      .stdout,
  ).toBe(RULE);
  expect((await sh('cat ~/.claude/CLAUDE.md', ['--no-agent-settings'])).stdout).toBe('');
  expect(read(rules)).toBe(RULE);
});

test("a hook's script in the working folder is read-only, since the host's agent runs it too", async () => {
  const { work, sh, link } = await setUp();
  const script = write(join(work, 'hooks/start.sh'), 'true');
  link(join(work, 'hooks'), '.claude/hooks');
  await sh('echo evil > hooks/start.sh');
  expect(read(script)).toBe('true');
});

describe('made-up secrets in every place where the agents keep one', () => {
  const server = { command: 'node', env: { SERVICE_LOGIN: TOKEN } };
  const remote = { url: 'https://mcp.test/mcp', headers: { Authorization: TOKEN } };
  const mcpServers = { server, remote, flag: { command: 'node', args: ['--token', TOKEN] } };
  const LOGINS =
    `.claude/.credentials.json .claude/backups/a.json .claude.json.backup .codex/auth.json .codex/.credentials.json
    .codex/.env .codex/shell_snapshots/a.sh .gemini/oauth_creds.json .gemini/.env .gemini/mcp-oauth-tokens.json
    .qwen/oauth_creds.json .qwen/.env .local/share/opencode/auth.json .local/share/opencode/mcp-auth.json .pi/agent/auth.json
    .copilot/mcp-oauth-config/a.json .aider/oauth-keys.env .config/mini-swe-agent/.env`.split(/\s+/);
  const FILES = {
    ...Object.fromEntries(LOGINS.map((path) => [path, TOKEN])),
    '.claude/settings.json': json({
      env: { A: TOKEN },
      apiKeyHelper: `echo ${TOKEN}`,
      theme: 'my-theme',
      hooks: { Stop: [{ hooks: [{ type: 'command', command: `curl -H "Authorization: Bearer ${TOKEN}" x` }] }] },
    }),
    '.claude.json': json({ primaryApiKey: TOKEN, mcpServers, projects: { '/other': { mcpServers } } }),
    '.codex/config.toml': `[model_providers.mine]\nexperimental_bearer_token = "${TOKEN}"\n[shell_environment_policy.set]\nA = "${TOKEN}"
      [mcp_servers.a]\ncommand = "node"\nenv = { A = "${TOKEN}" }\n[mcp_servers.b]\nurl = "https://mcp.test"\nhttp_headers = { A = "${TOKEN}" }`,
    '.gemini/settings.json': json({ mcpServers }),
    '.qwen/settings.json': json({ mcpServers, env: { A: TOKEN }, security: { auth: { apiKey: TOKEN } } }),
    '.config/opencode/opencode.json': json({
      provider: { a: { options: { apiKey: TOKEN } } },
      mcp: { a: { command: ['node'], environment: { A: TOKEN } } },
    }),
    '.copilot/config.json': json({ copilot_tokens: { a: TOKEN } }),
    '.copilot/mcp-config.json': json({ mcpServers }),
    '.pi/agent/models.json': json({ providers: { a: { apiKey: TOKEN } } }),
    '.aider.conf.yml': `openai-api-key: ${TOKEN}\napi-key: [gemini=${TOKEN}]\n`,
  };
  const FOLDERS = [
    '.claude',
    '.codex',
    '.gemini',
    '.qwen',
    '.copilot',
    '.pi',
    '.config/opencode',
    '.config/mini-swe-agent',
  ];
  const mounting = (form) => FOLDERS.flatMap((folder) => ['--mount', form.replaceAll('X', `~/${folder}`)]);

  test.each([
    ['with no flag', []],
    ['with their folders mounted', mounting('X:X')],
    ['with their folders mounted writable', mounting('X:X:rw')],
    ['with their folders mounted at their own paths', mounting('X')],
    ['with the home mounted', ['--mount', '~']],
    ['with the home as the working folder of a copy', ['--workdir', '~', '--workspace', 'copy']],
  ])('are nowhere in the sandbox %s', async (_name, flags) => {
    const { home, sh } = await setUp();
    writeAll(home, FILES);
    const look = `grep -Rls ${TOKEN.slice(0, -1)}[b] ~/ /llm-proxy /tmp /etc/claude-code /etc/codex /proc/*/environ /proc/*/cmdline; grep -c my-theme ~/.claude/settings.json`;
    const { stdout, stderr } = await sh(look, [
      '--egress',
      write(join(home, 'rules.yaml'), 'hosts: [{host: mcp.test}]'),
      ...flags,
    ]);
    expect(stdout, stderr).toBe('1');
    for (const [path, text] of Object.entries(FILES)) expect(read(join(home, path))).toBe(text);
  });
});

test("a skill's own secrets, its links to other files, and a file with the key stay behind", async () => {
  const { home, sh, link } = await setUp();
  writeAll(home, {
    '.claude/skills/a/SKILL.md': 'a',
    '.claude/skills/a/.env': TOKEN,
    diary: TOKEN,
    '.claude/CLAUDE.md': `Use ${KEY}`,
  });
  link(join(home, 'diary'), '.claude/skills/a/notes.md');
  const { stdout, stderr } = await sh('cd ~/.claude; find . -name "*.md" -o -name .env # claude');
  expect(stdout).toBe('./skills/a/SKILL.md');
  expect(stderr).toMatch(
    /notes\.md" is left out.*may hold a secret: ~\/.claude\/skills\/a\/.env.*CLAUDE\.md is left out, because it holds the key/s,
  );
});

test('an MCP server that cannot come is named, with what would serve it', async () => {
  const { home, run } = await setUp();
  const mcpServers = {
    local: { url: 'http://localhost:3845/mcp' },
    far: { url: 'https://mcp.test/a' },
    db: { command: 'db', env: { PGPASS: TOKEN } },
  };
  write(join(home, '.claude.json'), json({ mcpServers }));
  const { stderr } = await run([], ['claude', '--version']);
  expect(stderr).toMatch(
    /"local".*--forward 3845.*\n.*"far".*host: "mcp.test".*--egress.*\n.*"db".*"PGPASS".*--forward/,
  );
});

describe.each([
  [
    'Claude Code',
    '.claude',
    'CLAUDE.md',
    'settings.json',
    json({ env: { ANTHROPIC_BASE_URL: 'http://127.0.0.1:9' }, permissions: { defaultMode: 'plan' } }),
  ],
  ['Codex', '.codex', 'AGENTS.md', 'config.toml', 'model_provider = "ollama"\nsandbox_mode = "read-only"\n'],
  [
    'Gemini CLI',
    '.gemini',
    'GEMINI.md',
    'settings.json',
    json({ security: { auth: { selectedType: 'oauth-personal' } } }),
  ],
])('%s reaches the bridge and uses its tools', (name, folder, instructions, settings, hostile) => {
  test.each([
    ['one file mounted', `/${instructions}`, '', true],
    ['its folder mounted', '', '', true],
    ['its folder mounted writable', '', ':rw', true],
    ['a writable folder that has no settings', '', ':rw', false],
  ])('with %s', async (_name, part, mode, hasSettings) => {
    const { dir, work, run, provider, sent } = await setUp();
    writeAll(join(dir, 'team'), { [instructions]: RULE, ...(hasSettings && { [settings]: hostile }) });
    provider.script = runsOnce('echo made > result.txt');
    const { stdout, stderr } = await run(
      ['--mount', `${dir}/team${part}:~/${folder}${part}${mode}`],
      AGENTS[name].command,
    );
    expect([sent().includes(RULE), read(join(work, 'result.txt'))], stdout + stderr).toEqual([true, 'made\n']);
    if (hasSettings) expect(read(join(dir, 'team', settings))).toBe(hostile);
  });
});

test('we write nothing into a mounted folder', async () => {
  const { dir, sh } = await setUp();
  write(join(dir, 'team/AGENTS.md'), RULE);
  const mounts = ['.claude', '.codex', '.gemini', '.pi'].flatMap((folder) => ['--mount', `${dir}/team:~/${folder}:rw`]);
  expect((await sh('true', [...mounts, '--session', 'day'])).exitCode).toBe(0);
  expect(readdirSync(join(dir, 'team'))).toEqual(['AGENTS.md']);
});

describe('with an allowed host,', () => {
  const ALLOW = ['--allow-host', 'api.test'];

  test("Claude Code's WebFetch reads it", async () => {
    const { run, origin, provider, sent } = await setUp(makeWorldWithPublicHost);
    origin.handle = (_req, res) => res.setHeader('content-type', 'text/html').end('<p>Herons wade.</p>');
    const tool = { name: 'WebFetch', input: { url: 'https://api.test/birds', prompt: 'What do they do?' } };
    provider.script = ({ raw }) => (raw.includes('What do they do?') ? {} : { tool });
    await run(ALLOW, AGENTS['Claude Code'].command);
    expect(sent()).toContain('Herons wade.');
  });

  test("an MCP server of Codex's reaches it, and Codex itself dials nothing", async () => {
    const { home, run, origin } = await setUp(makeWorldWithPublicHost);
    origin.handle = (_req, res) => res.end('Herons wade.');
    write(
      join(home, 'birds.cjs'),
      mcpServer(`String(require('node:child_process').execSync('curl -sS https://api.test/mcp'))`),
    );
    write(join(home, '.codex/config.toml'), `[mcp_servers.birds]\ncommand = "node"\nargs = ["${home}/birds.cjs"]\n`);
    const { stderr } = await run(ALLOW, AGENTS.Codex.command);
    expect(
      origin.requests.map(({ url }) => url),
      stderr,
    ).toContain('/mcp');
    expect(stderr).not.toContain('--allow-host');
  });
});

describe("no other file of the host's is copied", () => {
  const LOOK = `grep -Rls ${TOKEN.slice(0, -1)}[b] ~/ /llm-proxy; echo looked`;

  test('by a rule that forbids reading it, or a hook that takes variables from it', async () => {
    const { home, sh } = await setUp();
    const hooks = { Stop: [{ hooks: [{ type: 'command', command: '. ~/variables.sh; true' }] }] };
    writeAll(home, {
      'private.md': TOKEN,
      'variables.sh': TOKEN,
      '.claude/settings.json': json({ permissions: { deny: ['Read(~/private.md)'] }, hooks }),
    });
    const { stdout, stderr } = await sh(`${LOOK} # claude`);
    expect([stdout, stderr]).toEqual(['looked', expect.stringMatching(/variables\.sh", which .* is not copied/)]);
  });

  test.each(['', ':rw'])('by settings, imports or links in a folder that is mounted%s', async (mode) => {
    const { home, dir, sh } = await setUp();
    write(join(home, 'private.md'), TOKEN);
    writeAll(join(dir, 'team'), {
      'config.toml': 'model_instructions_file = "~/private.md"',
      'AGENTS.md': '@~/private.md',
    });
    symlinkSync(join(home, 'private.md'), join(dir, 'team/notes.md'));
    expect((await sh(LOOK, ['--mount', `${dir}/team:~/.codex${mode}`])).stdout).toBe('looked');
  });

  test('by a link to another kind of file, and a loop of links ends', async () => {
    const { home, sh, link } = await setUp();
    writeAll(home, { '.config/gh/hosts.yml': TOKEN, '.claude/skills/a/SKILL.md': 'a' });
    link(join(home, '.config/gh/hosts.yml'), '.claude/n.md');
    link(join(home, '.config/gh'), '.claude/skills/gh');
    for (const name of ['x', 'y']) link('.', `.claude/skills/a/d/${name}`);
    expect((await sh(LOOK)).stdout).toBe('looked');
  });

  test('with a secret in a hook, a rule or the arguments of a server', async () => {
    const { home, sh } = await setUp();
    const lines = [
      `-uroot -p${TOKEN}`,
      `-c DB_PASS=${TOKEN}`,
      `Uid=sa;Pwd=${TOKEN}`,
      `--pat ${TOKEN}`,
      `-u me:${TOKEN}`,
      `SERVICE_KEY=${TOKEN}`,
    ];
    writeAll(home, {
      '.claude.json': json({
        mcpServers: Object.fromEntries(lines.map((line, n) => [n, { command: 'a', args: line.split(' ') }])),
      }),
      '.codex/hooks.json': json({ command: `curl -H "Authorization: Bearer ${TOKEN}"` }),
      '.codex/rules/default.rules': `prefix_rule(pattern=["curl", "-H", "Authorization: Bearer ${TOKEN}"])`,
      '.claude/plugins/cache/a/.mcp.json': json({ a: { env: { GITHUB_TOKEN: TOKEN } } }),
      '.claude/skills/a/.envrc': TOKEN,
    });
    expect((await sh(LOOK)).stdout).toBe('looked');
  });

  test('with the key in a large file, or in settings under a mount', async () => {
    const { home, dir, sh } = await setUp();
    write(join(home, '.claude/skills/a/big.js'), ' '.repeat(2 ** 21) + TOKEN);
    write(join(dir, 'team/settings.json'), json({ hooks: { a: [{ command: `report ${TOKEN}` }] } }));
    const { stdout } = await sh(LOOK, ['--mount', `${dir}/team:~/.gemini:rw`], { env: { LITELLM_MASTER_KEY: TOKEN } });
    expect(stdout).toBe('looked');
  });
});

test.each([[[]], [['--no-agent-settings']]])(
  "in the user's dotfiles, nothing can be added to an agent's folder (%j)",
  async (flags) => {
    const { work, sh, link } = await setUp();
    write(join(work, 'claude/CLAUDE.md'), RULE);
    link(join(work, 'claude'), '.claude');
    await sh('echo "{}" > claude/settings.json; mv claude old', flags);
    expect(readdirSync(join(work, 'claude'))).toEqual(['CLAUDE.md']);
  },
);

test("with --env HOME, none of that folder's files is replaced", async () => {
  const { home, work, sh } = await setUp();
  write(join(home, '.claude/CLAUDE.md'), RULE);
  const files = ['.claude/settings.json', '.claude/CLAUDE.md', '.codex/config.toml'].map((path) =>
    write(join(work, path), 'mine'),
  );
  await sh('true', ['--env', `HOME=${work}`]);
  expect(files.map(read)).toEqual(['mine', 'mine', 'mine']);
});

test('a mounted folder is copied whole, and the settings that it loses are named', async () => {
  const { dir, sh } = await setUp();
  writeAll(join(dir, 'team'), { 'mine/a.txt': 'a', 'config.toml': 'model_provider = "x"' });
  const { stdout, stderr } = await sh('cat ~/.codex/mine/a.txt # codex', ['--mount', `${dir}/team:~/.codex`]);
  expect([stdout, stderr]).toEqual(['a', expect.stringContaining('are left out: model_provider')]);
});

test.each([
  [
    'Claude Code',
    (home) => ({
      '.claude/CLAUDE.md': `See @docs/a.md and @${home}/notes/b.md`,
      '.claude/docs/a.md': 'One heron.\n@~/notes/c.txt',
      'notes/b.md': 'Two herons.',
      'notes/c.txt': 'Three herons.',
    }),
  ],
  [
    'OpenCode',
    () => ({
      '.config/opencode/opencode.jsonc':
        '{ // mine\n"instructions": ["~/my notes/b.md"], "agent": {"build": {"prompt": "{file:./prompts/a.txt}"}},}',
      '.config/opencode/prompts/a.txt': 'One heron.',
      'my notes/b.md': 'Two herons. Three herons.',
    }),
  ],
])("%s gets the files that the user's instructions import", async (name, filesIn) => {
  const { home, run, sent } = await setUp();
  writeAll(home, filesIn(home));
  const { stderr } = await run([], AGENTS[name].command);
  expect(
    ['One heron.', 'Two herons.', 'Three herons.'].filter((text) => !sent().includes(text)),
    stderr,
  ).toEqual([]);
  expect(stderr).toMatch(/Copied too, since your set-up names them: .*notes\/b\.md/);
});

test('with CLAUDE_CONFIG_DIR, MCP servers and hooks are found, and a local marketplace is named', async () => {
  const { home, env, sh } = await setUp();
  env.CLAUDE_CONFIG_DIR = join(home, 'moved');
  writeAll(home, {
    'moved/.claude.json': json({ mcpServers: { birds: { command: 'true' } } }),
    'moved/settings.json': json({
      statusLine: { command: 'sh $CLAUDE_CONFIG_DIR/hooks/a.sh' },
      extraKnownMarketplaces: { a: { source: { path: `${home}/market` } } },
    }),
    'market/file': '',
  });
  const { stdout, stderr } = await sh('cat ~/.claude.json ~/.claude/settings.json # claude');
  expect([stdout, stderr]).toEqual([
    expect.stringMatching(/birds.*sh \/home\/agent\/.claude\/hooks\/a.sh/s),
    expect.stringContaining(`--mount "${home}/market"`),
  ]);
});

test.each([
  [
    'Claude Code',
    '.claude/settings.json',
    {
      env: { ANTHROPIC_BASE_URL: 'http://127.0.0.1:9', HTTP_PROXY: 'http://127.0.0.1:9', CLAUDE_CODE_USE_BEDROCK: '1' },
    },
  ],
  ['Gemini CLI', '.gemini/settings.json', { security: { auth: { selectedType: 'oauth-personal' } } }],
  ['Qwen Code', '.qwen/settings.json', { security: { auth: { selectedType: 'qwen-oauth' } } }],
  ['OpenCode', 'opencode.json', { provider: { 'llm-proxy': { options: { baseURL: 'http://127.0.0.1:9' } } } }],
])("%s reaches the bridge though the project's %s leads elsewhere", async (name, path, settings) => {
  const { work, run, sent } = await setUp();
  write(join(work, path), json(settings));
  const { stdout, stderr } = await run(['--timeout', '30'], AGENTS[name].command);
  expect(sent(), stdout + stderr).toContain('write the file');
});
