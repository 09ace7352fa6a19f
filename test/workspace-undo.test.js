import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { LlmProxyManager } from '../dist/index.js';
import { EVERYTHING, meanwhile, paused, withRepository } from './support/git-world.js';
import { KEY } from './support/scratch.js';
import { makeWorld, shellLine, USER } from './support/world.js';

async function setUp(script, options) {
  const world = await withRepository(await makeWorld(options), script);
  const undo = (runId = 'r1') => world.cli(['undo', '--run-id', runId]);
  return { ...world, undo };
}

const keptIn = (stdout) => /is kept in "(.*)", until/.exec(stdout)[1];

const AT_WORK = `printf 'local.db\\nnode_modules\\n*.big\\n' > .gitignore; git add .; git commit -qm ignore; git branch old; git tag v1
  for n in 1 2; do echo $n > a; git stash -q; done; echo staged > a; git add a; echo unstaged >> a; echo mine > loose; echo data > local.db
  chmod 600 loose; chmod 700 sub; ln -s a link; mkdir empty`;
const WRECK = `git add -A; git commit -qm all; git switch -qc mine; git branch -qD old; git tag -d v1; git stash drop -q stash@{1}
  rm -r sub loose link; rmdir empty; echo file > sub; echo gone > local.db; mkdir new; echo new > new/file; git add -A; git stash -q; touch late`;

describe.each(['live', 'shared'])('with --workspace %s', (mode) => {
  test('files, staged work, HEAD, branches and stashes are put back, and what that replaces is kept', async () => {
    const { agent, host, undo, cli, state } = await setUp(AT_WORK, { uid: USER });
    const before = await host(EVERYTHING);
    expect((await agent(WRECK, ['--workspace', mode])).exitCode).toBe(0);
    const commit = await host('git rev-parse HEAD');
    const { stdout, stderr } = await undo();
    expect(await host(EVERYTHING), stdout + stderr).toBe(before);
    expect(stdout).toMatch(
      /late \(deleted\).*Put back in git: .*mine \(from \w{12} to none\).*HEAD \(to main\), the stashes/s,
    );

    const kept = keptIn(stdout);
    await host('git reflog expire --expire=now HEAD main; git gc -q --prune=now');
    expect(
      await host(`cat ${kept}/1-work/local.db; git fetch -q ${kept}/commits-1.bundle mine; git rev-parse FETCH_HEAD`),
    ).toBe(`gone\n${commit}`);
    expect((await undo()).stdout).toMatch(/^Nothing to undo/);
    expect((await cli(['prune', '--older-than', '1ms'])).stdout).toContain('Kept r1/0');
    expect((await cli(['discard', '--run-id', 'r1'])).stdout).toMatch(
      /^Dropped what was kept: the files and commits that undo replaced\.$/,
    );
    expect(readdirSync(join(state, 'workspaces'))).toEqual([]);
  });
});

test('what the user has changed since is spared and named, and the rest is undone', async () => {
  const { agent, host, undo } = await setUp();
  await agent('echo agent | tee a sub/b new other; git add -A; git commit -qm agent');
  await host('echo mine | tee -a a new; echo mine > theirs; git add theirs; git branch side; git gc -q');
  expect((await undo()).stdout).toContain('changed again since the run: "a", "new".');
  expect(await host('git log --format=%s; git status -s; cat a sub/b; git log -1 --format=%s side')).toBe(
    'one\n M a\nA  theirs\n?? new\nagent\nmine\none\nagent',
  );
});

test.each([
  ['committed on top', 'git commit -q --allow-empty -m mine', 'main'],
  ['switched to another branch', 'git switch -qc mine', 'HEAD'],
  ["committed in the agent's clone", 'git -C clone commit -q --allow-empty -m mine', '"clone/.git"'],
  [
    'switched branch in a repository that the agent committed in',
    'sleep 0.1; git -C inner switch -qc mine',
    '"inner/.git"',
  ],
  ["given the agent's branch a worktree", 'sleep 0.1; git worktree add -q tree feat', 'feat'],
  ["made a branch in the agent's clone", 'git -C clone branch mine', '"clone/.git"'],
])('it refuses, and changes nothing, when the user has %s', async (_name, since, named) => {
  const { agent, host, undo } = await setUp('git clone -q . inner');
  await agent(
    'echo two > a; git commit -qam two; git clone -q . clone; git branch feat; git -C inner commit -q --allow-empty -m x',
  );
  const before = await host(`${since}; ${EVERYTHING}`);
  expect(await undo()).toMatchObject({ exitCode: 1, stderr: expect.stringMatching(`Nothing was undone.*: ${named}`) });
  expect(await host(EVERYTHING)).toBe(before);
});

test('git status in a nested repository is no change, before the run, during it or after', async () => {
  const { agent, host, undo } = await setUp('git clone -q . inner; git clone -q . other');
  const before = await host(EVERYTHING);
  await agent('cd inner; echo two > a; git commit -qam two; cd ../other; touch a; git status');
  await host('touch inner/a; git -C inner status; git -C other switch -qc mine; echo x > other/x; git -C other add x');
  expect((await undo()).exitCode).toBe(0);
  expect(
    await host(`cd other; git status -sb; git rm -qf x; git switch -q main; git branch -qD mine; cd ..; ${EVERYTHING}`),
  ).toBe(`## mine\nA  x\n${before}`);
});

test('installed packages and large ignored files are left out and named, but are moved back with their folder', async () => {
  const { agent, host, undo } = await setUp(
    `${AT_WORK}; mkdir -p app/node_modules/x; echo dep > app/node_modules/x/index.js; truncate -s 9M gone.big app/moved.big`,
  );
  await agent('rm gone.big; mv app renamed; mkdir -p node_modules/y; touch node_modules/y/index.js');
  expect((await undo()).stdout).toContain('installed packages or too large to save: "node_modules", "gone.big".');
  expect(await host('ls -d app/* *.big renamed node_modules/y 2>/dev/null || cat app/node_modules/x/index.js')).toBe(
    'app/moved.big\napp/node_modules\nnode_modules/y\ndep',
  );
});

test.each([
  ['moves a file that was not saved over another', 'truncate -s 9M x.big', 'mv x.big loose; echo new > x.big'],
  [
    'changes tracked files deep in a folder named like packages',
    'mkdir -p f/node_modules/@s/p; echo x > f/node_modules/@s/p/i; git add -f f',
    'echo y > f/node_modules/@s/p/i',
  ],
  ['makes folders read-only', '', 'mkdir -p g/m; touch g/m/m sub/new; chmod -R a-w g; chmod a-w sub'],
  [
    'moves a submodule and commits in it',
    'git -c protocol.file.allow=always submodule -q add "$PWD" lib',
    'git mv lib moved; cd moved; echo y > a; git commit -qam y',
  ],
  ['removes all that it can', '', 'rm -rf ./* .git || true'],
  ['removes all that it can, in shared', '', 'rm -rf ./* .git || true', 'shared'],
  [
    'prunes a stash, in shared',
    '',
    'git stash drop -q; git reflog expire --expire=now --all; git gc -q --prune=now; rm loose',
    'shared',
  ],
])('the start is back when the agent %s', async (_name, before, agents, mode = 'live') => {
  const { agent, host, undo } = await setUp(`${AT_WORK}; ${before || 'true'}`, { uid: USER });
  const look = `${EVERYTHING}; stat -c %a sub`;
  const start = await host(look);
  await agent(agents, ['--workspace', mode]);
  await host('set +e; touch -c moved/a; git status; true');
  const { stdout, stderr } = await undo();
  expect(await host(look), stdout + stderr).toBe(start);
});

test('changes among installed packages are named', async () => {
  const { agent, undo } = await setUp('mkdir -p node_modules/x; touch node_modules/x/index.js');
  await agent('echo x > node_modules/x/index.js');
  expect((await undo()).stdout).toContain('installed packages or too large to save: "node_modules".');
});

test('what it puts back cannot arm a plant that lay in parts', async () => {
  const { agent, host, undo, mark, ran } = await setUp();
  await agent(
    `mkdir -p y/objects; echo "ref: refs/heads/main" > y/HEAD; git config --file y/config core.fsmonitor 'touch ${mark}'`,
  );
  await agent('mkdir y/refs z; : > y/config; echo "gitdir: ../y" > z/.git; touch y/refs/CACHEDIR.TAG z/CACHEDIR.TAG');
  expect((await undo('r2')).stdout).toContain('Set aside the setting core.fsmonitor');
  await host('git -C z status');
  expect(ran()).toBe(false);
});

test('what it keeps is written through no link, where two of its folders have one name', async () => {
  const { agent, host, undo, dir, home } = await setUp('git worktree add -q ../feat; echo mine > ~/marker');
  const script = `mkdir modules; ln -s ${home} modules/x; x=$(git rev-parse --absolute-git-dir)/modules/x; git init -q --bare $x; echo agents > $x/marker`;
  await agent(script, [], { cwd: join(dir, 'feat') });
  expect([(await undo()).exitCode, await host('cat ~/marker; ls ~')]).toEqual([0, 'mine\nmarker']);
});

test('a masked file is never stored, wherever the user moves it', async () => {
  const world = await setUp(`echo KEY=${KEY} | tee .env > sub/.env`);
  await meanwhile(world, 'echo two > a', `! grep -r ${KEY} ${world.state}; mv sub moved`);
  await world.undo();
  expect(await world.host(`! grep -r ${KEY} ${world.state}; cat .env sub/.env a; ls`)).toBe(
    `KEY=${KEY}\nKEY=${KEY}\none\na\nsub`,
  );
});

test.each([
  ['CRLF line ends', 'echo "f text eol=crlf" > .gitattributes; printf "one\\r\\ntwo\\r\\n" > f'],
  ['Git LFS', 'git lfs install; git lfs track f; echo large > f'],
  [
    'a filter that redacts',
    'git config filter.x.clean "sed s/token/xxxxx/"; echo "f filter=x" > .gitattributes; echo token > f',
  ],
  [
    'the same by the global attributes',
    'git config filter.x.clean "sed s/token/xxxxx/"; mkdir -p ~/.config/git; echo "f filter=x" > ~/.config/git/attributes; echo token > f',
  ],
  ['another encoding', 'echo "f working-tree-encoding=UTF-16LE" > .gitattributes; printf "a\\0b\\0" > f'],
  ['a flag that hides its changes', 'echo one > f; git add f; git update-index --assume-unchanged f; echo two > f'],
])('a tracked file with %s comes back byte for byte', async (_name, make) => {
  const { agent, host, undo } = await setUp(`${make}; touch -d '1 hour ago' f; git add .; git commit -qm f`);
  const before = await host('cksum f');
  await agent('rm f');
  expect([(await undo()).stdout, await host('cksum f')]).toEqual(['Changed 1 file: f (added).', before]);
});

test('a folder with no repository, and two folders that changed places', async () => {
  const { agent, host, undo } = await setUp('rm -rf .git; mkdir other; echo other > other/b');
  const before = await host(EVERYTHING);
  await agent(`mv sub x; mv other sub; mv x other; git init -q; touch "$(printf 'odd\\377\\nname')"`);
  await undo();
  expect(await host(EVERYTHING)).toBe(before);
});

test('every command of a run is undone, and runs are undone one after another', async () => {
  const { cli, start, agent, host, undo } = await setUp();
  const before = await host(EVERYTHING);
  await start();
  for (const n of [2, 3])
    await cli(['exec', '--run-id', 'r1', '--', 'sh', '-c', `echo ${n} | tee a new; git commit -qam ${n}`]);
  await agent('echo 4 | tee a new; git commit -qam 4', ['--run-id', 'later']);
  expect((await undo()).stderr).toContain('Nothing was undone');
  await undo('later');
  await undo();
  expect(await host(EVERYTHING)).toBe(before);
});

test("after SIGKILL it needs no apply first, and spares the user's work since", async () => {
  const world = await setUp();
  const run = await paused(world, 'echo two > a; git commit -qam two; touch new');
  expect((await world.undo()).stderr).toContain('still running');
  process.kill(run.pid, 'SIGKILL');
  await expect.poll(() => world.host(`cat ${world.state}/workspaces/*/session.json`)).toContain('"isSecured":true');
  await world.host('touch mine; git branch mine');
  await world.undo();
  expect(await world.host('git log --format=%s; git status -s; git branch')).toBe('one\n?? mine\n* main\n  mine');
});

test('work in another worktree of the repository is left alone', async () => {
  const world = await setUp('git worktree add -q ../linked; git worktree add -q ../third');
  const place = { cwd: join(world.dir, 'linked') };
  const others = 'for each in work third; do git -C ../$each commit -q --allow-empty -m $each; done';
  await meanwhile(world, 'echo two > a; git commit -qam two', others, [], place);
  await world.undo();
  expect(
    await world.host(
      'for each in work linked third; do git -C ../$each log -1 --format=%s; git -C ../$each status -s; done',
    ),
  ).toBe('work\none\nthird');
});

test('a failure half way puts every file back, and undo can be tried again', async () => {
  const { agent, host, undo } = await setUp('', { uid: USER });
  await agent('echo two | tee a sub/b new; git commit -qam two');
  const before = await host(`chmod a-w sub; ${EVERYTHING}`);
  expect(await undo()).toMatchObject({ exitCode: 1, stderr: expect.stringMatching(/permission denied.*try again\.$/) });
  expect(await host(`${EVERYTHING}; chmod u+w sub`)).toBe(before);
  expect([(await undo()).exitCode, await host('git status -s; cat sub/b')]).toEqual([0, 'one']);
});

test('it follows no link that the agent left', async () => {
  const { agent, host, undo, dir } = await setUp('mkdir ../outside; echo theirs > ../outside/b');
  await agent(`rm -r sub; ln -s ${dir}/outside sub`);
  await undo();
  expect(await host('cat sub/b ../outside/b; stat -c %F sub')).toBe('one\ntheirs\ndirectory');
});

test('a removed repository comes back with the state folder on another file system', async () => {
  const { spawn, bin, state, host } = await setUp(
    'git clone -q . inner; git -C inner commit -q --allow-empty -m unpushed',
  );
  const before = await host(EVERYTHING);
  const script = `mkdir ${state}; mount -t tmpfs none ${state}; ${shellLine(bin)} run --run-id r1 -- sh -c 'rm -rf inner; touch new'; ${shellLine(bin)} undo --run-id r1`;
  const { stdout, stderr } = await spawn(['unshare', '--mount', 'sh', '-c', script]);
  expect(await host(EVERYTHING), stdout + stderr).toBe(before);
});

test('a run that changes nothing keeps nothing, and the library has undo and discard', async () => {
  const { env, work, state, host } = await setUp('echo mine > loose');
  const manager = new LlmProxyManager({ env });
  const run = (runId, ...command) => manager.run({ runId, workdir: work, command, stdio: 'capture' });
  await run('idle', 'true');
  await run('busy', 'rm', 'loose');
  expect(readdirSync(join(state, 'runs/idle/0/undo'))).toEqual([]);
  expect([await manager.undo('idle'), await manager.undo({ runId: 'busy' }), await manager.discard('busy')]).toEqual([
    [],
    [{ workspace: 'live', files: [{ path: 'loose', change: 'added' }], commits: [], notes: [] }],
    [],
  ]);
  expect(await host('cat loose')).toBe('mine');
});
