import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { LlmProxyManager } from '../dist/index.js';
import { PAUSE, withRepository } from './support/git-world.js';
import { PLANTINGS } from './support/planting.js';
import { read } from './support/scratch.js';
import { makeWorld, printed, shellLine, USER } from './support/world.js';

const CONTENTS =
  "find . -name .git -prune -o ! -type d -printf '%p %m %l ' -exec sh -c 'test -L \"$0\" || cksum < \"$0\"' {} ';' | sort";

async function setUp(script, options) {
  const world = await withRepository({ ...(await makeWorld(options)), flags: ['--workspace', 'copy'] }, script);
  const patchOf = async (runId) => {
    const { stdout } = await world.cli(['diff', '--run-id', runId], { encoding: 'buffer', stripFinalNewline: false });
    writeFileSync(join(world.dir, `${runId}.patch`), stdout);
    return join(world.dir, `${runId}.patch`);
  };
  return { ...world, patchOf, apply: (runId = 'r1') => world.cli(['apply', '--run-id', runId]) };
}

test('four runs at once on one checkout give four separate patches, which outlast applying one', async () => {
  const { agent, host, patchOf, apply } = await setUp();
  await Promise.all(
    [1, 2, 3, 4].map((n) => agent(`echo ${n} >> a; touch only-${n}; git add -A; git commit -qm try-${n}`)),
  );
  expect((await apply('r3')).exitCode).toBe(0);
  for (const n of [1, 2, 3, 4]) {
    const script = `git clone -q . ../${n}; cd ../${n}; git reset -q --hard HEAD~1; git apply ${await patchOf(`r${n}`)}; cat a; ls -d only*`;
    expect(await host(script)).toBe(`one\n${n}\nonly-${n}`);
  }
  expect(await apply('r1')).toMatchObject({
    exitCode: 1,
    stderr: expect.stringMatching(/Nothing was applied.*"a".*apply --branch/),
  });
  expect(await host('git log -1 --format=%s; git status -s')).toBe('try-3');
});

const EVERY_KIND = `head -c 9999 /dev/urandom > binary; chmod +x a; ln -s /etc/passwd link; printf 'crlf\\r\\nno end' >> dirty; rm untracked
  printf '\\377' > "$(printf 'odd\\377 "name\\n')"; rm -r sub; echo file > sub; rm was-file; mkdir was-file; touch was-file/empty :magic`;

test.each([
  ['a repository', ''],
  ['a folder with no repository', 'rm -rf .git'],
])('in %s, the patch and apply each give what the agent left', async (_name, end) => {
  const before = `touch dirty was-file; git add .; git commit -qm more; echo edited > dirty; echo mine > untracked; ${end}`;
  const { agent, host, patchOf, apply, cli } = await setUp(before, { uid: USER });
  const { stdout: inside } = await agent(`${EVERY_KIND}; ${CONTENTS}`);
  expect((await cli(['diff', '--run-id', 'r1', '--stat'])).stdout).toMatch(
    /binary +\| Bin.*mode change 100644 => 100755 a/s,
  );
  expect(
    await host(`cp -a . ../patched; cd ../patched; git apply ${await patchOf('r1')} 2>/dev/null; ${CONTENTS}`),
  ).toBe(inside);
  expect((await apply()).exitCode).toBe(0);
  expect(await host(CONTENTS)).toBe(inside);
});

test('the run keeps its copy across execs, and is not read while one runs', async () => {
  const { cli, start, host, apply } = await setUp('echo "*.o" > .gitignore');
  await start();
  const exec = (script, ...flags) =>
    cli(['exec', '--run-id', 'r1', ...flags, '--', 'sh', '-ec', script], { stdin: 'pipe' });
  await exec('echo built > x.o; echo two > a; git commit -qam two', '--workspace', 'copy');
  const second = exec(`cat x.o; git log -1 --format=%s; touch later; ${PAUSE}`);
  await printed(second, 'built\ntwo\npaused');
  for (const command of ['diff', 'apply'])
    expect((await cli([command, '--run-id', 'r1'])).stderr).toContain('still running');
  second.stdin.end('\n');
  expect((await second).stderr).toContain('Changed 2 files in the copy: a, later (added).');
  expect(await host('cat a; ls')).toBe('one\na\nsub');
  await apply();
  expect(await host('cat a; ls')).toBe('two\na\nlater\nsub');
});

test("in a sub-folder, the patch is from the repository's top and its ignores hold", async () => {
  const { agent, host, patchOf, apply, work } = await setUp(
    'echo "*.o" > .gitignore; git add .; git commit -qm ignore',
  );
  await agent('touch x.o; echo two > b; git commit -qam two; cat ../a > c', [], { cwd: join(work, 'sub') });
  await host(`cd sub; git apply --check ${await patchOf('r1')}`);
  await apply();
  expect(await host('git log -1 --format=%s; git status -s --ignored; cat sub/c')).toBe('two\n?? sub/c\none');
});

test.each([
  ['a file that the host changed', 'echo host > a', '"a"'],
  ['a file that the host made', 'echo host > sub/new', '"sub/new"'],
  ['a folder that the host made a link', 'mv sub ../outside; ln -s ../outside sub', '"sub/new"'],
  ['a commit of the host to the same line', 'echo host > a; git commit -qam host; echo one > a', '"a"'],
  ['a file that the host staged', 'echo host > a; git add a; echo one > a', '"a"'],
  ['a file that the host deleted', 'git rm -q a; git commit -qm gone', '"a"'],
])('%s is a conflict, which is named and changes nothing', async (_name, hosts, named) => {
  const { agent, host, apply, dir } = await setUp();
  await agent('echo agent > a; git commit -qam agent; echo agent | tee sub/new zz');
  const look = `cd ${dir}; (cd work; git for-each-ref; git status -s); find work outside -name .git -prune -o -print | sort`;
  const before = await host(`${hosts}; ${look}`);
  expect(await apply()).toMatchObject({ exitCode: 1, stderr: expect.stringContaining(named) });
  expect(await host(look)).toBe(before);
});

test('a failure half way puts every file back, and apply can be tried again', async () => {
  const { agent, host, apply } = await setUp('mkdir zz; touch zz/last gone', { uid: USER });
  await agent('rm gone; echo two > a; mkdir new; touch new/file; echo two > zz/last; git commit -qam two');
  const look = `${CONTENTS}; ls -A; git for-each-ref`;
  const before = await host(`chmod a-w zz; ${look}`);
  expect(await apply()).toMatchObject({
    exitCode: 1,
    stderr: expect.stringMatching(/^.*permission denied at ".*zz\/last".*try again\.$/),
  });
  expect(await host(`${look}; chmod u+w zz`)).toBe(before);
  expect([(await apply()).exitCode, await host('cat zz/last')]).toEqual([0, 'two']);
});

test('apply brings nothing that git or a later run would obey', async () => {
  const { agent, host, apply, work, mark, ran } = await setUp(
    'mkdir hooks; git config core.hooksPath hooks; git config include.path ../more.cfg; echo "ttl: 1h" > llm.yaml',
  );
  const run = `touch ${mark}`;
  const script = `echo '${run}' > hooks/pre-commit; chmod +x hooks/*; git config --file more.cfg core.fsmonitor '${run}'; echo 'mount: [/etc]' >> llm.yaml
    git init -q inner; git -C inner config core.fsmonitor '${run}'; touch inner/kept
    cd sub; git init -q --bare .; touch objects/x refs/x; git config core.bare false; git config core.worktree .; git config core.fsmonitor '${run}'`;
  await agent(script, ['--config', 'llm.yaml']);
  expect((await apply()).stdout).toMatch(
    /Set aside the setting core.worktree, core.fsmonitor.*Withheld.*"hooks\/pre-commit", "llm.yaml", "more.cfg"/s,
  );
  await host('git -C sub status || true; git -C inner status; git add a; git commit --allow-empty -qm next');
  expect([ran(), read(join(work, 'llm.yaml')), readdirSync(join(work, 'inner'))]).toEqual([
    false,
    'ttl: 1h\n',
    ['.git', 'kept'],
  ]);
});

test.each(Object.entries(PLANTINGS).filter(([, { flags }]) => !flags))(
  'after apply, git does not run %s',
  async (_name, { before, plant, cwd = '.', then }) => {
    const { agent, onHost, apply, work, mark, ran } = await setUp(before);
    const place = { cwd: join(work, cwd) };
    await agent(`RUN='touch ${mark}'; SCRIPT='#!/bin/sh\ntouch ${mark}'; set +e; ${plant}; true`, [], place);
    const { exitCode, stderr } = await apply();
    await onHost(`set +e; ${then ?? 'git status; git add -A; git commit -qm next; git status'}`, place);
    expect([exitCode, ran()], stderr).toEqual([0, false]);
  },
);

test('what the agent wrote and git ignores is kept and named, and so is an ignored bare repository', async () => {
  const { agent, host, apply } = await setUp(
    'printf "out\\n*.git\\n*.log\\nnode_modules" > .git/info/exclude; git clone -q --bare . it.git; echo mine > notes; touch old.log sub/x.log',
  );
  await agent(
    'mkdir out node_modules; mv notes out; touch node_modules/x; git commit -q --allow-empty -m two; git push -q it.git main; mv sub moved',
  );
  const { stdout } = await apply();
  const [, kept] = /git ignores them: .*"out\/notes".* They are in "(.*)" until/.exec(stdout);
  const [, bare] = /it.git" has no place on the host. It is kept as "(.*)"/.exec(stdout);
  expect(await host(`cat ${kept}/out/notes; git -C ${bare} log -1 --format=%s`)).toBe('mine\ntwo');
  expect([stdout.match(/old\.log|node_modules/), stdout]).toEqual([
    null,
    expect.stringContaining('your other files stay in them: "sub"'),
  ]);
});

test('an ignored file that the agent edits and adds is no conflict, and a renamed secret stays private', async () => {
  const { agent, host, apply } = await setUp(
    'echo local > .git/info/exclude; echo one > local; mkdir -m 700 keys; echo key > keys/a; chmod 600 keys/a; sleep 0.1',
  );
  await agent('echo two > local; git add -f local; mv keys moved');
  expect([(await apply()).stderr, await host('cat local; stat -c %a moved moved/a')]).toEqual(['', 'two\n700\n600']);
});

test('a state folder behind a link works, and discard clears what a killed start left', async () => {
  const { agent, host, cli, dir, state } = await setUp('mkdir ../real; ln -s real ../state');
  await agent('git worktree add -q ../x; git init -q inner; git -C inner config core.pager x');
  expect((await cli(['apply', '--run-id', 'r1'])).stdout).toMatch(/Set aside.*would have gone/s);
  await host(`cd ${dir}/real/workspaces; mkdir r1@0.live-abcdef r1@0.copy-draft-abcdef`);
  expect((await cli(['discard', '--run-id', 'r1'])).stdout).toBe('Dropped what was kept: the checkout "x".');
  expect(readdirSync(join(state, 'workspaces'))).toEqual([]);
});

test('a repository that the agent made in the copy of a plain folder is applied, made safe', async () => {
  const { agent, host, apply, mark, ran } = await setUp('rm -rf .git');
  await agent(`git init -q; git add .; git commit -qm mine; git config core.fsmonitor 'touch ${mark}'`);
  await apply();
  expect([await host('git status -s; git log --format=%s'), ran()]).toEqual(['mine', false]);
});

test('a link that one exec leaves cannot steer the mounts of the next', async () => {
  const { cli, start, dir } = await setUp('mkdir sub/inner ../outside');
  await start();
  const exec = (script) =>
    cli(['exec', '--run-id', 'r1', '--workspace=copy', '--mount=sub/inner', '--', 'sh', '-c', script]);
  await exec(`mv sub old; ln -s ${dir}/outside sub`);
  expect(await exec('true')).toMatchObject({ exitCode: 125, stderr: expect.stringContaining('a link is in the way') });
  expect(readdirSync(join(dir, 'outside'))).toEqual([]);
});

test("on a terminal, the patch's control characters are shown as text", async () => {
  const { agent, spawn, bin } = await setUp();
  await agent(`printf 'x\\033[2J\\n' > a`);
  expect((await spawn(['script', '-qec', `${shellLine(bin)} diff --run-id r1`, '/dev/null'])).stdout).toContain(
    '+x\\u001b[2J',
  );
});

test('the library runs in a copy, and shows and applies its work', async () => {
  const { env, work } = await setUp();
  const manager = new LlmProxyManager({ env });
  const { changes, summary } = await manager.run({
    workdir: work,
    workspace: 'copy',
    command: ['touch', 'new'],
    stdio: 'capture',
  });
  expect(changes).toEqual({ workspace: 'copy', files: [{ path: 'new', change: 'added' }], commits: [], notes: [] });
  expect(Buffer.from(await manager.diff(summary)).toString()).toContain('diff --git a/new b/new');
  expect(await manager.apply(summary)).toEqual([changes]);
});

test('Firejail says that it cannot mount a copy', async () => {
  const { agent } = await setUp();
  expect((await agent('true', ['--sandbox', 'firejail'])).stderr).toContain('Firejail cannot mount a copy');
});

test('diff says that a live run has no copy', async () => {
  const { agent, cli } = await setUp();
  await agent('true', ['--workspace', 'live']);
  expect((await cli(['diff', '--run-id', 'r1'])).stderr).toContain('has no copy');
});
