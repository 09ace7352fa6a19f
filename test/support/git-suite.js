// Git in the sandbox, and what comes back. It is run for each kind of sandbox and of user.
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { PAUSE, withRepository } from './git-world.js';
import { PLANTINGS } from './planting.js';
import { KEY, read, write } from './scratch.js';
import { printed } from './world.js';

const ORIGIN = 'git clone -q --bare . ../origin.git; git remote add origin ../origin.git; git fetch -q';
const NEXT_STEP = 'git status; git add -A; git commit -q --allow-empty -m next; git status';

/** Plants a program, from a sandbox or with none, lets the user go on working, and says whether the program ran. */
export async function plantedProgramRuns(world, planting, { isSandboxed }) {
  const { before, plant, cwd = '.', flags = [], then = NEXT_STEP } = planting;
  const { agent, onHost, work, mark, ran } = await withRepository(world, before);
  const place = { cwd: join(work, cwd) };
  const script = `RUN='touch ${mark}'; SCRIPT='#!/bin/sh\ntouch ${mark}'; set +e; ${plant}; echo planted`;
  const { stdout, stderr } = await (isSandboxed
    ? agent(script, flags, place)
    : onHost(`${script}; rm -f ${mark}`, place));
  expect(stdout, stderr).toContain('planted');
  await onHost(`set +e; ${then}`, place);
  return ran();
}

/** Shows that each planting is a real threat. It uses no sandbox, so once for each kind of user is enough. */
export function unsandboxedPlantingSuite(makeWorld) {
  test.each(Object.entries(PLANTINGS))('with no sandbox, git on the host runs %s', async (_name, planting) => {
    expect(await plantedProgramRuns(await makeWorld(), planting, { isSandboxed: false })).toBe(true);
  });
}

export function gitSuite(makeWorld) {
  const setUp = async (script) => withRepository(await makeWorld(), script);
  const succeeds = async (running) => {
    const result = await running;
    expect(result.exitCode, result.stderr).toBe(0);
    return result;
  };

  describe('git works', () => {
    test("a commit has the host's identity and ignores, and the summary names it with the files", async () => {
      const { agent, host, work } = await setUp('mkdir -p ~/.config/git; echo "*.log" > ~/.config/git/ignore');
      const script = 'echo two > a; echo {} > package.json; touch x.log; git add -A; git commit -qm "Do it"';
      const { stderr } = await succeeds(agent(script));
      expect(await host('git log -1 --format="%an: %s" --name-only; git status -s; git fsck')).toBe(
        'Test User: Do it\n\na\npackage.json',
      );
      expect(stderr).toMatch(
        /Changed 2 files: package.json \(added\), a\.\n.*run later.*: package.json\.\n.*1 new commit: \w{7} "Do it"/,
      );
      expect(await host(`find . ! -uid ${statSync(work).uid}`)).toBe('');
    });

    test('config, branch -m, remote add and gc work, and a new branch tracks', async () => {
      const { agent, host } = await setUp(ORIGIN);
      const script = `git config user.name x; git remote add mine https://example.com/x; git branch -m old
        git switch -qc feat origin/main; git commit -q --allow-empty -m two; git gc -q; git status -sb; git log -1 --format=%an`;
      const { stdout, stderr } = await succeeds(agent(script));
      expect(stdout).toBe('## feat...origin/main [ahead 1]\nx');
      expect(await host('git status -sb; git branch; git remote; git config user.name')).toBe(
        '## feat...origin/main [ahead 1]\n* feat\n  old\norigin\nTest User',
      );
      expect(stderr).toContain('stay in the sandbox: user.name, remote.mine.url, remote.mine.fetch.');
    });

    test('in a linked worktree, whose neighbours are untouched by prune', async () => {
      const { agent, host, dir } = await setUp('git worktree add -q ../linked; git worktree add -q ../third');
      const script = 'git status -sb; git worktree prune; echo two > a; git commit -qam two';
      expect((await succeeds(agent(script, [], { cwd: join(dir, 'linked') }))).stdout).toBe('## linked');
      await succeeds(agent('git worktree prune'));
      expect(
        await host('for each in work linked third; do git -C ../$each status -sb; done; git log -1 --format=%s linked'),
      ).toBe('## main\n## linked\n## third\ntwo');
    });

    test('in a sub-folder, with only the tracked files of the rest, read-only', async () => {
      const many = 'mkdir big; for n in $(seq 60); do echo $n > big/$n; done';
      const { agent, host, work } = await setUp(
        `${many}; echo KEY=${KEY} > .env; git add .; git commit -qm more; echo private > untracked; mkdir d; echo private > d/x`,
      );
      const script = `git status -s; cat ../a ../big/60 ../.env; ls -A ..; for file in ../a ../big/1 ../new; do ! touch $file 2>/dev/null; done
        echo two > b; git commit -qam two`;
      const { stdout, stderr } = await succeeds(agent(script, [], { cwd: join(work, 'sub') }));
      expect(stdout.split('\n')).toEqual([
        'one',
        '60',
        'KEY=masked-by-llm-proxy-manager',
        '.env',
        '.git',
        'a',
        'big',
        'sub',
      ]);
      expect(stderr).toMatch(/other tracked files of .* are visible read-only.*But it is in git too/s);
      expect(await host('git show --format=%s --name-only; git status -s')).toBe('two\n\nsub/b\n?? d/\n?? untracked');
    });

    test('in a submodule, and in its parent', async () => {
      const { agent, host, work } = await setUp(
        'git clone -q . ../lib; git submodule -q add ../lib lib; git commit -qm lib',
      );
      await succeeds(agent('echo two > a; git commit -qam inner', [], { cwd: join(work, 'lib') }));
      await succeeds(
        agent('cd lib; echo three > a; git commit -qam again; cd ..; git commit -qam bump; git submodule status'),
      );
      expect(await host('git status -s; git log -1 --format=%s; git -C lib log -2 --format=%s')).toBe(
        'bump\nagain\ninner',
      );
    });

    test('with LFS', async () => {
      const { agent, host } = await setUp(
        'git lfs install; git lfs track "*.bin"; echo old > x.bin; git add .; git commit -qm lfs',
      );
      const script = 'rm x.bin; git checkout -q x.bin; cat x.bin; echo new > x.bin; git commit -qam new';
      expect((await succeeds(agent(script))).stdout).toBe('old');
      expect(
        await host('git status -s; git show HEAD:x.bin | head -c 7; rm x.bin; git checkout -q x.bin; cat x.bin'),
      ).toBe('versionnew');
    });

    test('a tracked, masked .env shows its other lines, and is never committed', async () => {
      const { agent, host, work } = await setUp(
        `echo A=1 > .env; git add .; git commit -qm env; echo KEY=${KEY} | tee -a .env > sub/.env`,
      );
      const script =
        'cat .env; echo two > a; git add -A; git commit -qam two; git stash -qu; ! git add -f sub/.env 2>/dev/null';
      const { stdout, stderr } = await succeeds(agent(script));
      expect([stdout, stderr]).toEqual([
        'A=1\nKEY=masked-by-llm-proxy-manager',
        expect.stringContaining(`${work}/.env" holds a secret`),
      ]);
      expect(await host('git show --format= --name-only; git show HEAD:.env; git status -s; cat .env')).toBe(
        `a\nA=1\n M .env\n?? sub/.env\nA=1\nKEY=${KEY}`,
      );
    });

    test("a CI job's token is nowhere", async () => {
      const token = 'job-token-4f1e';
      const { agent } =
        await setUp(`git remote add origin https://ci:${token}@example.com/a.git; git config http.https://example.com/.extraheader "AUTHORIZATION: basic ${token}"
        git config --global url.https://${token}@example.com/.insteadOf git@example.com:; git config --global credential.helper '!echo password=${token}'
        echo ${token} > .git/FETCH_HEAD; GIT_REFLOG_ACTION="pull https://${token}@example.com" git commit -q --allow-empty -m x`);
      const { stdout } = await succeeds(
        agent('git config --list; git reflog; find .git /llm-git ~ -type f -exec cat {} +'),
      );
      expect([stdout.includes('remote.origin.url=https://example.com/a.git'), stdout.includes(token)]).toEqual([
        true,
        false,
      ]);
    });
  });

  describe('nothing that the agent leaves runs on the host', () => {
    test.each(Object.entries(PLANTINGS))('%s', async (_name, planting) => {
      expect(await plantedProgramRuns(await makeWorld(), planting, { isSandboxed: true })).toBe(false);
    });

    test.each(['live', 'shared'])(
      'with --workspace %s, nor a setting after the host has rewritten .git/config',
      async (mode) => {
        const { agent, host, mark, ran } = await setUp(ORIGIN);
        const run = agent(
          `${PAUSE}; printf '[core]\\nfsmonitor = touch ${mark}\\n' >> .git/config`,
          ['--workspace', mode],
          { stdin: 'pipe' },
        );
        await printed(run, 'paused');
        await host('git push -qu origin main');
        run.stdin.end('\n');
        await succeeds(run);
        await host(NEXT_STEP);
        expect(ran()).toBe(false);
      },
    );

    test('when the host replaces a masked file, the command is killed', async () => {
      const { agent, host } = await setUp(`echo KEY=${KEY} > .env`);
      const run = agent('echo paused; sleep 1000');
      await printed(run, 'paused');
      await host('sed -i s/KEY/MY_KEY/ .env');
      expect(await run).toMatchObject({
        exitCode: 125,
        stderr: expect.stringMatching(/\.env" was replaced on the host.*killed/),
      });
    });

    test('an edit among installed packages does not reach the store that they are linked to', async () => {
      const folders = 'node_modules/.pnpm/x@1/node_modules/x .venv/site-packages/x .venv/site-packages/x-1.dist-info';
      const { agent, dir } =
        await setUp(`mkdir -p ../store ${folders}; for file in 1 2 3 4; do echo stored > ../store/$file; done; set -- ${folders}
        ln ../store/1 $1/package.json; ln ../store/2 $1/index.js; ln ../store/3 $2/x.py; ln ../store/4 $3/METADATA`);
      const { stderr } = await succeeds(
        agent('for file in $(find node_modules .venv -type f); do echo edited >> $file; done'),
      );
      expect(readdirSync(join(dir, 'store')).map((name) => read(join(dir, 'store', name)))).toEqual(
        Array(4).fill('stored\n'),
      );
      expect(stderr).toMatch(/4 installed files were hard links.*run later.*node_modules\//s);
    });
  });

  test('a copy never writes the real folder, and apply brings its commits and edits', async () => {
    const { agent, host, cli, work, own } = await setUp(
      'echo node_modules > .gitignore; git add .; git commit -qm ignore; mkdir node_modules; echo dep > node_modules/x',
    );
    write(join(work, '.env'), `KEY=${KEY}\n`);
    own();
    const everything = "find . -printf '%p %s %T@ %C@ %U\\n'";
    const before = await host(everything);
    const script =
      'cat node_modules/x .env; mv sub moved; git add -A; git commit -qm moved; echo two > a; echo built > node_modules/y; echo mine > .env';
    expect((await succeeds(agent(script, ['--workspace', 'copy']))).stdout).toBe(
      'dep\nKEY=masked-by-llm-proxy-manager',
    );
    expect(await host(everything)).toBe(before);
    await succeeds(cli(['apply', '--run-id', 'r1']));
    expect(await host('git log -1 --format=%s; git status -s; ls . node_modules; cat .env')).toBe(
      `moved\n M a\n?? .env\n.:\na\nmoved\nnode_modules\n\nnode_modules:\nx\nKEY=${KEY}`,
    );
    expect(await host(`find . ! -uid ${statSync(work).uid}`)).toBe('');
  });
}
