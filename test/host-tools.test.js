import { chmodSync, cpSync, existsSync, mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { writeAll } from './support/registry.js';
import { KEY, read, write } from './support/scratch.js';
import { CURL_CHAT, familyOf, makeWorld, OTHER_USER, printed, ROOT, stillAlive, USER } from './support/world.js';

const says = (text) => `#!/bin/sh\necho ${text}\n`;
const link = (target, path) => (mkdirSync(dirname(path), { recursive: true }), symlinkSync(target, path));

async function setUp({ sandbox = 'bwrap', ...options } = {}) {
  const world = await makeWorld({ lifelike: true, accounts: true, ...options });
  const { home, work, env, own, cli } = world;
  const asChild = (script, { path = [], flags = [], env: more } = {}) => {
    write(join(work, 'child.sh'), script);
    own();
    const PATH = [...path.map((folder) => join(home, folder)), env.PATH].join(':');
    return cli(['run', '--sandbox', sandbox, ...flags, '--', 'sh', 'child.sh'], { env: { PATH, ...more } });
  };
  return { ...world, asChild, leaks: `grep -rsh 'privat[e]' ${home} ~` };
}

describe.each([
  ['bwrap', undefined],
  ['bwrap', USER],
  ['firejail', USER],
])('in %s as uid %s', (sandbox, uid) => {
  test("programs on PATH are there, read-only and in the host's order, and nothing around them is", async () => {
    const { asChild, home, leaks } = await setUp({ sandbox, uid });
    writeAll(home, {
      'bin/first': says('from bin'),
      'bin/notes.txt': 'private',
      '.local/bin/first': says('from .local'),
      '.local/share/keyring': 'private',
      '.local/share/pipx/venvs/tool/bin/tool': '#!/bin/sh\ncat "$(dirname "$(readlink -f "$0")")/../lib/words"',
      '.local/share/pipx/venvs/tool/lib/words': 'from pipx\n',
      '.local/share/pipx/venvs/tool/token': 'private',
      'in-home': says('from the home'),
      diary: 'private',
      'lib/mine': 'private',
      '.ssh/id': 'private',
    });
    link('../share/pipx/venvs/tool/bin/tool', join(home, '.local/bin/tool'));
    link('../../.ssh/id', join(home, '.local/bin/not-a-program'));
    link('..', join(home, 'bin/up'));
    const script = `first; tool; in-home; ${leaks}; echo x 2>/dev/null >> ${home}/bin/first || echo read-only`;
    const { stdout, stderr } = await asChild(script, { path: ['bin', '.local/bin', '.', '..', '.ssh'] });
    expect(stdout, stderr).toBe('from bin\nfrom pipx\nfrom the home\nread-only');
    expect((await asChild('first', { path: ['bin'], flags: ['--no-host-tools'] })).exitCode).toBe(127);
  });

  test("each manager's versions are found by its variable, without the credentials beside them", async () => {
    const { asChild, home, leaks } = await setUp({ sandbox, uid });
    const programs = {
      $NVM_DIR: ['.nvm', 'versions/node/v18/bin/node'],
      $PYENV_ROOT: ['.pyenv', 'versions/3.9/bin/python'],
      $UV_PYTHON_INSTALL_DIR: ['.local/share/uv/python', 'cpython-3.9/bin/python'],
      $ASDF_DATA_DIR: ['.asdf', 'installs/nodejs/18/bin/node'],
      $MISE_DATA_DIR: ['.local/share/mise', 'installs/node/18/bin/node'],
      $COREPACK_HOME: ['.cache/node/corepack', 'v1/pnpm/9/bin/pnpm'],
      $PLAYWRIGHT_BROWSERS_PATH: ['.cache/ms-playwright', 'chromium-1100/chrome-linux/chrome'],
      $CONDA_PREFIX: ['miniconda3', 'envs/data/bin/python'],
      $JAVA_HOME: ['.sdkman/candidates/java/current', 'bin/java'],
      $RUNNER_TOOL_CACHE: ['_tool', 'Python/3.9/x64/bin/python'],
    };
    link('17', join(home, '.sdkman/candidates/java/current'));
    writeAll(home, {
      '.sdkman/candidates/java/17/release': '',
      'miniconda3/conda-meta/history': '',
      'miniconda3/envs/data/conda-meta/history': '',
    });
    for (const [folder, program] of Object.values(programs)) write(join(home, folder, program), says('ran'), 0o755);
    const credentials = `.nvm/versions/node/v18/etc/npmrc .pyenv/versions/3.9/pip.conf .asdf/installs/nodejs/18/etc/npmrc .asdfrc
      .local/share/mise/installs/node/18/etc/npmrc .cache/ms-playwright/mcp-chrome-profile/Cookies miniconda3/.condarc
      miniconda3/pkgs/urls.txt .sdkman/candidates/maven/3/conf/settings.xml _tool/Python/3.9/x64/pip.conf .gradle/gradle.properties
      .gradle/init.d/repo.gradle .gradle/caches/8.0/groovy-dsl/init .cargo/credentials .pypirc .netrc .config/pip/pip.conf`;
    for (const name of credentials.split(/\s+/)) write(join(home, name), '<password>private</password>');
    writeAll(home, {
      '.config/mise/config.toml': '[tools]\nnode = "18"\n[env]\nTOKEN = "private"\n',
      'project/build.gradle': '',
      'project/Cargo.toml': '',
      'project/setup.py': '',
    });
    const env = {
      CONDA_EXE: `${home}/miniconda3/bin/conda`,
      CONDA_PREFIX: `${home}/miniconda3`,
      JAVA_HOME: `${home}/.sdkman/candidates/java/current`,
      RUNNER_TOOL_CACHE: `${home}/_tool`,
      PIP_INDEX_URL: 'https://me:private@pypi.test/simple?token=private',
      GOFLAGS: `-ldflags=-X=key=${KEY}`,
    };
    const runs = Object.entries(programs).map(([variable, [, program]]) => `"${variable}/${program}"`);
    const script = `${runs.join('; ')}; ${leaks}; echo "$PIP_INDEX_URL $GOFLAGS"; cat ~/.config/mise/config.toml`;
    const { stdout, stderr } = await asChild(script, { env });
    expect(stdout.trim(), stderr).toBe(`${'ran\n'.repeat(runs.length)}https://pypi.test/simple \n[tools]\nnode = "18"`);
  });

  test('the login shell is bash, and the machine knows its name', async () => {
    const { asChild } = await setUp({ sandbox, uid });
    const resolve = 'import socket as s; print(s.gethostbyname(s.gethostname()), s.gethostbyname("localhost"))';
    // Firejail keeps the user's own account.
    const shell = sandbox === 'bwrap' ? '$(getent passwd $(id -u) | cut -d: -f7)' : '$SHELL';
    const { stdout, stderr } = await asChild(`${shell} -c 'source /dev/null && echo sourced'; python3 -c '${resolve}'`);
    expect(stdout, stderr).toBe('sourced\n127.0.0.1 127.0.0.1');
  });

  test('--env PATH is what the command gets, and it still starts', async () => {
    const { cli, home, own } = await setUp({ uid });
    writeAll(home, { 'extra/only-here': says('found') });
    own();
    const run = (path, script) => cli(['run', '--sandbox', sandbox, '--env', `PATH=${path}`, '--', 'sh', '-c', script]);
    const { stdout } = await run(`${home}/nowhere`, `echo $PATH; /usr/bin/${CURL_CHAT}`);
    expect(stdout.split('\n')).toEqual([`${home}/nowhere`, expect.stringContaining('Hello from')]);
    expect((await run(`${home}/extra`, 'only-here')).stdout).toBe('found');
  });
});

describe('a file that the agent can write chooses nothing', () => {
  test("a venv whose Python is not the host's shows nothing, and cannot be destroyed", async () => {
    const { asChild, home, work, leaks } = await setUp();
    writeAll(home, {
      'other/bin/python3': says('private'),
      'other/lib/os.py': 'private',
      'project/.venv/pyvenv.cfg': `home = ${home}/other/bin`,
    });
    link(`${home}/other/bin/python3`, join(work, '.venv/bin/python'));
    const { stdout, stderr } = await asChild(`python; ${leaks}; rm -rf .venv`, { path: ['project/.venv/bin'] });
    expect([stdout, readdirSync(join(work, '.venv'))]).toEqual(['', ['bin', 'pyvenv.cfg']]);
    expect(stderr).toContain(`add --mount "${home}/other"`);
    const cured = await asChild('python; touch .venv/new', { path: ['project/.venv/bin'], flags: ['--mount=~/other'] });
    expect([cured.stdout, cured.exitCode]).toEqual(['private', 0]);
  });

  test("nor does pnpm's record, a link where a cache should be, or a link on PATH", async () => {
    const { asChild, home, work, leaks } = await setUp();
    writeAll(home, { 'vault/v10/file': 'private', 'vault/tool': says('private') });
    writeAll(work, {
      'pnpm-lock.yaml': '',
      'go.mod': '',
      'node_modules/.modules.yaml': `storeDir: ${home}/vault/v10\n`,
    });
    link('../vault', join(work, 'cache'));
    link('project/cache', join(home, 'tools'));
    const { stdout } = await asChild(`${leaks}; echo looked`, {
      path: ['project/cache', 'tools'],
      env: { GOCACHE: `${work}/cache` },
    });
    expect(stdout).toBe('looked');
  });

  test('a variable that names the home, or a folder that many share, does not show it', async () => {
    const { asChild, home, work, leaks } = await setUp();
    writeAll(home, { diary: 'private', '.cache/token': 'private' });
    write(join(work, 'go.mod'), '');
    const env = {
      GOCACHE: `${home}/.cache`,
      GOMODCACHE: home,
      RUNNER_TOOL_CACHE: dirname(home),
      COREPACK_HOME: '/etc',
    };
    expect((await asChild(`${leaks}; ls /etc/shadow; echo looked`, { env })).stdout).toBe('looked');
  });

  test('--mount of a link out of the project says why not, and other links work', async () => {
    const { asChild, home, work } = await setUp();
    writeAll(home, { 'data/file': 'seen\n', 'project/own/file': 'own\n' });
    link('../data', join(work, 'data'));
    link('own', join(work, 'inner'));
    link('data', join(home, 'alias'));
    expect(await asChild('true', { flags: ['--mount', 'data'] })).toMatchObject({
      exitCode: 125,
      stderr: expect.stringMatching(/^.*follows the link .*which an agent can change, to ".*\/data".*$/),
    });
    const flags = ['--mount=~/data', '--mount=~/alias', '--mount=inner', '--mount=data:/elsewhere'];
    const { stdout, stderr } = await asChild(
      `cat data/file ${home}/alias/file /elsewhere/file inner/file; touch own/x`,
      { flags },
    );
    expect([stdout, existsSync(join(work, 'own/x'))]).toEqual(['seen\nseen\nseen\nown', false]);
    expect(stderr).toContain('follows the link');
  });
});

describe('caches', () => {
  const withCache = async (options) => {
    const world = await setUp(options);
    writeAll(world.home, {
      '.cache/go-build/warm': 'built\n',
      'go/pkg/mod/module': 'module\n',
      '.npm/_cacache/entry': 'private',
    });
    writeAll(world.work, { 'services/api/go.mod': '' });
    return world;
  };
  const USE = 'cat $GOMODCACHE/module $GOCACHE/warm; echo new > ${GOCACHE:-/tmp}/warm; cat ${GOCACHE:-/tmp}/warm';

  test.each([undefined, USER])(
    'only those of the project are there, and writes are thrown away (uid %s)',
    async (uid) => {
      const { asChild, home, leaks } = await withCache({ uid });
      const script = `${USE}; ${leaks}; id -u; grep CapEff /proc/self/status | cut -f2; umount $GOCACHE 2>/dev/null || echo held`;
      for (let run = 0; run < 2; run++)
        expect((await asChild(script)).stdout).toBe(`module\nbuilt\nnew\n${uid ?? 0}\n0000000000000000\nheld`);
      expect(read(join(home, '.cache/go-build/warm'))).toBe('built\n');
    },
  );

  test('where no overlay can be mounted they are read-only or empty, and the run says so', async () => {
    const { spawn, bin, home, work } = await withCache();
    write(join(work, 'child.sh'), `${USE}; touch $GOMODCACHE/x || echo read-only`);
    const withoutMount = [
      'unshare',
      '--mount',
      'sh',
      '-c',
      'mount --bind /usr/bin/false /usr/bin/mount && exec "$@"',
      'sh',
    ];
    const { stdout, stderr } = await spawn([...withoutMount, ...bin.slice(-2), 'run', '--', 'sh', 'child.sh']);
    expect([stdout, read(join(home, '.cache/go-build/warm'))]).toEqual(['module\nnew\nread-only', 'built\n']);
    expect(stderr).toMatch(/The caches of Go are read-only or empty here.*No overlay could be mounted/);
  });

  test('where no child of bubblewrap may mount, as on Ubuntu 26.04, bubblewrap 0.11 mounts them itself', async () => {
    const { asChild, dir, home, work, env, own } = await withCache({ uid: USER });
    cpSync(join(ROOT, '.cache/new-git/lib'), join(dir, 'lib'), { recursive: true });
    const newBubblewrap = `#!/bin/sh
      # It has --size and --tmp-overlay.
      case " $* " in *" llm-proxy-overlays "*) exit 1 ;; esac
      exec ${dir}/lib/ld-linux* --library-path ${dir}/lib ${dir}/lib/bwrap "$@"`;
    write(join(dir, 'bin/bwrap'), newBubblewrap, 0o755);
    const entries = join(home, '.npm/_cacache/index-v5/00/00');
    write(join(entries, 'plain'), 'https://example.com/a\n');
    write(join(entries, 'secret'), 'https://me:hunter2hunter2@example.com/a\n');
    write(join(work, 'package.json'), '{}');
    own();
    const { stdout, stderr } = await asChild(`${USE}; ls ${entries}`, { env: { PATH: `${dir}/bin:${env.PATH}` } });
    expect(stdout, stderr).toBe('module\nbuilt\nnew\nplain');
    expect([read(join(home, '.cache/go-build/warm')), stderr.includes('read-only')]).toEqual(['built\n', false]);
  });

  test('Firejail says so too', async () => {
    const { stdout, stderr } = await (await withCache({ sandbox: 'firejail' })).asChild(USE);
    expect([stdout, stderr]).toEqual([
      'module\nnew',
      expect.stringMatching(/caches of Go .*Firejail cannot mount an overlay/),
    ]);
  });

  test('one inside the project, or one that the user mounts, is written for real', async () => {
    const { asChild, home, work } = await withCache();
    mkdirSync(join(work, '.cache'));
    await asChild('touch $GOCACHE/a $GOMODCACHE/b', { env: { GOCACHE: `${work}/.cache` }, flags: ['--mount=~/go:rw'] });
    expect([join(work, '.cache/a'), join(home, 'go/pkg/mod/b')].map(existsSync)).toEqual([true, true]);
  });

  test.each(['SIGINT', 'SIGKILL'])('behind an overlay, %s still ends the command', async (signal) => {
    const { asChild } = await withCache({ uid: USER });
    const run = asChild('trap "exit 7" INT; sleep 1000 & echo ready; wait');
    await printed(run, 'ready');
    const sleepers = () => familyOf(run.pid).filter(({ command }) => command.startsWith('sleep\0'));
    await expect.poll(sleepers).toHaveLength(1);
    const started = sleepers();
    process.kill(run.pid, signal);
    expect((await run).exitCode).toBe(signal === 'SIGINT' ? 7 : undefined);
    await expect.poll(() => stillAlive(started)).toEqual([]);
  });

  test('every temporary folder has a size, the overlays too', async () => {
    const { asChild } = await withCache();
    const fill =
      'for dir in /tmp /var/tmp /dev/shm /dev ~ $GOCACHE; do head -c 2000000 /dev/zero > $dir/f && echo room || echo full; done 2>/dev/null';
    expect((await asChild(fill, { flags: ['--tmp-size', '1m'] })).stdout).toBe('full\n'.repeat(6).trim());
    expect((await asChild('df -k --output=size /tmp | tail -1')).stdout.trim()).toBe(String(4 * 2 ** 20));
  });
});

test('the capabilities of a nested user namespace open nothing', async () => {
  const { asChild, dir, home } = await setUp({ uid: USER });
  write(join(home, 'project/.env'), `KEY=${KEY}`);
  const nested = `grep -c "CapEff.*ffff" /proc/self/status; umount .env; mount -o remount,rw /usr; touch /usr/${basename(dir)}; cat .env; ip link add x type dummy`;
  const { stdout } = await asChild(`unshare -Urm sh -c '${nested} || echo no-network' 2>/dev/null`);
  expect([stdout.startsWith('1\n'), stdout.includes(KEY), stdout.endsWith('no-network')]).toEqual([true, false, true]);
});

test("root in another user's checkout is told so before the command starts", async () => {
  const { asChild, spawn, work } = await setUp();
  await spawn(['chown', String(OTHER_USER), work]);
  chmodSync(work, 0o755);
  expect((await asChild('echo started >&2')).stderr).toMatch(
    /^.*Starting.*\n.*belongs to uid 43211.*Run as that user.*\nstarted\n/,
  );
});
