import { existsSync, mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { conformance } from './support/conformance.js';
import { KEY, read, SAVED_AS, write } from './support/scratch.js';
import { CURL_CHAT, makeWorld, shellLine, USER } from './support/world.js';

describe('as root', () => conformance(() => makeWorld()));
describe('as an ordinary user', () => conformance(() => makeWorld({ uid: USER })));

describe('what is shown of the host', () => {
  test('the environment is built from nothing', async () => {
    const { cli } = await makeWorld({ env: { AWS_SECRET: 'x', LANG: 'C.UTF-8' } });
    const names = async (...flags) =>
      (await cli(['run', ...flags, '--', 'env'])).stdout
        .split('\n')
        .map((line) => line.split('=')[0])
        .sort();
    const narrow = await names('--no-host-tools');
    expect(await names()).toEqual([...narrow, 'SHELL'].sort());
    const forAgents = /^(CLAUDE_CODE|COPILOT|GEMINI|GOOGLE_GEMINI|MSWEA|OPENCODE|PI|LITELLM_LOCAL)_|^IS_SANDBOX$/;
    expect(narrow.filter((name) => !forAgents.test(name)).join(' ')).toBe(
      'ANTHROPIC_API_KEY ANTHROPIC_BASE_URL ATTEMPT HOME LANG LLM_PROXY_SOCKET LOGNAME OPENAI_API_BASE OPENAI_API_KEY OPENAI_BASE_URL PATH PWD RUN_ID USER',
    );
  });

  test("/run and root's files in /etc are not there, and namespaces are its own", async () => {
    const { sh, spawn } = await makeWorld();
    const namespaces = 'readlink /proc/self/ns/net /proc/self/ns/pid /proc/self/ns/ipc';
    const outside = (await spawn(['sh', '-c', namespaces])).stdout.split('\n');
    const inside = (await sh(`ls -d /run /etc/shadow /etc/ssl/private 2>/dev/null; ${namespaces}`)).stdout.split('\n');
    expect(inside.filter((line) => !outside.includes(line)).map((line) => line.slice(0, 3))).toEqual([
      'net',
      'pid',
      'ipc',
    ]);
  });

  test("a wide mount still hides the home, the state, and other runs' sockets and logs", async () => {
    const { cli, sh, dir, home, state, work } = await makeWorld();
    write(join(home, 'diary'), 'private');
    const plain = JSON.parse((await cli(['start', '--run-id', 'plain'])).stdout);
    await cli(['start', '--run-id', 'near', '--socket', 'near.sock', '--audit-log', 'near.jsonl']);
    const look = `find ${home} ${state} -mindepth 1; cat ${work}/near.jsonl; for s in ${plain.socketPath} ${work}/near.sock /llm-sock/llm.sock; do [ -S $s ] && echo $s; done`;
    expect((await sh(look, ['--workdir', dir, '--mount', join(plain.socketDir, '../../..')])).stdout).toBe(
      '/llm-sock/llm.sock',
    );
  });

  test('exec masks the key without being given it, in a .env file however it was saved', async () => {
    const { cli, start, work } = await makeWorld();
    write(join(work, 'key'), KEY);
    Object.values(SAVED_AS).forEach((save, index) => write(join(work, `.env.${index}`), save(`A=${KEY}\n`)));
    await start(['--key-file', 'key']);
    const exec = (...args) =>
      cli(['exec', '--run-id', 'r1', ...args], { env: { LITELLM_MASTER_KEY: '', COPY: `Bearer ${KEY}` } });
    expect(
      (await exec('--mount', '.:/again', '--', 'sh', '-c', 'cat key .env.* /again/key /again/.env.*')).stdout.match(
        /\S+/g,
      ),
    ).toEqual(Array(12).fill('A=masked-by-llm-proxy-manager'));
    for (const args of [
      ['--env', 'COPY', '--', 'true'],
      ['--', 'echo', KEY],
    ]) {
      expect(await exec(...args)).toMatchObject({
        exitCode: 125,
        stdout: '',
        stderr: expect.stringContaining('holds the key'),
      });
    }
  });

  test('the key cannot be read again through standard input or an inherited descriptor', async () => {
    const { spawn, bin, dir } = await makeWorld();
    const key = write(join(dir, 'key'), KEY);
    const look = `sh -c 'cat /proc/self/fd/0 /proc/self/fd/63; echo looked'`;
    const { stdout } = await spawn([
      'bash',
      '-c',
      `"$@" run --key-file - -- ${look} <${key} 63<${key}`,
      'bash',
      ...bin,
    ]);
    expect(stdout).toBe('looked');
  });

  test('a folder above something masked or read-only cannot be renamed from under it', async () => {
    const { sh, spawn, work } = await makeWorld();
    await spawn(['git', 'init', '-q']);
    const { stdout, stderr } = await sh(
      `git -c user.name=a -c user.email=a@example.com commit -q --allow-empty -m mine && echo committed
      mv .git old; mv out new; echo ../mine > .git/commondir`,
      ['--audit-log', 'out/audit.jsonl', '--workspace', 'shared'],
    );
    expect([stdout, readdirSync(work).sort()]).toEqual(['committed', ['.git', 'out']]);
    expect(existsSync(join(work, '.git/commondir'))).toBe(false);
    expect(stderr).toContain('commondir');
  });

  test("with --workspace shared, a submodule's and a linked worktree's configuration cannot be changed either", async () => {
    const { sh, spawn, work } = await makeWorld();
    await spawn(['sh', '-c', 'git init -q && git init -q --bare .git/modules/libs/a']);
    const files = ['modules/libs/a/config', 'worktrees/b/commondir'].map((name) =>
      write(join(work, '.git', name), 'as it was'),
    );
    const meddle = `for file in ${files.join(' ')}; do echo x > $file; done; echo tried`;
    expect((await sh(meddle, ['--workspace', 'shared'])).stdout).toBe('tried');
    expect(files.map(read)).toEqual(['as it was', 'as it was']);
  });

  test('nothing can be typed into the terminal for the shell to run afterwards', async () => {
    const { spawn, bin, work } = await makeWorld();
    write(
      join(work, 'type.py'),
      'import fcntl, termios\ntry: fcntl.ioctl(1, termios.TIOCSTI, b"x"); print("typed")\nexcept PermissionError: print("denied")',
    );
    expect(
      (await spawn(['script', '-qec', `${shellLine(bin)} run -- /usr/bin/python3 type.py`, '/dev/null'])).stdout,
    ).toContain('denied');
  });

  test('a bwrap that an agent left in the working folder is not run', async () => {
    const { sh, work, env } = await makeWorld();
    write(join(work, 'node_modules/.bin/bwrap'), '#!/bin/sh\necho planted', 0o755);
    expect((await sh('echo real', [], { env: { PATH: `${work}/node_modules/.bin:${env.PATH}` } })).stdout).toBe('real');
  });
});

describe.each(['false', 'true'])(
  'with no-host-tools %s, a command under the home runs, and shows nothing else of it',
  (narrow) => {
    const setUp = async () => {
      const world = await makeWorld();
      write(join(world.home, '.config/llm-proxy-manager/config.yaml'), `no-host-tools: ${narrow}`);
      return world;
    };
    const body = (home) =>
      `require('dep'); console.log(['diary', '.local/share/token', '.local/bin/other', '.nvm/versions/node/v20/etc/npmrc'].filter((name) => require('fs').existsSync('${home}/' + name)).length, 'ran')`;

    test.each(['.nvm/versions/node/v20', '.npm-global', '.local', '.'])('from the npm prefix ~/%s', async (folder) => {
      const { cli, home, env } = await setUp();
      const prefix = join(home, folder);
      for (const name of ['diary', '.local/share/token', '.local/bin/other', '.nvm/versions/node/v20/etc/npmrc'])
        write(join(home, name), 'private');
      write(join(prefix, 'lib/node_modules/dep/index.js'), '');
      write(join(prefix, 'lib/node_modules/agent/cli.js'), `#!/usr/bin/env node\n${body(home)}`, 0o755);
      mkdirSync(join(prefix, 'bin'), { recursive: true });
      symlinkSync('../lib/node_modules/agent/cli.js', join(prefix, 'bin/agent'));
      const { stdout, stderr } = await cli(['run', '--', 'agent'], { env: { PATH: `${prefix}/bin:${env.PATH}` } });
      expect(stdout.trim(), stderr).toBe('0 ran');
    });

    test('from pip install --user, named inside a shell script', async () => {
      const { sh, spawn, home, env } = await setUp();
      const packages = (await spawn(['/usr/bin/python3', '-c', 'import site; print(site.getusersitepackages())']))
        .stdout;
      write(join(packages, 'agent.py'), 'print("ran")');
      write(join(home, '.local/bin/agent'), '#!/usr/bin/python3\nimport agent', 0o755);
      expect((await sh('true && agent', [], { env: { PATH: `${home}/.local/bin:${env.PATH}` } })).stdout).toBe('ran');
    });

    test("through a version manager's shim", async () => {
      const { cli, home, env } = await setUp();
      write(
        join(home, '.pyenv/shims/agent'),
        '#!/bin/sh\nls "$PYENV_ROOT"; exec "$PYENV_ROOT/versions/1/agent"',
        0o755,
      );
      write(join(home, '.pyenv/versions/1/agent'), '#!/bin/sh\necho ran', 0o755);
      write(join(home, '.pyenv/token'), 'private');
      expect((await cli(['run', '--', 'agent'], { env: { PATH: `${home}/.pyenv/shims:${env.PATH}` } })).stdout).toBe(
        'shims\nversions\nran',
      );
    });

    test('but a link that an agent left in the working folder shows nothing', async () => {
      const { cli, home, work, env } = await setUp();
      symlinkSync(write(join(home, 'private-tool'), '#!/bin/sh\necho private', 0o755), join(work, 'agent'));
      expect((await cli(['run', '--', 'agent'], { env: { PATH: `${work}:${env.PATH}` } })).exitCode).toBe(127);
    });

    test('with an interpreter that is under the home too', async () => {
      const { cli, home, env } = await setUp();
      write(join(home, 'tools/v1/bin/lang'), '#!/bin/sh\ncat "$(dirname "$0")/../lib/greeting"', 0o755);
      write(join(home, 'tools/v1/lib/greeting'), 'ran');
      write(join(home, '.local/bin/agent'), '#!/usr/bin/env lang\n', 0o755);
      expect(
        (await cli(['run', '--', 'agent'], { env: { PATH: `${home}/.local/bin:${home}/tools/v1/bin:${env.PATH}` } }))
          .stdout,
      ).toBe('ran');
    });
  },
);

describe('the shim', () => {
  test("the command's first call never beats socat, however slowly socat starts", async () => {
    const { sh, dir, env } = await makeWorld();
    write(join(dir, 'slow/socat'), '#!/bin/sh\nsleep 1; exec /usr/bin/socat "$@"', 0o755);
    expect((await sh(CURL_CHAT, [], { env: { PATH: `${dir}/slow:${env.PATH}` } })).stdout).toContain('Hello from');
  });

  test('200 connections at once, each with 48 KB, all get through', async () => {
    const { cli, work, provider } = await makeWorld();
    write(
      join(work, 'burst.mjs'),
      `const body = JSON.stringify({ model: 'm', messages: 'x'.repeat(48_000) });
      const calls = Array.from({ length: 200 }, () => fetch(process.env.OPENAI_BASE_URL + '/chat/completions', { method: 'POST', body }));
      console.log((await Promise.all(calls)).filter((reply) => reply.ok).length);`,
    );
    expect((await cli(['run', '--', 'node', 'burst.mjs'])).stdout).toBe('200');
    expect(provider.calls).toHaveLength(200);
  });

  test('socat runs with the large buffer, the long backlog and no Nagle delay', async () => {
    const { sh } = await makeWorld();
    expect((await sh('pgrep -a socat; ss -Hltn')).stdout).toMatch(
      /-b 131072 .*nodelay.*LISTEN +0 +1024 +127.0.0.1:8080/s,
    );
  });

  test('a socat that cannot start is our failure, and the command does not run', async () => {
    const { sh, dir, env, work } = await makeWorld();
    write(join(dir, 'bad/socat'), '#!/bin/sh\necho no luck >&2; exit 1', 0o755);
    const result = await sh('touch ran', [], { env: { PATH: `${dir}/bad:${env.PATH}` } });
    expect(result).toMatchObject({ exitCode: 125, stderr: expect.stringContaining('socat did not start: no luck') });
    expect(read(join(work, 'ran'))).toBeUndefined();
  });
});

test('where namespaces are forbidden, that is one line with the cure, and the command does not run', async () => {
  const { spawn, bin, work } = await makeWorld();
  const forbid = 'echo 0 > /proc/sys/user/max_net_namespaces; exec "$@"';
  const result = await spawn([
    'unshare',
    '--map-root-user',
    'sh',
    '-c',
    forbid,
    'sh',
    ...bin,
    'run',
    '--',
    'touch',
    'ran',
  ]);
  expect(result).toMatchObject({
    exitCode: 125,
    stderr: expect.stringMatching(/^.*Starting.*\nllm-proxy-manager: bubblewrap could not .*user namespaces.*$/),
  });
  expect(readdirSync(work)).toEqual([]);
});
