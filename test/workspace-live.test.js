import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { runsOnce } from './support/agent-scripts.js';
import { HOLD, meanwhile, PAUSE, paused, withRepository } from './support/git-world.js';
import { PLANTINGS } from './support/planting.js';
import { KEY, read, write } from './support/scratch.js';
import { makeWorld, printed, ROOT, shellLine, USER } from './support/world.js';

const setUp = async (script, options) => withRepository(await makeWorld(options), script);

describe('other kinds of checkout', () => {
  const HISTORY = 'echo two > a; git commit -qam two; git config uploadpack.allowFilter true';
  test.each([
    ['shallow', 'git clone -q --depth 1 file://$PWD ../it'],
    ['sparse', 'git clone -q --sparse . ../it'],
    ['sparse-indexed', 'git clone -q --sparse . ../it; git -C ../it sparse-checkout init --sparse-index'],
    ['partial', 'git clone -q --sparse --filter=blob:none file://$PWD ../it'],
    ['borrowing', 'git clone -q --shared . ../middle; git clone -q --shared ../middle ../it'],
    [
      'split-indexed',
      'git clone -q . ../it; git -C ../it config core.splitIndex true; git -C ../it update-index --split-index',
    ],
    ['separate', 'git clone -q --separate-git-dir ../elsewhere . ../it'],
    ['SHA-256', 'git init -q --object-format=sha256 ../it; cd ../it; echo two > a; git add a; git commit -qm two'],
  ])('a %s one', async (_name, make) => {
    const { agent, host, dir } = await setUp(`${HISTORY}; ${make}`, { uid: USER });
    const place = { cwd: join(dir, 'it') };
    const result = await agent(
      'git status -s; echo three > a; git commit -qam three; echo four > a; git add a; git log --format=%s -2',
      [],
      place,
    );
    expect([result.stdout, result.stderr.replace(/^llm-proxy-manager: .*\n?/gm, '')], result.stderr).toEqual([
      'three\ntwo',
      '',
    ]);
    expect(
      await host('git status -s; git log -2 --format=%s; git commit -qm four; git fsck --no-dangling', place),
    ).toBe('M  a\nthree\ntwo');
  });

  test("the home's own repository is never shown", async () => {
    const { agent, host, work } = await withRepository(
      await makeWorld({ lifelike: true }),
      'rm -rf .git; cd ~; git init -q; echo private > diary; git add diary; git commit -qm x',
    );
    const { stdout, stderr } = await agent('git log || ls -A ..; git init -q; git add .; git commit -qm mine');
    expect([stdout, stderr.includes('visible')]).toEqual(['project', false]);
    expect(await host('git rev-parse --show-toplevel; git log --format=%s')).toBe(`${work}\nmine`);
  });

  test('a clone that the agent made in a plain folder is usable, with its remote and tracking', async () => {
    const { agent, host, dir } = await setUp('git bundle create -q ../all.bundle --all; mkdir ../plain');
    const place = { cwd: join(dir, 'plain') };
    const script = `git clone -q ${dir}/all.bundle it; cd it; git remote set-url origin https://example.com/a.git
      git remote add odd 'ext::sh -c x'; git commit -q --allow-empty -m mine`;
    await agent(script, ['--mount', `${dir}/all.bundle`], place);
    expect(await host('cd it; git status -sb; git config --get-regexp url; ls -A; git fsck', place)).toBe(
      '## main...origin/main [ahead 1]\nremote.origin.url https://example.com/a.git\n.git\na\nsub',
    );
  });
});

test("the project's hooks run in the sandbox, and husky's install works there", async () => {
  const { agent, host } = await setUp(
    `printf '#!/bin/sh\\necho hooked >> "$1"' > .git/hooks/commit-msg; chmod +x .git/hooks/commit-msg; mkdir -p .husky/_; touch .husky/_/h`,
  );
  await agent('git commit -q --allow-empty -m one');
  await host('git config core.hooksPath .husky/_');
  const { stderr } = await agent('printf "" > .husky/_/h; git config core.hooksPath .husky/_');
  expect([
    await host('git log -1 --format=%B'),
    stderr.replace(/^.*: (Starting|No call|Run|Log:) .*\n?/gm, ''),
  ]).toEqual(['one\nhooked\n', '']);

  const edited = await agent('echo "npm test" > .husky/_/pre-commit; git add .husky/_/pre-commit');
  expect(edited.stderr).toMatch(/pre-commit", which git on the host reads or runs, is changed in git/);
  const [, kept] = /changes to ".*\.husky\/_" were withheld.*version is "(.*)"/.exec(edited.stderr);
  expect(read(join(kept, 'pre-commit'))).toBe('npm test\n');
});

describe('no commit is lost', () => {
  test('when the host moves the same branch, both are kept, with the staged work', async () => {
    const world = await setUp();
    const { stderr, exitCode } = await meanwhile(
      world,
      `${HOLD}; git commit -q --allow-empty -m agent; echo x > x; git add x`,
      'git commit -q --allow-empty -m host',
    );
    const kept = [...stderr.matchAll(/It is kept as (\S+)\./g)].map(([, name]) => name);
    expect([exitCode, stderr]).toEqual([
      0,
      expect.stringContaining('main did not take its place, because it was moved on the host too'),
    ]);
    expect(
      await world.host(`for each in main ${kept.join(' ')}; do git log -1 --format=%s $each; done; git status -s`),
    ).toBe('host\nagent\nStaged work\n?? x');
  });

  test("the host's other work meanwhile is merged with the agent's", async () => {
    const world = await setUp();
    const agents = `${HOLD}; echo x > x; git add x; git commit -qm agent; echo 2 > x; git stash push -qm agent x`;
    await meanwhile(world, agents, 'git branch other; echo 2 > a; git stash push -qm host a; echo y > y; git add y');
    expect(await world.host('git log -1 --format=%s; git branch; git status -s; git stash list --format=%gs')).toBe(
      'agent\n* main\n  other\nA  y\nOn main: agent\nOn main: host',
    );
  });

  test('a branch that another worktree has is not moved from under it', async () => {
    const { agent, host } = await setUp('git worktree add -q ../linked');
    const { stderr } = await agent(
      '! git switch -q linked; git switch -q --ignore-other-worktrees linked; git commit -q --allow-empty -m agent',
    );
    expect(
      await host(
        `git status -sb; git log -1 --format=%s linked; git log -1 --format=%s ${/kept as (\S+)\./.exec(stderr)[1]}`,
      ),
    ).toBe('## main\none\nagent');
  });

  test("a deleted branch is named with its commit, and a worktree's detached commit is kept", async () => {
    const { agent, host } = await setUp('git switch -qc old; git commit -q --allow-empty -m old; git switch -q main');
    const { stderr } = await agent(
      'git branch -qD old; w=$(mktemp -d); git worktree add -q --detach $w; git -C $w commit -q --allow-empty -m far',
    );
    const [deleted, kept] = [/old \((\w+)\)/, /kept as (\S+)\./].map((pattern) => pattern.exec(stderr)[1]);
    expect(await host(`git show -s --format=%s ${deleted} ${kept}`)).toBe('old\nfar');
  });

  test('four runs at once in one folder', async () => {
    const { agent, host } = await setUp();
    const results = await Promise.all(
      [1, 2, 3, 4].map((n) => agent(`git commit -q --allow-empty -m run${n}; git branch b${n}`)),
    );
    expect(results.map(({ exitCode }) => exitCode)).toEqual([0, 0, 0, 0]);
    expect(await host('git log --all --format=%s | sort -u | xargs; git fsck --no-dangling; git status -s')).toBe(
      'one run1 run2 run3 run4',
    );
  });

  test('after SIGKILL the repository is intact, what was planted is disarmed at once, and apply recovers the work', async () => {
    const { agent, host, cli, work, mark, ran } = await setUp('git config include.path ../local.cfg');
    const run = agent(
      `${HOLD}; echo two > a; git commit -qam two; printf '[core]\\nfsmonitor = touch ${mark}' > local.cfg; ${PAUSE}`,
      [],
      { stdin: 'pipe' },
    );
    await printed(run, 'paused');
    expect((await cli(['apply', '--run-id', 'r1'])).stderr).toContain('still running');
    process.kill(run.pid, 'SIGKILL');
    await expect.poll(() => existsSync(join(work, 'local.cfg'))).toBe(false);
    expect([await host('git fsck; git status -suno; git log --format=%s'), ran()]).toEqual([' M a\none', false]);
    expect((await agent('true')).stderr).toMatch(/r1\/0 was cut off.*apply/);
    expect((await cli(['apply', '--run-id', 'r1'])).stdout).toMatch(/1 new commit: \w+ "two".*local.cfg.*appeared/s);
    expect(await host('git status -suno; git log --format=%s')).toBe('two\none');
    expect((await cli(['apply', '--run-id', 'r1'])).stdout).toBe('Nothing to apply.');
  });

  test('on a full disk the run fails, the repository is intact, and apply recovers the work', async () => {
    const { spawn, bin, dir } = await setUp();
    const manager = shellLine(bin);
    const script = `mkdir ../small; mount -t tmpfs -o size=2m none ../small; cp -a . ../small/it; cd ../small/it
      ${manager} run --run-id r1 -- sh -c '${HOLD}; head -c 300000 /dev/urandom > big; git add big; git commit -qm big; cat /dev/zero > filler; true'
      echo "code $?"; git fsck; git log --format=%s; rm filler; ${manager} apply --run-id r1 >&2; git log --format=%s; git status -s`;
    const { stdout, stderr } = await spawn(['unshare', '--mount', 'sh', '-c', script]);
    expect(stdout, stderr).toBe('code 125\none\nbig\none');
    expect([stderr, readdirSync(join(dir, 'state/workspaces'))]).toEqual([
      expect.stringMatching(/did not come back.*No space left.*run apply/),
      [],
    ]);
  });
});

describe('a private git folder is read as data', () => {
  const FORGE = `${HOLD}; real=$(echo evil | git hash-object -w --stdin); echo good > g; git add g; git commit -qm g; id=$(git rev-parse :g)
    path() { echo .git/objects/$(echo $1 | cut -c1-2)/$(echo $1 | cut -c3-); }; rm -f $(path $id); cp $(path $real) $(path $id)`;
  const DOT_GIT =
    'tree=$(printf "100644 blob $(git rev-parse :a)\\t.git" | git mktree); git branch evil $(git commit-tree -m x $tree)';

  test.each([
    ['an object under a false name', FORGE],
    ['a tree that holds .git', DOT_GIT],
    ['a .git that was emptied', 'rm -rf .git/* || true'],
  ])('%s fails the run, and changes no ref', async (_name, script) => {
    const { agent, host } = await setUp('git branch other');
    const before = await host('git for-each-ref');
    expect(await agent(script)).toMatchObject({ exitCode: 125, stderr: expect.stringContaining('did not come back') });
    expect(await host('git for-each-ref; git fsck --no-dangling')).toBe(before);
  });

  test('a staged file that is not what its name says stays out of the index', async () => {
    const { agent, host } = await setUp();
    expect(await agent(FORGE.replace('git commit -qm g;', ''))).toMatchObject({
      exitCode: 125,
      stderr: expect.stringContaining('does not hold what its name says'),
    });
    expect(await host('git status -s; git fsck --no-dangling')).toBe('?? g');
  });

  test('an LFS file comes back only under its own hash', async () => {
    const { agent, host } = await setUp();
    const store = `store() { id=$(echo $1 | sha256sum | cut -c1-64); folder=.git/lfs/objects/$(echo $id | cut -c1-2)/$(echo $id | cut -c3-4)
      mkdir -p $folder; echo $2 > $folder/$id; }`;
    await agent(`${HOLD}; ${store}; store honest honest; store good evil; git commit -q --allow-empty -m x`);
    expect(await host('cat .git/lfs/objects/*/*/*')).toBe('honest');
  });

  test("links, FIFOs and borrowed folders in it bring in nothing of the host's", async () => {
    const { agent, host, dir } = await setUp(
      'git init -q ../secret; git -C ../secret commit -q --allow-empty -m secret',
    );
    const id = await host('git -C ../secret rev-parse HEAD');
    const script = `${HOLD}; git commit -q --allow-empty -m mine; cd .git; echo ${dir}/secret/.git/objects >> objects/info/alternates; echo ${id} > refs/heads/stolen
      ln -s ${dir}/secret/.git/objects/${id.slice(0, 2)} objects/${id.slice(0, 2)} || true; ln -s ${dir}/secret/.git/refs/heads refs/tags/link
      ln -s ${dir}/secret/.git/config MERGE_MSG; mkfifo MERGE_HEAD refs/heads/fifo ../.gitignore; rm config; mkfifo config`;
    expect((await agent(script)).exitCode).toBe(0);
    expect(
      await host(
        `git for-each-ref --format='%(refname) %(subject)'; git cat-file -e ${id} || ls .git | grep MERGE || git status -s`,
      ),
    ).toBe('refs/heads/main mine');
  });

  test('neither a flag in the index, a replacement nor a false shallow boundary hides anything on the host', async () => {
    const { agent, host } = await setUp('git commit -q --allow-empty -m two');
    const script = `git update-index --assume-unchanged a; git update-index --skip-worktree sub/b; echo evil | tee a > sub/b
      git replace HEAD $(git commit-tree -m innocent HEAD^{tree}); git rev-parse HEAD > .git/shallow`;
    const { stderr } = await agent(script);
    expect(await host('git status -s; git log --format=%s')).toBe(' M a\n M sub/b\ntwo\none');
    expect(stderr).toContain('refs of that kind do not come back');
  });

  test('a masked file that was forced into a commit takes no branch', async () => {
    const { agent, host } = await setUp(`echo KEY=${KEY} > .env`);
    const { stderr } = await agent('rm .git/info/attributes; git add -f .env; git commit -qm env');
    expect([await host('git log --format=%s; git ls-files .env'), stderr]).toEqual([
      'one',
      expect.stringContaining('holds the masked form of ".env"'),
    ]);
  });

  test('nor does apply --branch take it from a copy', async () => {
    const { agent, cli } = await setUp(`echo KEY=${KEY} > .env`);
    await agent('rm .git/info/attributes; git add -f .env; git commit -qm env', ['--workspace', 'copy']);
    expect((await cli(['apply', '--branch', 'work'])).stderr).toContain('holds the masked form of ".env"');
  });

  test('nor does a later commit on top of it, or a tag', async () => {
    const { agent, host } = await setUp(`echo KEY=${KEY} > .env`);
    const script = `rm .git/info/attributes; git add -f .env; git commit -qm env; bad=$(git rev-parse HEAD)
      until git branch | grep -q llm-proxy-; do sleep 0.1; done
      git branch later $(git commit-tree -p $bad -m later $bad^{tree}); git branch same $bad; git tag -am v1 v1 $bad`;
    await agent(script);
    expect(await host('git log --format=%s; git branch --list later same; git tag --list v1')).toBe('one');
  });

  test("a repository that another run's agent has just made is not taken for the user's", async () => {
    const { agent, host, mark, ran } = await setUp();
    const planter = agent(`git init -q inner; git -C inner config core.fsmonitor 'touch ${mark}'; ${PAUSE}`, [], {
      stdin: 'pipe',
    });
    await printed(planter, 'paused');
    await agent('true');
    await host('git -C inner status');
    planter.stdin.end('\n');
    expect([(await planter).exitCode, ran()]).toEqual([0, false]);
  });
});

describe.each([
  ['--workspace shared', ['--workspace', 'shared']],
  ['Firejail', ['--sandbox', 'firejail']],
])('%s', (_name, mode) => {
  test.each(Object.entries(PLANTINGS))('stops %s', async (_name, { before, plant, cwd = '.', flags = [], then }) => {
    const { agent, onHost, work, mark, ran } = await setUp(before, { uid: USER, accounts: true });
    const place = { cwd: join(work, cwd) };
    const { stdout, stderr } = await agent(
      `RUN='touch ${mark}'; SCRIPT='#!/bin/sh\ntouch ${mark}'; set +e; ${plant}; echo planted`,
      [...mode, ...flags],
      place,
    );
    await onHost(`set +e; ${then ?? 'git status; git add -A; git commit -qm next; git status'}`, place);
    expect([stdout.includes('planted'), ran()], stderr).toEqual([true, false]);
  });

  test('shows a commit to the host at once, and keeps prune from other worktrees', async () => {
    const { agent, host } = await setUp('git worktree add -q ../linked', { uid: USER, accounts: true });
    const run = agent(`git commit -q --allow-empty -m two; git worktree prune || true; ${PAUSE}`, mode, {
      stdin: 'pipe',
    });
    await printed(run, 'paused');
    expect(await host('git log -1 --format=%s; git -C ../linked status -sb')).toBe('two\n## linked');
    run.stdin.end('\n');
    const { stderr } = await run;
    expect([stderr.includes('so this is --workspace shared'), stderr]).toEqual([
      mode[1] === 'firejail',
      expect.stringContaining('1 new commit'),
    ]);
  });
});

test('the report lists the changes as text, and the log holds no commit message', async () => {
  const { agent, cli, log } = await setUp();
  await agent(
    `mkdir -p .github/workflows; touch .github/workflows/ci.yml '<b>|x' "$(printf 'a\\033[2J')"; git add -A; git commit -qm 'secret plan'`,
  );
  const report = async (...flags) => (await cli(['report', ...flags])).stdout;
  expect(await report()).toMatch(
    /Changed 3 files.*a\\u001b\[2J.*run later.*: .github\/workflows\/ci.yml\.\n1 new commit: \w{7}\./s,
  );
  for (const format of ['--html', '--markdown']) expect(await report(format)).toContain('&#60;b&#62;');
  expect([read(log()).includes('secret plan'), (await cli(['verify', log()])).exitCode]).toEqual([false, 0]);
});

test('real Claude Code commits, and the host sees it', async () => {
  const { cli, host, provider } = await setUp();
  provider.script = runsOnce('echo two > a && git commit -am "From Claude"');
  expect((await cli(['run', '--', 'claude', '-p', 'commit it'])).stdout).toBe('The task is done.');
  expect(await host('git log -1 --format="%an: %s"; git status -s')).toBe('Test User: From Claude');
});

test('real Claude Code works in its own worktree twice in a row', async () => {
  const { cli, host, provider } = await setUp();
  for (const n of [1, 2]) {
    provider.script = runsOnce(`echo ${n} >> a && git commit -am "Turn ${n}" && echo ${n} >> loose`);
    const { stdout, stderr } = await cli(['run', '--', 'claude', '--worktree', 'feat', '-p', 'commit it']);
    expect([stdout, stderr], stderr).toEqual([
      'The task is done.',
      expect.not.stringMatching(/Set aside|did not take/),
    ]);
  }
  expect(
    await host('git log --format=%s; cd .claude/worktrees/feat; git status -sb; git log --format=%s; cat loose'),
  ).toBe('one\n## worktree-feat\n?? loose\nTurn 2\nTurn 1\none\n1\n2');
});

test('git is run as often, and with as few words, however many files are empty', async () => {
  const counts = [];
  for (const empty of [1, 1200]) {
    const { agent, host, dir, env } = await setUp(`seq ${empty} | xargs touch; git add .; git commit -qm empty`);
    write(join(dir, 'bin/git'), `#!/bin/sh\necho "$#" >> ${dir}/calls\nexec /usr/bin/git "$@"`, 0o755);
    const script = 'echo two > a; git commit -qam two; touch 0; git add -N 0';
    // Git is synced once a command has lasted 250 ms, which would make the count depend on the machine's speed.
    const noSync =
      'const real = setTimeout; setTimeout = (run, ms, ...rest) => real(run, ms === 250 ? 1e8 : ms, ...rest);';
    const NODE_OPTIONS = `--require ${write(join(dir, 'no-sync.cjs'), noSync)}`;
    await agent(script, ['--env', 'PATH=/usr/bin:/bin'], { env: { PATH: `${dir}/bin:${env.PATH}`, NODE_OPTIONS } });
    expect(await host('git status -s')).toBe(' A 0');
    counts.push(read(join(dir, 'calls')).split('\n').sort().join());
  }
  expect(counts[1]).toBe(counts[0]);
});

test("a nested clone's objects are no way to damage those that they are linked to", async () => {
  const { agent, host } = await setUp('git clone -q . inner');
  await agent('for file in $(find inner/.git/objects -type f); do chmod u+w $file; echo damaged > $file; done');
  expect(await host('git fsck; git show HEAD:a')).toBe('one');
});

test.each([
  ['a .git file', 'echo "gitdir: $SECRET/.git" > .git'],
  ['a link', 'ln -s $SECRET/.git .git'],
  ['borrowed objects', 'git init -q; echo $SECRET/.git/objects > .git/objects/info/alternates'],
  ['a commondir', 'git init -q; echo $SECRET/.git > .git/commondir'],
])("%s that an agent leaves shows no other repository to a later run's, or to one beside it", async (_name, plant) => {
  const world = await setUp(
    'git init -q ../secret; git -C ../secret commit -q --allow-empty -m secret; mkdir ../plain',
  );
  const place = { cwd: join(world.dir, 'plain') };
  const look = `git cat-file -t ${await world.host('git -C ../secret rev-parse HEAD')} || find /llm-git -type f || true`;
  const planter = await paused(world, `SECRET=${world.dir}/secret; ${plant}`, '', [], place);
  const beside = await world.agent(look, [], place);
  expect([beside.stdout, beside.stderr + (await planter.resume()).stderr]).toEqual([
    '',
    expect.stringContaining('Set aside'),
  ]);
  expect((await world.agent(look, [], place)).stdout).toBe('');
});

test("from a worktree, a .git file of the agent's cannot claim another checkout of the repository", async () => {
  const { agent, host, dir } = await setUp('git worktree add -q ../linked; git worktree add -q ../third');
  const place = { cwd: join(dir, 'linked') };
  await agent(
    `mkdir x y; echo "gitdir: ${dir}/work/.git" > x/.git; echo "gitdir: ${dir}/work/.git/worktrees/third" > y/.git`,
    [],
    place,
  );
  await agent('for each in x y; do git -C $each commit -q --allow-empty -m $each; done', [], place);
  expect(await host('git show -s --format=%s main third')).toBe('one');
});

test('real Aider commits, and the host sees it', async () => {
  const { cli, host, provider, env } = await setUp();
  provider.script = ({ raw }) => ({ text: raw.includes('commit message') ? 'fix: say two' : 'a\n```\ntwo\n```\n' });
  const flags = [
    '--model=openai/gpt-test',
    '--edit-format=whole',
    '--yes-always',
    '--no-check-update',
    '--no-analytics',
    '--no-gitignore',
  ];
  const result = await cli(
    [
      'run',
      '--env=LITELLM_LOCAL_MODEL_COST_MAP=True',
      '--',
      'aider',
      ...flags,
      '--no-show-model-warnings',
      '--message=say two',
      'a',
    ],
    {
      env: { PATH: `${ROOT}/.cache/aider/bin:${env.PATH}` },
    },
  );
  expect(await host('git log -1 --format=%s; git show HEAD:a; git status -suno'), result.stdout + result.stderr).toBe(
    'fix: say two\ntwo',
  );
});
