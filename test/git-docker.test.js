import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { besideSuite } from './support/beside-suite.js';
import { ENGINES, gitImage } from './support/engines.js';
import { gitSuite } from './support/git-suite.js';
import { paused, withRepository } from './support/git-world.js';
import { lostWorkSuite } from './support/lost-work-suite.js';
import { familyOf, makeWorld, stillAlive, USER } from './support/world.js';

let engine;
beforeAll(async () => {
  engine = await ENGINES.docker();
  await engine.importImage('git', gitImage);
  return engine.stop;
});
const flags = ['--sandbox', 'docker', '--image', 'localhost/git'];
const setUp = async (options) => ({ ...(await makeWorld({ env: engine.env, ...options })), flags });

describe.each([
  ['root', () => setUp({ enter: engine.enter })],
  ['an ordinary user', () => setUp({ uid: USER })],
])('as %s', (_name, world) => {
  gitSuite(world);
  besideSuite(world);
});

describe('no work is lost', () => lostWorkSuite(() => setUp({ enter: engine.enter })));

test("root's container gets root's files with no chown, and its mounts go with it", async () => {
  const { agent, host, work } = await withRepository(
    await setUp({ enter: engine.enter }),
    'chmod 4755 a; chmod 700 sub',
  );
  const before = await host("stat -c '%u %a %z' a sub/b");
  const { resume } = await paused({ agent }, '', 'cat sub/b; cp /bin/busybox mine; chmod u+s mine');
  expect([statSync(work).uid, await host('grep -c " /run/llm-proxy-manager/" /proc/mounts')]).toEqual([
    0,
    expect.stringMatching(/^[1-9]/),
  ]);
  expect(await resume()).toMatchObject({
    exitCode: 0,
    stderr: expect.stringContaining('setuid or setgid bit was taken'),
  });
  expect([await host("stat -c '%u %a %z' a sub/b"), await host('stat -c "%u %g %a" mine')]).toEqual([
    before,
    '0 0 755',
  ]);
  expect(await host('grep " /run/llm-proxy-manager/" /proc/mounts || true')).toBe('');
});

test("in another user's repository, root's container commits, and all stays that user's", async () => {
  const { agent, host, work } = await withRepository(
    await setUp({ enter: engine.enter }),
    `chown -R ${USER}:${USER} .`,
  );
  expect(
    (await agent('echo two > a; git commit -qam two; git switch -qc a/b; echo three > a; git stash -q')).exitCode,
  ).toBe(0);
  expect(await host(`find . ! -uid ${USER}; git -c safe.directory=${work} --git-dir=.git log -1 --format=%s`)).toBe(
    'two',
  );
});

describe('where the daemon cannot see our mounts, files are lent by chown', () => {
  const lending = async (script) => withRepository(await setUp(), script);
  const owners = 'find . -printf "%U:%G\\n" | sort -u';

  test('a container that joins later keeps them when the first one leaves', async () => {
    const { agent, host } = await lending();
    const first = await paused({ agent }, '', 'true');
    const second = await paused({ agent }, '', 'echo two > a; git commit -qam two');
    await first.resume();
    expect(await second.resume()).toMatchObject({ exitCode: 0, stderr: expect.stringContaining('Changed 1 file: a.') });
    expect(await host(`${owners}; git log -1 --format=%s`)).toBe('0:0\ntwo');
  });

  test('they go back only when the sync has ended, however soon after a commit the command does', async () => {
    const { agent, host } = await lending();
    for (const pause of [0.02, 0.05, 0.08, 0.12, 0.2]) {
      const { exitCode, stderr } = await agent(`sleep 0.4; echo ${pause} > a; git commit -qam x; sleep ${pause}`);
      expect([exitCode, stderr.includes('not synced')], stderr).toEqual([0, false]);
    }
    expect(await host(`${owners}; find .git -name '*.lock'; git rev-list --count HEAD`)).toBe('0:0\n6');
  });

  test('the next run gives them back after a crash', async () => {
    const { agent, host, work } = await lending();
    const run = await paused({ agent }, '', 'true');
    const family = familyOf(run.pid);
    for (const { pid } of family.toReversed()) {
      try {
        process.kill(pid, 'SIGKILL');
      } catch (error) {
        // It ended by itself, as the sync's git commands do.
        if (error.code !== 'ESRCH') throw error;
      }
    }
    await expect.poll(() => stillAlive(family)).toEqual([]);
    for (const container of await engine.containers()) await engine.ask('rm', '--force', container).catch(() => {});
    await expect.poll(engine.containers).toEqual([]);
    expect(statSync(work).uid).not.toBe(0);
    await agent('true');
    expect(await host(owners)).toBe('0:0');
  });

  test('no hard link, mount point or setuid file is touched', async () => {
    const { dir, spawn, bin, host } = await lending(
      'mkdir ../outside mounted; touch ../outside/file ../linked; ln ../linked linked; chmod 4755 a',
    );
    const look = "stat -c '%u %a %z' a ../linked ../outside ../outside/file";
    const before = await host(look);
    const mounting = ['unshare', '--mount', 'sh', '-c', 'mount --bind ../outside mounted && exec "$@"', 'sh'];
    expect((await spawn([...mounting, ...bin, 'run', ...flags, '--', 'touch', 'new'])).exitCode).toBe(0);
    expect([await host(look), readdirSync(join(dir, 'outside'))]).toEqual([before, ['file']]);
  });
});
