// The docs and the examples, followed as they are written.
import { cpSync, existsSync, mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { execa } from 'execa';
import { describe, expect, test } from 'vitest';
import { runsInTurn, runsOnce } from './support/agent-scripts.js';
import { withRepository } from './support/git-world.js';
import { VENV } from './support/litellm.js';
import { makeNetwork, serving } from './support/network.js';
import { SECRET } from './support/origin.js';
import { makeWorldWithPublicHost } from './support/public-host.js';
import { KEY, read, write } from './support/scratch.js';
import { CURL_CHAT, makeWorld, ROOT, shellLine } from './support/world.js';

const filesIn = (folder, ending) =>
  readdirSync(join(ROOT, folder), { recursive: true }).flatMap((name) =>
    name.endsWith(ending) ? join(folder, name) : [],
  );
const PAGES = ['README.md', 'CONTRIBUTING.md', 'SECURITY.md', ...filesIn('docs', '.md')];
const textOf = (path) => read(join(ROOT, path));
const proseOf = (path) => textOf(path).replace(/^```.*?^```/gms, '');
const linksIn = (page) => [...proseOf(page).matchAll(/\]\((?!https:)([^)#]*)#?([^)]*)\)/g)];

describe('links', () => {
  const anchorsIn = (page) =>
    [...proseOf(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );

  test('each leads to a file and a heading that exist', () => {
    const broken = PAGES.flatMap((page) =>
      linksIn(page).flatMap(([link, path, anchor]) => {
        const target = path ? join(dirname(page), path) : page;
        return existsSync(join(ROOT, target)) && (!anchor || anchorsIn(target).includes(anchor))
          ? []
          : `${page}: ${link}`;
      }),
    );
    expect(broken).toEqual([]);
  });

  test('the README leads to every page', () => {
    expect(linksIn('README.md').map(([, path]) => path)).toEqual(expect.arrayContaining(PAGES.slice(1)));
  });

  const source = [
    ...filesIn('templates', ''),
    ...readdirSync(join(ROOT, 'packages')).flatMap((name) => filesIn(`packages/${name}/src`, '.ts')),
  ]
    .map(textOf)
    .join('\n');

  test('each page that the code names exists', () => {
    expect(PAGES).toEqual(expect.arrayContaining([...new Set(source.match(/docs\/[\w/-]+\.md/g))]));
  });

  test('each message of ours in the troubleshooting page is one that the code has', () => {
    const fromOtherPrograms =
      /command not found|resolve host|CONNECT tunnel|Connection refused|connect to server|EADDRINUSE|No such file|No space/;
    const firstCells = textOf('docs/troubleshooting.md')
      .match(/^\|[^|]*/gm)
      .join('');
    const messages = [...firstCells.matchAll(/`([^`]+)`/g)].map(([, message]) => message);
    const code = source.replace(/^\s*(\/\/|\/?\*).*/gm, '');
    expect(messages.length).toBeGreaterThan(20);
    expect(messages.filter((message) => !fromOtherPrograms.test(message) && !code.includes(message))).toEqual([]);
  });
});

const blocksIn = (text, kind) =>
  [...text.matchAll(new RegExp(`^\`\`\`${kind}\n(.*?)^\`\`\``, 'gms'))].map(([, block]) => block);
const without = (text, heading) => text.replace(new RegExp(`^### ${heading}\n.*?(?=^##)`, 'ms'), '');

/** A shell with the product on its PATH, in a network where the fake provider listens on port 9000. */
async function makeShell() {
  const world = await makeWorld({ lifelike: true });
  const { dir, home, env, bin, spawn, provider } = world;
  write(join(dir, 'bin/llm-proxy-manager'), `#!/bin/sh\nexec ${shellLine(bin)} "$@"`, 0o755);
  symlinkSync(join(VENV, 'bin/litellm'), join(dir, 'bin/litellm'));
  write(join(home, '.gitconfig'), '[user]\nname = Test User\nemail = user@example.com\n');
  const inside = await makeNetwork();
  const socat = (enter, ...ends) => serving(spawn([...enter, 'socat', '-d', '-d', ...ends]), 'listening on');
  await socat([], `UNIX-LISTEN:${dir}/up.sock,fork`, `TCP:127.0.0.1:${provider.port}`);
  await socat(inside, 'TCP-LISTEN:9000,fork', `UNIX:${dir}/up.sock`);
  provider.script = runsInTurn(['node test.js', "sed -i 's/a - b/a + b/' sum.js && git commit -qam 'Fix add'"]);
  const clean = {
    PATH: `${dir}/bin:${env.PATH}`,
    LLM_PROXY_STATE_DIR: undefined,
    LITELLM_HOST: undefined,
    LITELLM_MASTER_KEY: undefined,
  };

  /** Runs a page's commands, and expects the lines that it shows, apart from their numbers, ids and paths. */
  const follow = async (page, variables, before = '') => {
    const script = ["exec 2>&1; trap 'jobs -p | xargs -r kill' EXIT", before, ...blocksIn(page, 'sh')].join('\n');
    const { exitCode, stdout } = await spawn([...inside, 'bash', '-ec', script], { env: { ...clean, ...variables } });
    expect(exitCode, stdout).toBe(0);
    const shapes = (text) =>
      text.split('\n').map((line) => line.replace(/\S*[\d/]\S*|\b[a-f]{7}\b/g, '#').replace(/ +/g, ' '));
    const shown = shapes(blocksIn(page, 'text').join('')).filter((line) => line !== '…');
    expect(
      shown.filter((line) => !shapes(stdout).includes(line) && line),
      stdout,
    ).toEqual([]);
  };
  return { ...world, follow };
}

describe('the tutorial works', () => {
  const tutorial = textOf('docs/tutorial.md');

  test('straight to the provider', async () => {
    const { follow, home, provider } = await makeShell();
    write(join(home, '.config/llm-proxy-manager/config.yaml'), 'upstream: http://127.0.0.1:9000\n');
    await follow(without(tutorial, 'Through LiteLLM'), { ANTHROPIC_API_KEY: KEY });
    expect(provider.calls.at(-1).headers['x-api-key']).toBe(KEY);
    expect(read(join(home, 'report.html'))).toContain('The task is done.');
  });

  test('through LiteLLM', { timeout: 300_000 }, async () => {
    const { follow, provider } = await makeShell();
    const offline = { ANTHROPIC_API_BASE: 'http://127.0.0.1:9000', LITELLM_LOCAL_MODEL_COST_MAP: 'True' };
    await follow(without(tutorial, 'Straight to the provider'), { ANTHROPIC_API_KEY: KEY, ...offline });
    expect(provider.calls.at(-1).headers['x-api-key']).toBe(KEY);
  });
});

test("the CI guide's steps push the agent's work, and leave the checkout as it was", async () => {
  const { follow, home, onHost } = await makeShell();
  write(
    join(home, '.config/llm-proxy-manager/config.yaml'),
    'upstream-kind: anthropic\nupstream: http://127.0.0.1:9000\n',
  );
  const [project] = blocksIn(textOf('docs/tutorial.md'), 'sh');
  const checkout = `${project}git clone -q --bare . ../origin.git; git remote add origin ../origin.git`;
  const [steps] = textOf('docs/guides/ci.md').split('\n## GitHub Actions');
  await follow(steps, { ANTHROPIC_API_KEY: KEY }, checkout);
  const look = 'cd ~/sums; git status -sb; git -C ../origin.git log -1 --format=%s agent/fix-17; ls ../logs';
  expect((await onHost(look)).stdout).toBe('## main\nFix add\nfix-17.jsonl\nreport.html');
});

describe('examples/', () => {
  test('config.yaml gives the key, a budget and a transcript, and hides files', async () => {
    const { sh, home, work, records, provider } = await makeWorld({ env: { LITELLM_MASTER_KEY: undefined } });
    write(
      join(home, '.config/llm-proxy-manager/config.yaml'),
      textOf('examples/config.yaml').replace('# key-file', 'key-file'),
    );
    write(join(home, '.config/llm-proxy-manager/key'), KEY, 0o600);
    write(join(work, 'infra/main.tfstate'), 'private');
    const { stdout, stderr } = await sh(`cat infra/*; ${CURL_CHAT} -o /dev/null -w %{http_code}`, ['--price', '*=1,1']);
    expect([stdout, provider.calls.at(-1).headers.authorization], stderr).toEqual(['200', `Bearer ${KEY}`]);
    expect(records('start')).toMatchObject([{ limits: { maxCost: 5 }, transcript: 2 }]);
  });

  async function sentWith(example, variable, script) {
    const { sh, dir, origin } = await makeWorldWithPublicHost({ env: { [variable]: SECRET } });
    const rules = write(join(dir, 'rules.yaml'), textOf(`examples/${example}`).replaceAll('.example.com', '.api.test'));
    await sh(script, ['--egress', rules]);
    return origin.requests.map(({ method, url, headers }) => `${method} ${url} ${headers.authorization}`);
  }

  test('egress-git.yaml gives the token to one repository', async () => {
    const script = `for name in app other; do git ls-remote https://git.api.test/team/$name.git
      curl -d x https://git.api.test/team/$name.git/git-receive-pack; done`;
    const sent = await sentWith('egress-git.yaml', 'GIT_BASIC', script);
    expect(sent).toEqual([
      `GET /team/app.git/info/refs?service=git-upload-pack Basic ${SECRET}`,
      `POST /team/app.git/git-receive-pack Basic ${SECRET}`,
    ]);
  });

  test("egress-mcp.yaml gives the token to the server's one path", async () => {
    const script = 'curl -d {} https://mcp.api.test/mcp https://mcp.api.test/admin';
    expect(await sentWith('egress-mcp.yaml', 'MCP_TOKEN', script)).toEqual([`POST /mcp Bearer ${SECRET}`]);
  });

  test('many-tasks.ts passes the type checker, and makes a branch for each task', async () => {
    const { spawn, node, dir, home, host, provider } = await withRepository(await makeWorld());
    const program = join(dir, 'program');
    write(join(program, 'package.json'), '{"type":"module"}');
    mkdirSync(join(program, 'node_modules'));
    symlinkSync(ROOT, join(program, 'node_modules/llm-proxy-manager'));
    cpSync(join(ROOT, 'examples/many-tasks.ts'), join(program, 'many-tasks.ts'));
    const types = ['--types', 'node', '--typeRoots', join(ROOT, 'node_modules/@types'), '--skipLibCheck'];
    await execa({
      cwd: program,
    })`${ROOT}/node_modules/.bin/tsc --strict --module nodenext --target es2022 ${types} many-tasks.ts`;
    write(join(home, '.config/llm-proxy-manager/config.yaml'), 'price: "*=1,1"');
    provider.script = runsOnce('echo $RUN_ID > result');
    const { stdout, stderr } = await spawn([node, join(program, 'many-tasks.js'), 'one', 'two']);
    expect(stdout.split('\n').sort(), stderr).toEqual(
      [/^one: agent\/\w+-1, for \$0/, /^two: agent\/\w+-2, for \$0/].map((line) => expect.stringMatching(line)),
    );
    expect(await host("git status -s; git branch --list 'agent/*' | wc -l")).toBe('2');
  });
});
