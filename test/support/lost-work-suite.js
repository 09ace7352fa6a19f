// Ordinary work with repositories, none of which may be lost or broken. It is run for each kind of sandbox and of user.
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import {
  EVERYTHING,
  FIXED_DATES,
  HOLD,
  meanwhile,
  PASS_FIXED_DATES,
  paused,
  putBackCommands,
  withRepository,
} from './git-world.js';
import { hook } from './planting.js';
import { withLimitPastStartUp } from './time-limit.js';
import { ROOT } from './world.js';

const COPY = ['--workspace', 'copy'];
const HOOK = `SCRIPT='#!/bin/sh'`;
const LIB = 'git clone -q . ../lib';
const SUBMODULE = `${LIB}; git submodule -q add ../lib lib; git commit -qm lib`;
const OWN_SUBMODULE = 'git submodule -q add "$PWD" new';
/** A project with all that its owner would miss. */
const project = (
  path,
) => `${HOOK}; git clone -q . ${path}; (cd ${path}; git config core.pager less; git config team.name ours
  ${hook('.git/hooks/pre-commit')}; git submodule -q add "$(git config remote.origin.url)" lib; git commit -qm lib; git -C lib commit -q --allow-empty -m unpushed)`;
const WHOLE = (path) => `cd ${path}; stat -c %i .git; find .git -type f ! -name index -exec cksum {} + | sort -k3`;
const PRE_COMMIT = `printf '#!/bin/sh\\n# pre_commit\\ncat .pre-commit-config.yaml >/dev/null' > .git/hooks/pre-commit; chmod +x .git/hooks/pre-commit
  echo one > .pre-commit-config.yaml; git add .; git commit -qm hooks; git branch old; echo two > .pre-commit-config.yaml; git commit -qam newer`;

export function lostWorkSuite(makeWorld) {
  const setUp = async (script) => {
    const world = await makeWorld();
    Object.assign(world.env, FIXED_DATES);
    const ready = await withRepository({ ...world, flags: [...(world.flags ?? []), ...PASS_FIXED_DATES] }, script);
    const command = (name, runId = 'r1') => world.cli([name, '--run-id', runId]);
    return { ...ready, command, stored: () => readdirSync(join(world.state, 'workspaces')) };
  };
  const succeeds = async (running) => {
    const result = await running;
    expect(result.exitCode, result.stderr).toBe(0);
    return result;
  };

  /** Runs each script as a run of its own, and then directly from the same start. Both must leave the same. */
  async function asDirectly(before, scripts, flags = [], cwd = '.') {
    const world = await setUp(`${before}\nmkdir ../start; cp -a ../work ../start`);
    const place = { cwd: join(world.work, cwd) };
    let said = '';
    for (const [n, script] of scripts.entries()) {
      said += (await succeeds(world.agent(script, flags, place))).stderr;
      if (flags.includes('copy')) said += (await succeeds(world.command('apply', `r${n + 1}`))).stdout;
    }
    const sandboxed = await world.host(EVERYTHING);
    await world.host('mv work sandboxed; mv start/work work', { cwd: world.dir });
    for (const script of scripts) await world.host(script, place);
    expect(sandboxed, said).toBe(await world.host(EVERYTHING));
    expect([said.match(/Set aside.*|did not take.*/g), world.stored()]).toEqual([null, []]);
    return said;
  }

  describe.each(['live', 'shared'])('in a folder of projects, with --workspace %s', (mode) => {
    const flags = ['--workspace', mode];
    const folder = async () => {
      const world = await setUp(`mkdir ../all; ${project('../all/one')}; ${project('../elsewhere')}`);
      return { ...world, place: { cwd: join(world.dir, 'all') } };
    };

    test.each([
      ['the agent renames', 'mv one two', 'true', 'one'],
      ['the user renames', 'true', 'mv one two', 'one'],
      ['the user moves in', 'true', 'mv ../elsewhere two', '../elsewhere'],
    ])('one that %s stays whole', async (_name, agents, hosts, was) => {
      const { place, ...world } = await folder();
      const before = await world.host(WHOLE(was), place);
      const { stderr } = await succeeds(meanwhile(world, agents, hosts, flags, place));
      expect(await world.host(WHOLE('two'), place), stderr).toBe(before);
      expect(await world.host('git -C two/lib log -1 --format=%s', place)).toBe('unpushed');
    });

    test("a copy's hooks and settings are set aside, and the commands that are given put them back", async () => {
      const { place, agent, host } = await folder();
      const look = 'ls .git/hooks | sed /sample/d; git config --local --list; git -C lib log -1 --format=%s';
      const { stderr } = await succeeds(agent('cp -a one two', flags, place));
      expect(await host(`cd two; ${look}`, place)).not.toMatch(/pre-commit|team.name|pager/);
      expect(await host(`${putBackCommands(stderr)}\ncd two; ${look}`, place)).toBe(
        await host(`cd one; ${look}`, place),
      );
    });

    test("where the agent replaced a hook or a setting, the user's is back", async () => {
      const { place, agent, host } = await folder();
      await succeeds(
        agent(
          'cd one; echo mine >> .git/hooks/pre-commit; git config core.pager mine; git config user.name Agent',
          flags,
          place,
        ),
      );
      expect(await host('cd one; cat .git/hooks/pre-commit; git config core.pager; git config user.name', place)).toBe(
        '#!/bin/sh\nless\nAgent',
      );
    });
  });

  test('a project with a token in its settings shows none, and its commits follow it when it is renamed', async () => {
    const { agent, host, dir } = await setUp(
      `mkdir ../all; ${project('../all/one')}; git -C ../all/one config http.extraheader 'X: job-token'`,
    );
    const place = { cwd: join(dir, 'all') };
    const script =
      'grep -r job-token .|| true; mv one two; git -C two commit -q --allow-empty -m mine; git init -q one';
    const { stdout, stderr } = await succeeds(agent(script, [], place));
    expect(
      [
        stdout,
        await host('cd two; git log -1 --format=%s; git config http.extraheader; ls .git/hooks/pre-commit', place),
      ],
      stderr,
    ).toEqual(['', 'mine\nX: job-token\n.git/hooks/pre-commit']);
  });

  test('when the user renames the working folder itself, the work follows it, and a plant is still found', async () => {
    const world = await setUp();
    const agents = `echo two > a; git commit -qam two; git init -q inner; git -C inner config core.fsmonitor 'touch ${world.mark}'`;
    await succeeds(meanwhile(world, agents, 'mv ../work ../renamed'));
    const place = { cwd: join(world.dir, 'renamed') };
    expect([
      await world.host('git -C inner status -s; git log -1 --format=%s; cp -a . ../work', place),
      world.ran(),
    ]).toEqual(['two', false]);
  });

  describe.each([
    ['live', []],
    ['copy', COPY],
  ])('with --workspace %s, it ends as it does directly when the agent', (_mode, flags) => {
    test.each([
      [
        'adds a submodule and commits in it',
        '',
        [`${OWN_SUBMODULE}; git -C new commit -q --allow-empty -m mine; git commit -qam new`],
      ],
      ['only stages a submodule', '', [OWN_SUBMODULE]],
      [
        'moves a submodule',
        SUBMODULE,
        ['mkdir libs; git mv lib libs/it; git commit -qm moved; git -C libs/it commit -q --allow-empty -m on'],
      ],
      ['removes a submodule', SUBMODULE, ['git rm -q lib; git commit -qm gone']],
      ['checks a submodule out again', `${SUBMODULE}; git submodule -q deinit lib`, ['git submodule -q update --init']],
      [
        'makes a worktree, and goes on in it in the next run',
        '',
        [
          'git worktree add -q .wt/x; cd .wt/x; echo two > a; git commit -qam two; echo three > a; touch staged; git add staged',
          'cd .wt/x; git commit -qam three; cd ../..; git merge -q x',
        ],
      ],
      [
        'moves one worktree and removes another',
        'git worktree add -q one; git worktree add -q two',
        ['git worktree move one moved; git worktree remove two; git branch -qd two'],
      ],
      [
        'works in a worktree that git ignores',
        'echo .wt > .git/info/exclude; git worktree add -q .wt/x',
        ['cd .wt/x; echo two > a; git commit -qam two; echo new > new'],
      ],
      [
        'clones the project, and commits in the clone',
        'echo vendor > .git/info/exclude',
        ['git clone -q . vendor/it; cd vendor/it; echo two > a; git commit -qam two; echo new > new'],
      ],
      [
        'makes a bare clone',
        '',
        ['git clone -q --bare . mirror.git', 'git clone -q mirror.git back', 'mv mirror.git moved.git'],
      ],
      [
        'renames a nested repository and commits in it',
        project('inner'),
        ['mv inner moved; cd moved; echo two > a; git commit -qm two a'],
      ],
      [
        'rebases and switches across a change to the config of pre-commit',
        PRE_COMMIT,
        ['git switch -q old; echo two > a; git commit -qam mine; git rebase -q main; git switch -q --detach main~1'],
      ],
      [
        'switches and merges across bare repositories that the project tracks',
        `git switch -qc data; git clone -q --bare . data/one.git; touch data/one.git/refs/keep; chmod -R u+w data; git add data; git commit -qm data; git switch -qc more
         git -C data/one.git config core.ignorecase true; cp -a data/one.git data/two.git; git add data; git commit -qm more; git switch -q data; git clean -qfd`,
        ['git switch -q main; git merge -q more; git clean -qfd'],
      ],
    ])('%s', (_name, before, scripts) => asDirectly(before, scripts, flags));
  });

  test('a nested repository keeps its worktrees elsewhere through a prune, and one that borrows objects works', async () => {
    const { agent, host } = await setUp(
      `${LIB}; git clone -q . inner; git -C inner worktree add -q ../../far; git clone -q --shared ../lib borrower`,
    );
    await succeeds(agent('git -C inner worktree prune; git -C borrower commit -q --allow-empty -m two'));
    expect(await host('git -C ../far status -sb; git -C borrower log --format=%s')).toBe('## far\ntwo\none');
  });

  test.each(['live', 'copy'])(
    'with --workspace %s, a worktree inside .git is kept, and one of the user stays',
    async (mode) => {
      const { agent, host, command } = await setUp('git worktree add -q .git/trees/theirs');
      const { stderr } = await succeeds(
        agent('git worktree prune; git worktree add -q .git/trees/x; echo new > .git/trees/x/new', [
          '--workspace',
          mode,
        ]),
      );
      const [, move] = /To move it there: (.*)/.exec(mode === 'copy' ? (await command('apply')).stdout : stderr);
      expect(await host(`${move} 2>/dev/null; cd .git/trees; git -C x status -sb; git -C theirs status -sb`)).toBe(
        '## x\n?? new\n## theirs',
      );
    },
  );

  test('a folder that holds a clone can be removed', () =>
    asDirectly(`echo build > .git/info/exclude; mkdir build; ${project('build/it')}`, ['rm -rf build']));

  test('a clone that is removed in a copy loses its files, and its git folder stays and is named', async () => {
    const { agent, host, command } = await setUp(
      'git clone -q . build/it; git -C build/it commit -q --allow-empty -m unpushed',
    );
    await succeeds(agent('rm -rf build', COPY));
    expect((await succeeds(command('apply'))).stdout).toMatch(
      /removed the repository of ".*build\/it".*is still there/,
    );
    expect(await host('ls -A build/it; git -C build/it log -1 --format=%s')).toBe('.git\nunpushed');
  });

  test('a worktree that is made from a linked one, under a name that the host has, comes back with its submodule', async () => {
    const { agent, host, dir } = await setUp('git worktree add -q ../linked; git worktree add -q ../x');
    const place = { cwd: join(dir, 'linked') };
    await succeeds(
      agent(`git worktree add -q -b mine in/x; cd in/x; ${OWN_SUBMODULE}; git commit -qam new`, [], place),
    );
    expect(
      await host(
        'git -C ../x status -sb; cd in/x; git status -sb; git log -1 --format=%s; git -C new log -1 --format=%s',
        place,
      ),
    ).toBe('## x\n## mine\nnew\none');
  });

  test.each(['live', 'copy', 'shared'])(
    'with --workspace %s, a worktree beside the project is kept and named',
    async (mode) => {
      const { agent, host, command, cli } = await setUp();
      const script =
        'git worktree add -q ../x; cd ../x; echo two > a; git commit -qam two; echo three > a; echo new > new';
      const { stderr } = await succeeds(agent(script, ['--workspace', mode]));
      const said = mode === 'copy' ? (await succeeds(command('apply'))).stdout : stderr;
      const [, kept, move] =
        /x" would have gone with the sandbox, so it is kept as "(.*)"\. To move it there: (.*)/.exec(said);
      const look = 'git status -sb; git log -1 --format=%s; cat new';
      expect((await cli(['prune', '--older-than', '1ms'])).stdout).toContain('Kept r1/0');
      expect(await host(`cd ${kept}; ${look}`)).toBe('## x\n M a\n?? new\ntwo\nnew');
      expect(await host(`${move} 2>/dev/null; cd ../x; ${look}; git worktree prune -nv`)).toBe(
        '## x\n M a\n?? new\ntwo\nnew',
      );
    },
  );

  test("a worktree in the sandbox's own temporary space keeps its commits and staged work, and is named", async () => {
    const { agent, host } = await setUp();
    const { stderr } = await succeeds(
      agent('git worktree add -q ~/x; cd ~/x; git commit -q --allow-empty -m two; touch new; git add new'),
    );
    expect(stderr).toContain('"/home/agent/x" went with the sandbox');
    expect(
      await host(`git log -1 --format=%s x; git show --format= --name-only ${/kept as (\S+)\./.exec(stderr)[1]}`),
    ).toBe('two\nnew');
  });

  describe('what others make during a run', () => {
    const MAKE = `git worktree add -q tree; git clone -q . clone; ${OWN_SUBMODULE}`;
    const COMMIT = 'for each in tree clone new; do git -C $each commit -q --allow-empty -m in-$each; done';
    const LOOK = 'git log -1 --format=%s; for each in tree clone new; do git -C $each log -1 --format=%s; done';

    test("the user's worktree, clone and submodule are left as they are", async () => {
      const world = await setUp('git clone -q . ../other');
      const { stderr } = await succeeds(
        meanwhile(world, 'true', `${MAKE}; git -C ../other worktree add -q "$PWD/theirs"`),
      );
      expect(await world.host(`${COMMIT}; ${LOOK}; git -C theirs status -sb`), stderr).toBe(
        'one\nin-tree\nin-clone\nin-new\n## theirs',
      );
    });

    test("so are those of another run's agent", async () => {
      const world = await setUp();
      const second = await paused(world, 'true');
      const first = await paused(world, MAKE, COMMIT);
      await succeeds(second.resume());
      await succeeds(world.agent('true'));
      await succeeds(first.resume());
      expect(await world.host(`${LOOK}; git -C clone fsck --no-dangling`)).toBe('one\nin-tree\nin-clone\nin-new');
    });

    test('a change to the config of pre-commit that the user pulls stays', async () => {
      const world = await setUp(`${PRE_COMMIT}; git switch -q old`);
      await succeeds(meanwhile(world, 'true', 'git pull -q --ff-only . main'));
      expect(await world.host('git status -s; cat .pre-commit-config.yaml')).toBe('two');
    });

    test.each([
      ['an included file', 'git config include.path ../local.cfg', 'local.cfg', '.'],
      ["a nested repository's settings", 'git clone -q . inner', 'inner/.git/config', 'inner'],
    ])("a second run does not take the first one's plant in %s for the user's", async (_name, before, file, where) => {
      const world = await setUp(before);
      const plant = `git config --file ${file} core.fsmonitor 'touch ${world.mark}'`;
      const first = await paused(world, plant);
      const second = await paused(world, 'true', `${plant} || true`);
      await succeeds(first.resume());
      await succeeds(second.resume());
      await world.host(`git -C ${where} status`);
      await succeeds(world.command('undo', 'r2'));
      await world.host(`git -C ${where} status`);
      expect(world.ran()).toBe(false);
    });
  });

  test.each([
    [
      'could not come back',
      async (world) =>
        expect((await world.agent('git commit -q --allow-empty -m two; rm .git/HEAD')).exitCode).toBe(125),
    ],
    [
      'was cut off',
      async (world) => {
        const run = await paused(world, `${HOLD}; git commit -q --allow-empty -m two`);
        process.kill(run.pid, 'SIGKILL');
        const session = join(world.state, 'workspaces', world.stored()[0], 'session.json');
        await expect.poll(() => world.host(`cat ${session}`)).toContain('"isSecured":true');
      },
    ],
  ])("work that %s has no say over the user's later repositories, and discard clears it", async (_name, strand) => {
    const world = await setUp();
    await strand(world);
    await world.host(project('later'));
    const before = await world.host(WHOLE('later'));
    expect((await succeeds(world.agent('true'))).stderr).toContain('Run apply or discard');
    expect((await succeeds(world.command('discard'))).stdout).toContain("Dropped a command's work in git");
    expect([await world.host(WHOLE('later')), world.stored()]).toEqual([before, []]);
  });

  describe('the summary', () => {
    const IGNORES = 'printf "local.*\\n.vscode\\n.cursor\\n.gemini\\n.claude\\n.hg\\nout\\n" > .git/info/exclude';
    const PLANT = 'echo x > local.sh; mkdir pre_commit; echo "*" > pre_commit/.gitignore; touch pre_commit/__main__.py';

    test('names new ignored paths where hooks are active, and points out what hooks run', async () => {
      const { agent, host } = await setUp(
        `${IGNORES}; mkdir tools; touch tools/check.py lint.sh; git add .; git commit -qm tools`,
      );
      expect((await agent(PLANT)).stderr).not.toMatch(/local\.sh|pre_commit/);
      await host(
        `rm -r local.sh pre_commit; SCRIPT='#!/bin/sh\npython ./tools/check.py'; ${hook('.git/hooks/pre-commit')}`,
      );
      const { stderr } = await agent(
        `${PLANT}; echo x | tee tools/check.py lint.sh a; mkdir .husky; touch .husky/pre-push lefthook.yml`,
      );
      expect(stderr).toMatch(/your hooks may run them: "local.sh", "pre_commit\/"\./);
      expect(stderr).toContain('outside the sandbox: .husky/pre-push, lefthook.yml, lint.sh, tools/check.py.');
      expect(await host('cat tools/check.py lint.sh')).toBe('x\nx');
    });

    test("points out editors' and agents' settings, though git ignores them", async () => {
      const files = [
        '.claude/commands/x.md',
        '.cursor/mcp.json',
        '.gemini/settings.json',
        '.hg/hgrc',
        '.vscode/mcp.json',
      ];
      const { agent } = await setUp(IGNORES);
      const { stderr } = await agent(`for file in ${files.join(' ')}; do mkdir -p $(dirname $file); touch $file; done`);
      expect(stderr).toContain(`outside the sandbox: ${files.join(', ')}.`);
    });

    test('names ignored files that were deleted', async () => {
      const { agent } = await setUp(`${IGNORES}; mkdir out; touch local.db out/1 out/2`);
      expect((await agent('rm -r local.db out')).stderr).toContain(
        'Deleted, though git ignores them: "local.db", "out/".',
      );
    });

    const COMMIT = 'echo two > a; git commit -qam two';
    const reachTtl = () =>
      withLimitPastStartUp(async (ttl) => paused(await setUp(), COMMIT, '', ['--ttl', ttl]).catch(() => undefined));
    const stopFromElsewhere = async () => {
      const world = await setUp();
      const run = await paused(world, COMMIT);
      await world.command('stop');
      return run;
    };

    test.each([
      ['--ttl is reached', reachTtl],
      ['the run is stopped from elsewhere', stopFromElsewhere],
    ])('is the usual one when %s', async (_name, cutShort) => {
      const run = await cutShort();
      const { exitCode, stderr } = await run.ended();
      expect([
        exitCode,
        stderr
          .split('\n')
          .slice(1)
          .map((line) => line.slice('llm-proxy-manager: '.length)),
      ]).toEqual([
        125,
        [
          'Run r1/0: no requests.',
          expect.stringContaining('No call reached'),
          'Changed 1 file: a.',
          expect.stringMatching(/^1 new commit: \w{7} "two"/),
          expect.stringMatching(/^Log: .*\(head \w{64}\)$/),
          expect.stringContaining('was stopped, crashed or reached its --ttl'),
        ],
      ]);
    });
  });

  test.each([
    ['redacts and is not required', 'git config filter.x.clean "sed s/token-.*/REDACTED/"'],
    [
      'encrypts, as git-crypt does',
      'git config filter.x.clean "tr a-z n-za-m"; git config filter.x.smudge "tr a-z n-za-m"; git config filter.x.required true',
    ],
    ['is in the global settings', 'git config --global filter.x.clean "sed s/token-.*/REDACTED/"'],
  ])('a file whose filter %s cannot be added, and the rest works', async (_name, filter) => {
    const { agent, host } = await setUp(
      `${filter}; echo '*.key filter=x' > .gitattributes; echo token-1 > old.key; git add .; git commit -qm key`,
    );
    const script = `touch old.key; git status -s; echo token-2 >> old.key; echo two > a; git diff --stat >/dev/null; git commit -qam two; git stash -q
      git worktree add -q tree; git -C tree status -s; git worktree remove tree; echo token-3 > new.key; ! git add new.key; git add old.key || true; git commit -qm more || true`;
    const { stderr } = await succeeds(agent(script));
    expect(stderr).toMatch(/cannot commit changes to "old.key".*new.key needs a filter/s);
    expect(
      await host('git log --format=%s; git log -p --all | grep -c token- || true; git status -s; cat old.key'),
    ).toBe('two\nkey\none\n0\n M old.key\n?? new.key\ntoken-1\ntoken-2');
  });

  test('with commit.gpgsign, the summary gives the command that signs the new commits', async () => {
    const signer = `printf '#!/bin/sh\\ncat >/dev/null; printf "\\\\n[GNUPG:] SIG_CREATED \\\\n" >&2; echo "-----BEGIN PGP SIGNATURE-----"' > ../sign; chmod +x ../sign`;
    const { agent, host } = await setUp(
      `${signer}; git config gpg.program "$PWD/../sign"; git config commit.gpgsign true`,
    );
    const { stderr } = await succeeds(agent('for n in 2 3; do echo $n > a; git commit -qam $n; done; echo dirty > a'));
    const signed = 'for n in 0 1 2; do git cat-file commit HEAD~$n | grep -c ^gpgsig || true; done | xargs; cat a';
    expect(await host(signed)).toBe('0 0 0\ndirty');
    await host(/not signed\. To sign them: (.*)/.exec(stderr)[1]);
    expect(await host(signed)).toBe('1 1 0\ndirty');
  });

  describe('apply', () => {
    test('takes five copies of one checkout in turn, after a commit of the user', async () => {
      const { agent, host, command } = await setUp('seq 1 40 > list; git add .; git commit -qm list');
      for (const n of [1, 2, 3, 4, 5])
        await succeeds(
          agent(
            `sed -i 's/^${n * 6}$/by ${n}/' list; git commit -qam try-${n}; touch loose-${n} staged-${n}; git add staged-${n}`,
            COPY,
          ),
        );
      await host('echo two > a; git commit -qam mine; echo mine >> list');
      for (const n of [3, 1, 5, 2, 4]) await succeeds(command('apply', `r${n}`));
      expect(
        await host(
          'git show HEAD:list | grep -c by; git log --no-merges --format=%s | sort | xargs; git status -s | xargs; git diff -U0 | tail -1; git fsck --no-dangling',
        ),
      ).toBe(
        '5\nlist mine one try-1 try-2 try-3 try-4 try-5\nM list A staged-1 A staged-2 A staged-3 A staged-4 A staged-5 ?? loose-1 ?? loose-2 ?? loose-3 ?? loose-4 ?? loose-5\n+mine',
      );
    });

    test.each([
      ['umask 077', 'umask 077', '', '600 700 700 600 600'],
      ['umask 002', 'umask 002', '', '664 775 775 664 664'],
      ['core.sharedRepository', 'umask 022', 'git init -q --shared=group', '644 755 755 664 664'],
    ])('makes files and reflogs as git would under %s', async (_name, umask, before, modes) => {
      const { agent, host, bin } = await setUp(before);
      await succeeds(
        agent(
          'git switch -qc new; mkdir dir; touch dir/file dir/run; chmod +x dir/run; git add .; git commit -qm new; git reset -q HEAD',
          COPY,
        ),
      );
      await host(`${umask}; ${bin.slice(-2).join(' ')} apply --run-id r1`);
      expect(await host('stat -c %a dir/file dir/run dir .git/logs/refs/heads/new .git/ORIG_HEAD | xargs')).toBe(modes);
    });
  });

  test("with reftable, the agent sees the user's stashes, and an open cherry-pick and a worktree come back", async () => {
    const world = await makeWorld();
    const newGit = join(world.dir, 'new-git');
    expect(existsSync(join(ROOT, '.cache/new-git')), 'scripts/test installs it').toBe(true);
    await world.spawn(['cp', '-a', join(ROOT, '.cache/new-git'), newGit]);
    Object.assign(world.env, { PATH: `${newGit}/bin:${world.env.PATH}` });
    const { agent, host } = await withRepository(
      world,
      `rm -rf .git; git init -q -b main --ref-format=reftable; git add .; git commit -qm one; git switch -qc other; echo x > a; git commit -qam x
       git switch -q main; echo y > a; git commit -qam y; for n in 1 2; do echo $n > sub/b; git stash push -qm stash-$n; done`,
    );
    const flags = ['--no-host-tools', '--env', 'PATH=/usr/bin:/bin'];
    const script =
      'git stash list --format=%gs; git stash drop -q; git worktree add -q tree; git cherry-pick other >/dev/null 2>&1 || true';
    expect((await succeeds(agent(script, flags))).stdout).toBe('On main: stash-2\nOn main: stash-1');
    expect(
      await host('git stash list --format=%gs; git -C tree status -sb; git log -1 --format=%s CHERRY_PICK_HEAD'),
    ).toBe('On main: stash-1\n## tree\nx');
    await succeeds(agent('echo z > a; git add a; GIT_EDITOR=true git cherry-pick --continue', flags));
    expect(await host('git log -1 --format=%s; git rev-parse -q --verify CHERRY_PICK_HEAD || git status -suno')).toBe(
      'x',
    );
  });
}
