import { realpathSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { runsOnce } from './agent-scripts.js';
import { conformance } from './conformance.js';
import { ENGINES, IMAGES } from './engines.js';
import { KEY, read, write } from './scratch.js';
import { CLIENTS, CURL_CHAT, familyOf, makeWorld, printed, USER } from './world.js';

/** Everything that is asked of one container engine. Returns a way to set a world up with it. */
export function containerSuite(name) {
  let engine;
  beforeAll(async () => {
    engine = await ENGINES[name]();
    for (const [tag, build] of Object.entries(IMAGES)) await engine.importImage(tag, build);
    return engine.stop;
  });
  const using = (image = 'glibc') => ['--sandbox', name, '--image', `localhost/${image}`];
  const setUp = async (uid, enter = uid ? [] : engine.enter) => ({
    ...(await makeWorld({ uid, env: engine.env, enter })),
    flags: using(),
    remains: engine.containers,
  });

  describe('as root', () => conformance(() => setUp()));

  test('the container is confined, its user is not root, and inspect shows no secret', async () => {
    const { sh } = await setUp();
    const env = { HTTPS_PROXY: 'http://me:proxy-password@127.0.0.1:1' };
    const run = sh(
      'id -u; env; echo ready; read -r _',
      [...using(), '--env', 'MINE=my-own-value', '--memory', '256m', '--pids-limit', '99'],
      { env, stdin: 'pipe' },
    );
    const said = await printed(run, 'ready');
    const inspected = await engine.ask('inspect', ...(await engine.containers()));
    run.stdin.end('\n');
    expect(JSON.parse(inspected)[0].HostConfig).toMatchObject({
      NetworkMode: 'none',
      ReadonlyRootfs: true,
      Init: true,
      PidsLimit: 99,
      Memory: 2 ** 28,
    });
    expect(inspected).not.toMatch(new RegExp(`${KEY}|my-own-value|proxy-password`));
    expect(said).toMatch(/^[1-9]\d*\n(?!.*https?_proxy)/is);
    expect([(await run).exitCode, await engine.containers()]).toEqual([0, []]);
  });

  test('its temporary folders have a size, and its name resolves', async () => {
    const { sh } = await setUp();
    const fill = 'for dir in /tmp /var/tmp ~; do head -c 2000000 /dev/zero > $dir/f || echo full; done 2>/dev/null';
    const { stdout } = await sh(`${fill}; grep -c " $(hostname)$" /etc/hosts`, [...using(), '--tmp-size', '1m']);
    expect(stdout).toBe('full\nfull\nfull\n1');
  });

  test('an image with musl and no socat works', async () => {
    const { sh } = await setUp();
    const { stdout, stderr } = await sh(
      'command -v socat; find /lib* -name "libc.so.6"; touch ~/file && hello; wget -qO- "$OPENAI_BASE_URL/models"',
      using('musl'),
    );
    expect(stdout, stderr).toMatch(/^from musl\n\{"object":"list"/);
  });

  test('a hidden folder stays hidden under a wide mount, and any path can be mounted', async () => {
    const { sh, dir, home, state } = await setUp();
    write(join(home, 'diary'), 'private');
    write(join(dir, 'a,"b" c/file'), 'seen');
    const { stdout, stderr } = await sh(`find ${home} ${state} -mindepth 1; cat /odd/file`, [
      ...using(),
      '--mount',
      dir,
      '--mount',
      `${dir}/a,"b" c:/odd`,
    ]);
    expect(stdout, stderr).toBe('seen');
  });

  test("ten containers at once are each billed to their own run, and leave files that are the caller's", async () => {
    const { cli, provider, work } = await setUp();
    const ids = Array.from({ length: 10 }, (_id, n) => `run${n}`);
    let release;
    const allIn = new Promise((resolve) => (release = resolve));
    provider.script = () => (provider.calls.length === ids.length && release(), allIn);
    const script = (id) => `${CURL_CHAT.replace('hello', id)} > ${id}.json && touch ${id}.done`;
    const results = await Promise.all(
      ids.map((id) => cli(['run', '--run-id', id, ...using(), '--', 'sh', '-c', script(id)])),
    );
    expect(results.map(({ exitCode }) => exitCode)).toEqual(ids.map(() => 0));
    for (const { headers, body } of provider.calls)
      expect(headers['x-litellm-end-user-id']).toBe(`${body.messages[0].content}/0`);
    for (const path of ['.', ...ids.map((id) => `${id}.done`)])
      expect(statSync(join(work, path))).toMatchObject({ uid: 0, gid: 0 });
  });

  test("in another user's folder, root's container works as that user", async () => {
    const { sh, spawn, work } = await setUp();
    await spawn(['chown', `${USER}:${USER}`, work]);
    expect((await sh(`${CURL_CHAT} > reply`, using())).exitCode).toBe(0);
    expect(statSync(join(work, 'reply')).uid).toBe(USER);
  });

  test('sweep removes only our containers whose runner is gone', async () => {
    const { cli, spawn } = await setUp();
    const sleeper = async () => {
      const run = cli(['run', ...using(), '--', 'sh', '-c', 'echo ready; sleep 1000']);
      await printed(run, 'ready');
      return { run };
    };
    await engine.ask('create', '--name', 'foreign', '--network=none', 'localhost/musl', 'true');
    const alive = await sleeper();
    const kept = await engine.containers();
    const { run } = await sleeper();
    const orphan = (await engine.containers()).filter((container) => !kept.includes(container));
    for (const { pid, command } of familyOf(run.pid))
      if (command.includes('llm-proxy-keeper')) await spawn(['kill', '-KILL', String(pid)]);
    process.kill(run.pid, 'SIGKILL');
    await new Promise((resolve) => run.on('exit', resolve));
    expect(JSON.parse((await cli(['sweep', '--json'])).stdout).containers).toEqual(orphan);
    expect((await engine.containers()).sort()).toEqual(kept.sort());
    process.kill(alive.run.pid, 'SIGTERM');
    await Promise.all([alive.run, engine.ask('rm', 'foreign')]);
  });

  test('Claude Code resumes a conversation', async () => {
    const { cli, provider } = await setUp();
    const claude = realpathSync(join(CLIENTS, '@anthropic-ai/claude-code/bin/claude.exe'));
    const run = (...words) =>
      cli(['run', ...using(), '--session', 'day', '--mount', `${claude}:/usr/bin/claude`, '--', 'claude', ...words]);
    await run('-p', 'The heron is grey.');
    const { stderr } = await run('--continue', '-p', 'Which colour?');
    expect(provider.calls.at(-1).raw.toString(), stderr).toMatch(/The heron is grey.*Which colour/);
  });

  test('Claude Code completes a task', async () => {
    const { cli, provider, work } = await setUp();
    provider.script = runsOnce('echo made > result.txt');
    const claude = realpathSync(join(CLIENTS, '@anthropic-ai/claude-code/bin/claude.exe'));
    const result = await cli([
      'run',
      ...using(),
      '--mount',
      `${claude}:/usr/bin/claude`,
      '--',
      'claude',
      '-p',
      'write the file',
    ]);
    expect(result.stdout, result.stderr).toBe('The task is done.');
    expect(read(join(work, 'result.txt'))).toBe('made\n');
  });

  test('doctor tries a command in it', async () => {
    const { cli } = await setUp();
    expect((await cli(['doctor', '--upstream', 'demo', ...using('musl')])).stdout).toMatch(
      new RegExp(`ok +sandbox +A command in ${name}`),
    );
  });

  test('doctor says that it needs an image', async () => {
    const { cli } = await setUp();
    expect((await cli(['doctor', '--upstream', 'demo', '--sandbox', name])).stdout).toMatch(
      /fail +sandbox .*needs --image/,
    );
  });

  test('a remote engine is refused in one line', async () => {
    const { sh, provider } = await setUp();
    const address = `tcp://127.0.0.1:${provider.port}`;
    expect(await sh('true', using(), { env: { DOCKER_HOST: address, CONTAINER_HOST: address } })).toMatchObject({
      exitCode: 125,
      stderr: expect.stringMatching(/^.*remote.*cannot share a Unix socket.*$/),
    });
  });

  test('an image with no shell is said to need one', async () => {
    const { sh } = await setUp();
    await engine.importImage('bare', () => {});
    expect(await sh('true', using('bare'))).toMatchObject({
      exitCode: 125,
      stderr: expect.stringContaining('has /bin/sh'),
    });
  });

  return { setUp, using };
}
