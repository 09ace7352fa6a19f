// What `apply` does when the user has moved on, `apply --branch`, and `discard`.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { LlmProxyManager } from '../dist/index.js';
import { EVERYTHING, withRepository } from './support/git-world.js';
import { FUZZ, KEY } from './support/scratch.js';
import { makeWorld } from './support/world.js';

const LIST = 'seq 1 30 > list; git add .; git commit -qm list';
const edit = (line, word, file = 'list') => `sed -i 's/^${line}$/${word}/' ${file}`;

async function setUp(script = '') {
  const world = await withRepository({ ...(await makeWorld()), flags: ['--workspace', 'copy'] }, `${LIST}\n${script}`);
  const apply = (...flags) => world.cli(['apply', '--run-id', 'r1', ...flags]);
  return { ...world, apply, stored: () => readdirSync(join(world.state, 'workspaces')) };
}

describe('apply merges', () => {
  const LOOK =
    'git status -sb; git log --first-parent --format=%s | xargs; grep -h "^[a-z]" list*; git fsck --no-dangling';
  const COMMIT = `${edit(5, 'agent')}; git commit -qam agent`;

  test.each([
    [
      'an unrelated commit',
      COMMIT,
      'git commit -q --allow-empty -m mine',
      '## main\nMerge run r1/0 into main mine list one\nagent',
    ],
    [
      'edits to the same file, on both sides uncommitted',
      edit(5, 'agent'),
      edit(25, 'user'),
      '## main\n M list\nlist one\nagent\nuser',
    ],
    [
      'edits to the same file, on both sides staged',
      `${edit(5, 'agent')}; git add list`,
      `${edit(25, 'user')}; git add list`,
      '## main\nM  list\nlist one\nagent\nuser',
    ],
    [
      "the agent's commit with the user's uncommitted edit",
      COMMIT,
      edit(25, 'user'),
      '## main\n M list\nagent list one\nagent\nuser',
    ],
    [
      'a file that the user renamed',
      COMMIT,
      'git mv list list2; git commit -qm mine',
      '## main\nMerge run r1/0 into main mine list one\nagent',
    ],
    [
      'a file that the agent renamed',
      'git mv list list2; git commit -qm agent',
      `${edit(25, 'user')}; git commit -qam mine`,
      '## main\nMerge run r1/0 into main mine list one\nuser',
    ],
    [
      "the agent's new branch into the user's",
      `git switch -qc feat; ${COMMIT}`,
      'git commit -q --allow-empty -m mine',
      '## main\nMerge run r1/0 into main mine list one\nagent',
    ],
    ['into the branch that the user switched to', COMMIT, 'git switch -qc wip', '## wip\nagent list one\nagent'],
    [
      'onto a commit that the user amended',
      COMMIT,
      `${edit(25, 'user')}; git commit -qa --amend -m amended`,
      '## main\nagent amended one\nagent\nuser',
    ],
    [
      'a branch that neither has checked out',
      'git switch -qc b; touch x; git add x; git commit -qm x; git switch -q main',
      'git switch -qc b; touch y; git add y; git commit -qm y; git switch -q main',
      '## main\nlist one',
    ],
  ])('%s', async (_name, agents, users, wanted) => {
    const { agent, host, apply, stored } = await setUp();
    await agent(agents);
    await host(users);
    const { stderr } = await apply();
    expect([await host(`set +e; ${LOOK}`), stderr, stored()]).toEqual([wanted, '', []]);
  });

  test.each([
    [
      'the agent left a merge open',
      `git switch -qc b; ${edit(5, 'b')}; git commit -qam b; git switch -q main; ${COMMIT}; git merge b || true`,
      'git commit -q --allow-empty -m mine',
      'main (the agent left',
    ],
    [
      'the agent switched to other history',
      'git switch -q --detach HEAD~1',
      'git commit -q --allow-empty -m mine',
      'main (the agent switched',
    ],
    [
      'the user renamed a folder that the agent added to',
      'touch sub/new; git add .; git commit -qm agent',
      'git mv sub moved; git commit -qm mine',
      '/new"',
    ],
    ['both moved a tag', 'git tag v HEAD~1', 'git tag v', 'tags/v (it was moved'],
  ])('but not when %s', async (_name, agents, users, named) => {
    const { agent, host, apply } = await setUp();
    await agent(agents);
    const before = await host(`${users}; ${EVERYTHING}`);
    expect(await apply()).toMatchObject({ exitCode: 1, stderr: expect.stringContaining(named) });
    expect(await host(EVERYTHING)).toBe(before);
  });

  test('to what git merge gives, and conflicts where that does', { timeout: 1_200_000 }, async () => {
    const { agent, host, cli, dir } = await setUp('seq 31 60 > more; git add .; git commit -qm more; cp -a . ../start');
    const file = fc.constantFrom('list', 'more', 'new');
    const change = (who) =>
      fc.oneof(
        {
          weight: 4,
          arbitrary: fc.tuple(fc.integer({ min: 1, max: 60 }), file).map(([line, name]) => edit(line, who, name)),
        },
        file.map((name) => `rm ${name}`),
        file.map((name) => `chmod +x ${name}`),
        fc.constantFrom('mv list new', 'mv more moved', `echo ${who} > new`),
      );
    const commit = (who) =>
      fc
        .array(change(who), { minLength: 1, maxLength: 3 })
        .map((all) => `set +e; ${all.join('; ')}; git add -A; git commit -q --allow-empty -m ${who}`);
    const property = fc.asyncProperty(commit('agent'), commit('user'), async (agents, users) => {
      await host('rm -rf work direct state; cp -a start work; cp -a start direct', { cwd: dir });
      const look = 'git status -s; git rev-parse HEAD^{tree}';
      const merge = `git merge -q --no-edit agent >/dev/null && { ${look}; } || echo conflict`;
      const wanted = await host(
        `cd ../direct; git switch -qc agent; ${agents}; git switch -q main; ${users}; ${merge}`,
      );
      await agent(agents, ['--run-id', 'same']);
      await host(users);
      const { exitCode, stderr } = await cli(['apply', '--run-id', 'same']);
      expect(exitCode === 1 && stderr.includes('conflict') ? 'conflict' : await host(look), stderr).toBe(wanted);
    });
    await fc.assert(property, { ...FUZZ, numRuns: Math.ceil(FUZZ.numRuns / 15) });
  });
});

describe('apply --branch', () => {
  const UNTOUCHED = "find . -name .git -prune -o -printf '%p %s %T@ %C@\\n'; cksum .git/index .git/HEAD";

  test('puts commits and uncommitted work on a new branch, and touches no file', async () => {
    const { agent, host, apply, stored, cli } = await setUp(
      `echo "*.o" > .gitignore; echo KEY=${KEY} > .env; echo mine > sub/b`,
    );
    await agent(
      `git switch -qc feat; ${edit(5, 'agent')}; git commit -qm agent list; rm a; echo new > new; chmod +x new; ln -s new link; touch x.o`,
    );
    const before = await host(`git commit -q --allow-empty -m mine; ${UNTOUCHED}`);
    const [result] = JSON.parse((await apply('--branch', ' agent/fix ', '--json')).stdout);
    expect([result.branch, result.commits.length, await host(UNTOUCHED), stored()]).toEqual([
      'agent/fix',
      2,
      before,
      [],
    ]);
    expect(
      await host(
        'git log --format="%an: %s" main..agent/fix; git diff --summary main...agent/fix; git diff --name-only main...agent/fix -- sub; git fsck --no-dangling',
      ),
    ).toBe(
      'Test User: Uncommitted work of run r1/0\nTest User: agent\n delete mode 100644 a\n create mode 120000 link\n create mode 100755 new',
    );
    expect((await cli(['diff', '--run-id', 'r1'])).stdout).toContain('+agent');
  });

  test('converts line ends and LFS files as git add would, and runs no filter or hook', async () => {
    const { agent, host, apply, mark, ran } = await setUp(
      `git lfs install; git lfs track "*.bin"; echo "*.txt text" >> .gitattributes; git add .; git commit -qm lfs
       printf '#!/bin/sh\\ntouch %s' "$(dirname "$PWD")/planted-program-ran" > .git/hooks/reference-transaction; chmod +x .git/hooks/*`,
    );
    await agent('echo large > x.bin; printf "one\\r\\n" > x.txt');
    await apply('--branch', 'b');
    expect(ran(), mark).toBe(false);
    expect(
      await host('git cat-file -s b:x.txt; git show b:x.bin | head -c 7; git switch -q b; cat x.bin; git status -s'),
    ).toBe('4\nversionlarge');
  });

  test.each([
    ['a stash', 'echo two > a; git stash -q; touch new'],
    ['a tag', 'git tag -am note v1'],
    ['another branch', 'git branch other; touch new'],
    ['content that is only staged', 'echo two > a; git add a; echo one > a'],
    [
      'a commit that is only in the reflog',
      'git switch -q --detach; git commit -q --allow-empty -m x; git switch -q main',
    ],
    ['a stash in a submodule', 'cd lib; echo two > a; git stash -q'],
  ])('keeps a copy that also holds %s', async (_name, agents) => {
    const { agent, apply, stored } = await setUp('git submodule -q add "$PWD" lib; git commit -qm lib');
    await agent(agents);
    expect([(await apply('--branch', 'b')).stdout, stored()]).toEqual([
      expect.stringContaining('The copy holds more'),
      ['r1@0.copy'],
    ]);
    expect([(await apply()).exitCode, stored()]).toEqual([0, []]);
  });

  test('has the files as the agent left them, and the commits that it abandoned in its reflog', async () => {
    const { agent, host, apply } = await setUp();
    await agent(`git commit -q --allow-empty -m abandoned; git reset -q HEAD~1; echo bad > a; touch debug; rm list; git add -A; git commit -qm bad
      git restore --source=HEAD~1 a list; rm debug; touch new`);
    await apply('--branch', 'b');
    expect(await host('git diff --name-only main b; git log -g --format=%s b | grep abandoned')).toBe('new\nabandoned');
  });

  test.each([
    ['a name that git does not take', '', 'touch new', 'a b', 2, 'must be a name that git takes'],
    ['a name like a flag', '', 'touch new', '-f', 2, 'must be a name that git takes'],
    ['a branch that exists', '', 'touch new', 'main', 1, '"refs/heads/main" is taken'],
    ['a name below a branch', '', 'touch new', 'main/x', 1, '"refs/heads/main" is taken'],
    [
      'a file that the global attributes give a filter',
      'git config filter.x.clean cat; mkdir -p ~/.config/git; echo "*.key filter=x" > ~/.config/git/attributes',
      'touch a.key',
      'b',
      1,
      '"a.key"',
    ],
    ['a folder with no repository', 'rm -rf .git', 'touch new', 'b', 2, 'needs a repository'],
    [
      'a file that needs a filter',
      'git config filter.x.clean cat; echo "*.key filter=x" > .gitattributes',
      'touch a.key',
      'b',
      1,
      '"a.key"',
    ],
  ])('refuses %s, and keeps the copy', async (_name, before, agents, branch, exitCode, words) => {
    const { agent, apply, stored } = await setUp(before);
    await agent(agents);
    expect(await apply(`--branch=${branch}`)).toMatchObject({ exitCode, stderr: expect.stringContaining(words) });
    expect(stored()).toEqual(['r1@0.copy']);
  });

  test('makes no branch of no work', async () => {
    const { agent, host, apply } = await setUp();
    await agent('true');
    expect([(await apply('--branch', 'b')).stdout, await host('git branch')]).toEqual([
      'There is no work to put on a branch.',
      '* main',
    ]);
  });

  test('says that a live run has no copy', async () => {
    const { agent, apply } = await setUp();
    await agent('touch new', ['--workspace', 'live']);
    expect((await apply('--branch', 'b')).stderr).toContain('has no copy');
  });
});

const SOME_WORK = 'echo two > a; git commit -qam two; touch new';

test('discard drops a copy and says what it held', async () => {
  const { agent, host, cli, stored } = await setUp();
  await agent(SOME_WORK);
  expect((await cli(['discard', '--run-id', 'r1'])).stdout).toMatch(
    /2 files: a, new \(added\)\.\n1 new commit: \w+ "two"\.\nDropped the copy\.$/,
  );
  expect((await cli(['discard', '--run-id', 'r1'])).stdout).toBe('Nothing to discard.');
  expect([stored(), await host('git status -s; git branch')]).toEqual([[], '* main']);
});

test('the library discards a copy, and applies one to a branch', async () => {
  const { agent, host, env, stored } = await setUp();
  await agent(SOME_WORK);
  await agent(SOME_WORK);
  const manager = new LlmProxyManager({ env });
  expect(await manager.discard('r1')).toMatchObject([{ workspace: 'copy', commits: [{ subject: 'two' }] }]);
  expect(await manager.apply({ runId: 'r2', branch: 'b' })).toMatchObject([{ branch: 'b' }]);
  expect([stored(), await host('git status -s; git branch')]).toEqual([[], '  b\n* main']);
});
