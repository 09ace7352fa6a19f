// The steps that keep git in step during a command, when they cannot simply cross.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { runsInTurn } from './support/agent-scripts.js';
import { beside, HOLD, LET_GO, withRepository } from './support/git-world.js';
import { makeWorld, shellLine } from './support/world.js';

async function setUp(script, flags, options) {
  const world = await withRepository(await makeWorld(options), script);
  const run = await beside(world, flags);
  const ends = async () => {
    const { exitCode, stderr } = await run.end();
    expect([exitCode, await world.host('git fsck --no-dangling --no-progress')], stderr).toEqual([0, '']);
    return stderr;
  };
  return { ...world, ...run, ends, sees: (side, script) => expect.poll(() => side(script).catch(String)) };
}

/** Time for the sync to do what it must not. No event says that it has done nothing, and a slow sync fails no test. */
const LINGER = 'sleep 1';
const CONFLICT =
  'git switch -qc other; echo x > a; git commit -qam x; git switch -q main; echo y > a; git commit -qam y';
const keptIn = (stderr) => [...stderr.matchAll(/It is kept as (\S+)\./g)].map(([, name]) => name).join(' ');

describe('in the same moment', () => {
  test("both commit: the host's stands, the agent's is kept, and they agree again", async () => {
    const { inside, host, agree, ends } = await setUp();
    await inside(`${HOLD}; touch x; git add x; git commit -qm agent`);
    await host('touch y; git add y; git commit -qm user');
    await inside(LET_GO);
    await agree();
    await inside('git add x; git commit -qm next');
    const kept = keptIn(await ends());
    expect(await host(`git log --format=%s | xargs; git log -1 --format=%s ${kept}; git status -s`)).toBe(
      'next user one\nagent',
    );
  });

  test("the user switches, and the agent's commit of those files lands on neither branch", async () => {
    const { inside, host, agree, ends } = await setUp(CONFLICT);
    await inside(HOLD);
    await host('git switch -q other');
    await inside(`git commit -qam agent; ${LET_GO}`);
    await agree();
    const kept = keptIn(await ends());
    expect(await host(`git status -sb; git show -s --format=%s main other ${kept}`)).toBe('## other\ny\nx\nagent');
  });
});

test('when the agent switches and the user commits in the same moment, no commit moves to another branch', async () => {
  const { inside, host, agree, ends } = await setUp(CONFLICT);
  await inside(`${HOLD}; git switch -q other`);
  await host('git commit -q --allow-empty -m user');
  await inside(LET_GO);
  await agree();
  await ends();
  expect(await host('git status -sb; git show -s --format=%s main other')).toBe('## other\nuser\nx');
});

describe('nothing half done crosses', () => {
  test.each([
    ['agent', 'inside', 'host'],
    ['user', 'host', 'inside'],
  ])("the %s's open rebase is waited out", async (_name, one, other) => {
    const world = await setUp(CONFLICT);
    const look = 'git symbolic-ref HEAD; git log --format=%s | xargs; ls .git | grep -c rebase || true';
    await world[one](`git rebase other >/dev/null 2>&1 || ${LINGER}`);
    expect(await world[other](look)).toBe('refs/heads/main\ny one\n0');
    await world[one]('echo z > a; git add a; GIT_EDITOR=true git rebase --continue');
    await world.agree();
    expect(await world[other](`${look}; git status -s`)).toBe('refs/heads/main\ny x one\n0');
    expect(await world.ends()).not.toMatch(/did not take|not synced/);
  });

  test("the user's commit succeeds though the agent commits while its editor is open", async () => {
    const { inside, host, agree, ends, sees } = await setUp();
    const editor = `touch ~/editing; until [ -e ~/saved ]; do sleep 0.05; done; echo user >`;
    const committing = host(`GIT_EDITOR='${editor}' git commit -q --allow-empty`);
    await sees(host, 'ls ~').toContain('editing');
    await inside(`git commit -q --allow-empty -m agent; ${LINGER}`);
    await host('touch ~/saved');
    await committing;
    await agree();
    expect(await host(`git show -s --format=%s main ${keptIn(await ends())}`)).toBe('user\nagent');
  });
});

describe('what is bad is held back and named, and the rest goes on', () => {
  const BAD_COMMIT = `printf 'tree %s\\nauthor nobody\\n\\nbad\\n' $(git rev-parse HEAD^{tree}) | git hash-object -t commit -w --literally --stdin`;
  test.each([
    ['a malformed commit', `${BAD_COMMIT} > .git/refs/heads/bad`],
    [
      'the same, among many new objects',
      `seq 60 | while read n; do echo $n > f$n; done; ${HOLD}; git add .; ${BAD_COMMIT} > .git/refs/heads/bad; ${LET_GO}`,
    ],
    ['a ref to nothing', 'printf "%040d\\n" 1 > .git/refs/heads/bad'],
  ])('%s', async (_name, damage) => {
    const { inside, host, end, sees } = await setUp();
    await inside(`${damage}; git commit -q --allow-empty -m agent`);
    await sees(host, 'git log -1 --format=%s; git branch').toBe('agent\n* main');
    await host('git tag users');
    await sees(inside, 'git tag').toBe('users');
    await inside('rm .git/refs/heads/bad');
    expect((await end()).stderr).toContain("The agent's bad was held back");
    expect(await host('git fsck --no-dangling --no-progress')).toBe('');
  });
});

test.each([
  ['a hook', 'echo planted > hooks/post-checkout; git add hooks', /changes ".*hooks\/post-checkout"/],
  ['a submodule', 'git update-index --add --cacheinfo 160000,$(git rev-parse HEAD),lockbox', /the submodule "lockbox"/],
])('%s that is committed on another branch waits for the end, and is named', async (_name, change, named) => {
  const { inside, host, ends, sees, state } = await setUp(
    'mkdir hooks; touch hooks/x; git add .; git commit -qm x; git config core.hooksPath hooks',
  );
  await inside(`${HOLD}; git worktree add -qb feat ~/tree; (cd ~/tree; ${change}; git commit -qm x); ${LET_GO}`);
  // The sync stores its note for the summary as soon as it has held the commit back.
  await sees(host, `grep -rhs 'not synced' ${state}/workspaces`).toMatch(named);
  expect(await host('git log -1 --format=%s feat -- 2>/dev/null || echo none')).toBe('none');
  expect(await ends()).toMatch(named);
});

test('in a sub-folder, the agent reverts nothing that the user commits around it', async () => {
  const world = await withRepository(await makeWorld(), 'touch "old [1]"; git add .; git commit -qm old');
  const { inside, agree } = await beside(world, [], { cwd: join(world.work, 'sub') });
  await world.host('echo two > a; touch new; git rm -q old*; git add .; git commit -qm user');
  await agree();
  await inside('echo two > b; git add -A; git commit -qam agent');
  await agree();
  expect(await world.host('git show --format=%s --name-only | xargs; git status -s')).toBe('agent sub/b');
});

test("a submodule that the user adds leaves the agent's git working", async () => {
  const { inside, host, agree, ends } = await setUp('git clone -q . ../lib');
  await host('git submodule -q add ../lib lib; git commit -qm lib');
  await agree();
  expect(await inside('echo two > a; git status -s; git commit -qam agent')).toBe(' M a');
  await ends();
  expect(await host('git show --format=%s --name-only | xargs; git status -s')).toBe('agent a');
});

test('a commit crosses together with many tags', async () => {
  const { inside, host, agree } = await setUp();
  await inside(
    `${HOLD}; git commit -q --allow-empty -m agent; seq -f 'create refs/tags/t%g HEAD' 300 | git update-ref --stdin; ${LET_GO}`,
  );
  await agree();
  expect(await host('git log -1 --format=%s; git tag --points-at HEAD | wc -l')).toBe('agent\n300');
});

test('while the agent swaps its git files for links, nothing outside is read or written', async () => {
  const OUTSIDE =
    'git clone -q --no-hardlinks . ../other; git -C ../other commit -q --allow-empty -m private; git -C ../other branch private';
  const { inside, host, end, dir } = await setUp(OUTSIDE);
  const look = "find ../other -printf '%p %T@ %C@\\n'";
  const secret = await host('git -C ../other rev-parse HEAD');
  const before = await host(`find ../other -exec touch -a -d 2001-01-01 {} +; ${look}`);
  const names = 'refs/heads refs/tags refs packed-refs HEAD index logs logs/HEAD logs/refs config objects objects/pack';
  const swapping = inside(`cd .git; mkdir -p logs/refs; for round in 1 2 3; do for name in ${names}; do
    git tag t$round-\${name##*/} || true; sleep 0.0$round
    mv $name aside; ln -s ${dir}/other/.git/$name $name; sleep 0.0$((3 * round)); rm $name; mv aside $name; done; done`);
  await host('for n in $(seq 25); do echo $n > a; git commit -qam $n; git branch b$n; sleep 0.12; done');
  await swapping;
  const inSandbox = await inside('cat .git/packed-refs .git/HEAD; find .git/refs .git/logs -type f -exec cat {} +');
  await end();
  expect(await host(look)).toBe(before);
  // The one file that is read here shows that reading would be seen.
  expect(await host('cat ../other/a >/dev/null; find ../other -type f -newerat 2001-01-02')).toBe('../other/a');
  expect(inSandbox + (await host('git for-each-ref; git cat-file --batch-all-objects --batch-check'))).not.toContain(
    secret,
  );
  expect(await host('git log --format=%s | wc -l; git tag | grep -c t3-pack')).toMatch(/^26\n[12]$/);
});

test("undo restores the user's branches and stashes that the agent deleted or rewound, also those made meanwhile", async () => {
  const { inside, host, agree, ends, cli } = await setUp('git branch old; echo 1 > a; git stash push -qm early');
  const commitOn = (name) => `git branch -f ${name} $(git commit-tree -p main -m ${name} main^{tree})`;
  await host(
    `${['old', 'gone', 'rewound', 'spared', 'built'].map(commitOn).join('; ')}; echo 2 > a; git stash push -qm late; git remote add up ../up`,
  );
  await agree();
  await inside(
    'git branch -qD gone; git branch -f rewound main; git branch -f old main; git stash clear; git branch -f built $(git commit-tree -p built -m agent main^{tree})',
  );
  await agree();
  expect(await ends()).toMatch(/Deleted, .*gone \(\w+\), a stash.*Rewound or rewritten, .*rewound/s);
  expect((await cli(['undo', '--run-id', 'r1'])).exitCode).toBe(0);
  expect(
    await host("git branch --format='%(subject)' | sort -u | xargs; git stash list --format=%gs; git remote"),
  ).toBe('built gone old one rewound spared\nOn main: late\nOn main: early\nup');
});

test('git status on either side is no change, and nothing is printed until the end', async () => {
  const { inside, host, agree, ended } = await setUp();
  let printed = '';
  ended().stderr.on('data', (chunk) => (printed += chunk));
  await inside('git commit -q --allow-empty -m agent');
  await agree();
  const look = `${LINGER}; stat -c '%i %z' .git/index .git/HEAD .git/logs/HEAD`;
  const status = 'touch -d 2001-01-01 a; git status';
  const hosts = await host(look);
  await inside(status);
  expect(await host(look)).toBe(hosts);
  const agents = await inside(look);
  await host(status.replace('2001', '2002'));
  expect([await inside(look), printed]).toEqual([agents, '']);
});

test('after SIGKILL, apply brings only what had not crossed', async () => {
  const { inside, host, agree, pid, ended, cli, state } = await setUp();
  await inside('echo two > a; git commit -qam two; echo x > a; git stash -q');
  await agree();
  await host('git commit -q --amend -m amended; git stash drop -q');
  await agree();
  await inside(`${HOLD}; echo three > a; git commit -qam three`);
  process.kill(pid, 'SIGKILL');
  await ended();
  await vi.waitFor(async () => expect((await cli(['apply', '--run-id', 'r1'])).exitCode).toBe(0), 30_000);
  expect(await host('git log --all --format=%s | xargs; git status -s')).toBe('three amended one');
  expect(readdirSync(join(state, 'workspaces'))).toEqual([]);
});

test("the index's lock of a runner that was killed is removed, and git's own never is", async () => {
  const { inside, host, pid, ended, cli } = await setUp();
  await inside(`${HOLD}; echo two > a; git commit -qam two`);
  process.kill(pid, 'SIGKILL');
  await ended();
  const apply = () => cli(['apply', '--run-id', 'r1']);
  await host('cp .git/index .git/llm-proxy-index-left; touch .git/index.lock');
  await vi.waitFor(async () => expect((await apply()).stderr).toContain('holds index.lock'), 60_000);
  await host('rm .git/index.lock; ln .git/llm-proxy-index-left .git/index.lock');
  expect((await apply()).exitCode).toBe(0);
  expect(await host('git log --format=%s | xargs; git status -s; ls .git | grep index')).toBe('two one\nindex');
});

test('real Claude Code on a terminal commits, the user amends and switches, and its next commit is right', async () => {
  const { spawn, bin, dir, host, provider } = await withRepository(await makeWorld({ env: { LANG: 'C.UTF-8' } }));
  const tmux = (...args) => spawn(['tmux', '-S', join(dir, 'tmux'), ...args]);
  const screen = () => expect.poll(async () => (await tmux('capture-pane', '-p')).stdout);
  onTestFinished(() => tmux('kill-server'));
  provider.script = runsInTurn(['echo two > a && git commit -am First']);
  const line = shellLine([...bin, 'run', '--run-id', 'r1', '--', 'claude', 'commit it']);
  await tmux('new-session', '-d', '-x', '160', '-y', '50', `${line}; sleep 60`);
  await screen().toContain('The task is done.');
  await expect.poll(() => host('git log -1 --format=%s; git status -s')).toBe('First');

  await host('touch mine; git add mine; git commit -q --amend -m Amended; git switch -qc next');
  const noticed = 'until git status -sb | grep -q next; do sleep 0.1; done';
  provider.script = runsInTurn([undefined, `${noticed}; echo three > a && git commit -am Second`]);
  await tmux('send-keys', 'once more');
  await screen().toContain('once more');
  await tmux('send-keys', 'Enter');
  await expect
    .poll(() => host('git status -sb; git log --format=%s main | xargs; git log -1 --format=%s --name-only | xargs'))
    .toBe('## next\nAmended one\nSecond a');
  expect(await host('git rev-parse HEAD^')).toBe(await host('git rev-parse main'));
  await screen().toMatch(/^(?!.*llm-proxy-manager: (?!Starting)).*once more/s);
  await tmux('send-keys', 'C-c', 'C-c');
  await screen().toContain('Second"');
});
