import { existsSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { writeAll } from './support/registry.js';
import { KEY, read, write } from './support/scratch.js';
import { makeWorld, USER } from './support/world.js';

const SECRET = 'hunter2-of-the-project';
const LOOK = `grep -Rls --exclude-dir=.git ${SECRET.slice(0, -1)}[t] .`;
const FILES = {
  '.env.production': `API_TOKEN=${SECRET}`,
  'api/.env.production': `API_TOKEN=${SECRET}`,
  '.npmrc': `//a.test/:_authToken=${SECRET}`,
  'infra/prod/terraform.tfstate': SECRET,
  'vault/tracked key': SECRET,
  'vault/new/loose': SECRET,
};
const HIDE = ['.env.*', './.npmrc', 'infra/**/*.tfstate', 'vault/'].flatMap((glob) => ['--hide', glob]);

async function setUp() {
  const world = await makeWorld({ uid: USER, accounts: true, lifelike: true });
  writeAll(world.work, { ...FILES, a: 'a\n', '.env.example': 'API_TOKEN=x' });
  write(join(world.home, '.gitconfig'), '[user]\nname = me\nemail = me@example.com\n');
  symlinkSync('tracked key', join(world.work, 'vault/link'));
  world.own();
  await world.onHost(`git init -q; git add a .npmrc vault/link 'vault/tracked key'; git commit -qm one`);
  return world;
}

describe.each([
  ['live', ['--workspace', 'live']],
  ['copy', ['--workspace', 'copy']],
  ['shared', ['--workspace', 'shared']],
  ['Firejail', ['--sandbox', 'firejail']],
])('in %s', (mode, flags) => {
  test('a hidden file is not read, changed, committed or seen as deleted', async () => {
    const { sh, cli, work, onHost } = await setUp();
    // Firejail's masks cannot be read, so there git can commit only by name.
    const script = `${LOOK}; git status -s | grep '^.D'; echo b > a; git add -A; git commit -qam two || git commit -qm two a
      echo x > .npmrc; rm -rf .env.production vault infra; mv api gone; true`;
    const { stdout, stderr } = await sh(script, [...flags, ...HIDE]);
    if (mode === 'copy') expect((await cli(['apply'])).exitCode).toBe(0);
    expect(stdout, stderr).toBe('');
    for (const [path, text] of Object.entries(FILES)) expect(read(join(work, path)), path).toBe(text);
    expect((await onHost('git show --name-status --format=%s; git status -suno')).stdout, stderr).toBe('two\n\nM\ta');
  });
});

test('a link hides its target, and a pattern in a config file is for the working folder', async () => {
  const { sh, work, dir } = await setUp();
  symlinkSync('vault/new/loose', join(work, 'link'));
  const config = write(join(dir, 'config.yaml'), 'hide: [link, ./absent]');
  const { stdout, stderr } = await sh('cat vault/new/loose', ['--config', config, '--hide', 'typo']);
  expect([stdout, stderr.match(/--hide .* matches nothing/g)]).toEqual(['', ['--hide "typo" matches nothing']]);
});

test.each([
  [['--hide', '.git'], "git's own"],
  [['--hide', '.'], 'holds the mount'],
  [['--hide', ' '], 'is empty'],
])('%j is refused', async (flags, message) => {
  const { sh, work } = await setUp();
  expect(await sh('touch ran', flags)).toMatchObject({ exitCode: 125, stderr: expect.stringContaining(message) });
  expect(existsSync(join(work, 'ran'))).toBe(false);
});

test('a copy that was made without hiding a file is not used to hide it', async () => {
  const { sh } = await setUp();
  await sh('true', ['--workspace', 'copy']);
  expect(await sh(LOOK, ['--workspace', 'copy', ...HIDE])).toMatchObject({ exitCode: 125, stdout: '' });
});

test("doctor names the likely files and those in git's history, and its flags hide them", async () => {
  const { cli, sh } = await setUp();
  const warnings = async (...flags) =>
    JSON.parse((await cli(['doctor', '--json', ...flags, '--', 'true'])).stdout).checks.flatMap(({ check, message }) =>
      check === 'secrets' ? message : [],
    );
  const found = await warnings();
  const flags = found.flatMap((message) => ['--hide', /--hide "(.*?)"/.exec(message)[1]]);
  expect(flags.filter((word) => word !== '--hide')).toEqual([
    './.env.production',
    './.npmrc',
    './api/.env.production',
    './infra/prod/terraform.tfstate',
  ]);
  expect(await warnings(...flags)).toEqual([expect.stringMatching(/".npmrc" is hidden, but it is in git's history/)]);
  expect((await sh(`${LOOK} | grep -v vault`, flags)).stdout).toBe('');
  expect((await cli(['doctor', '--upstream', 'demo'])).stdout).toMatch(/warn +secrets .*terraform/);
});

describe.each(['live', 'copy'])('in %s', (mode) => {
  const flags = ['--workspace', mode, '--hide', '*.key', '--hide', 'vault'];

  test("a nested repository's hidden file is not committed, and one in a hidden folder is not there", async () => {
    const { sh, cli, onHost } = await setUp();
    const nest = (folder) =>
      `(git init -q ${folder}; cd ${folder}; echo ${SECRET} > a.key; echo 1 > b; git add .; git commit -qm one; git remote add o https://me:pw@a.test)`;
    await onHost(`${nest('vault/inner')}; ${nest('inner')}; git -C inner remote remove o`);
    const { stdout, stderr } = await sh(
      'ls -A vault; touch vault/x || echo refused; cd inner; echo 2 > b; git commit -qam two',
      flags,
    );
    if (mode === 'copy') await cli(['apply']);
    expect([stdout, (await onHost('git -C inner show --name-status --format=%s')).stdout], stderr).toEqual([
      'refused',
      'two\n\nM\tb',
    ]);
  });

  test('a write to a hidden file fails, and so does moving a folder above one', async () => {
    const { sh } = await setUp();
    const tries = ['echo x > .npmrc', 'mv api gone', 'mv infra gone'].map((each) => `(${each}) || echo refused`);
    const hidden = ['./.npmrc', 'api/.env.production', 'infra/prod'].flatMap((glob) => ['--hide', glob]);
    expect((await sh(tries.join('\n'), ['--workspace', mode, ...hidden])).stdout).toBe('refused\nrefused\nrefused');
  });

  test("from a sub-folder, the repository's other files and its venvs are covered too", async () => {
    const { sh, work, own } = await setUp();
    writeAll(work, {
      'app/a': '',
      'other/venv/pyvenv.cfg': '',
      'other/venv/id.key': SECRET,
      'other/venv/.env': `A=${KEY}`,
      'other/a': '',
      'lib/venv/notes': SECRET,
      'lib/a': '',
    });
    own();
    await sh('git add other/a lib/a; git commit -qm two', ['--run-id', 'r0']);
    const look = `cd ..; ls other/venv/pyvenv.cfg; ${LOOK} | grep -v npmrc; grep -rl ${KEY.slice(0, -1)}[0] .`;
    expect((await sh(look, [...flags, '--workdir', 'app'])).stdout).toBe('other/venv/pyvenv.cfg');
  });
});

test("a mounted file and a path as .gitignore writes it are hidden, and an agent's link neither leads out nor stops the run", async () => {
  const { sh, work, dir } = await setUp();
  const mounted = write(join(dir, 'elsewhere/.env.x'), SECRET);
  symlinkSync('/usr/share', join(work, '.env.out'));
  symlinkSync('.', join(work, '.env.here'));
  const flags = ['--mount', mounted, '--hide', '.env.*', '--hide', '/.npmrc'];
  expect((await sh(`cat ${mounted} .npmrc; ls /usr/share | grep -x doc`, flags)).stdout).toBe('doc');
});
