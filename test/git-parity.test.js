import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { beside, FIXED_DATES, PASS_FIXED_DATES, withRepository } from './support/git-world.js';
import { FUZZ } from './support/scratch.js';
import { makeWorld } from './support/world.js';

const SET_UP = `echo 'c*' > .gitignore; git add .; git commit -qm ignore; git switch -qc topic; echo topic > a; git commit -qam topic
  echo more > sub/b; git commit -qam more; git switch -q main; echo main > a; git commit -qam main
  git clone -q --bare . ../origin.git; git remote add origin ../origin.git; git fetch -q; git config core.editor true`;

const file = fc.constantFrom('a', 'sub/b', 'c', '"d e"', 'é');
const branch = fc.constantFrom('main', 'topic', 'new', 'new/er');
const target = fc.constantFrom('main', 'topic', 'HEAD~1', 'origin/topic', 'topic~1');
const words = (strings, ...parts) => fc.tuple(...parts).map((values) => String.raw(strings, ...values));
const some = (list) => fc.constantFrom(...list.split(/,\s+/));

const command = fc.oneof(
  { weight: 4, arbitrary: words`echo ${fc.nat(99)} >> ${file}` },
  {
    weight: 3,
    arbitrary: some(
      'git add -A, git commit -qam work, git add -A && git commit -qm all, git commit -q --amend -m again',
    ),
  },
  words`${some('git add -f, git add -N, git rm -q, git rm -q --cached, rm, chmod +x, touch, git restore --staged')} ${file}`,
  words`git ${some('switch -q, switch -qc, branch -m, branch -D, branch -f')} ${branch}`,
  words`git switch -qc ${branch} origin/topic`,
  {
    weight: 3,
    arbitrary: words`git ${some('merge -q, merge --squash, rebase -q, rebase -q --apply, rebase -qr, cherry-pick, revert')} ${target}`,
  },
  words`git ${some('reset -q --hard, reset -q --soft, checkout -q --detach, tag -f light, tag -fam note heavy, branch -u')} ${target}`,
  { weight: 2, arbitrary: words`git stash ${some('-q, -qu, push -qm mine, pop -q, drop -q, apply -q')}` },
  { weight: 2, arbitrary: words`git add -A; git ${some('merge, rebase, cherry-pick')} ${some('--continue, --abort')}` },
  some(
    'git -c gc.reflogExpire=never -c gc.reflogExpireUnreachable=never gc -q, git repack -adq, git pack-refs --all, git notes add -fm note, git tag -d light, git cherry-pick ..topic, git mv a z',
  ),
);

/** All that a person or a script would look at, and what finishing an open rebase then gives. */
const LOOK = `set +e; exec 2>&1; cat .git/HEAD; git for-each-ref; git ls-files -st
  git status -b --porcelain=2; git status; git stash list --format='%H %gs'; git config --get-regexp '^branch' | sort
  git reflog --format='%H %gs' HEAD; git fsck --no-dangling --no-progress; git diff; cat .git/MERGE_MSG .git/ORIG_HEAD
  git add -A; git rebase --continue; git cherry-pick --continue; git log --format=%H`;

test(
  'any ordinary git commands leave the same repository in the sandbox as directly',
  { timeout: 1_200_000 },
  async () => {
    const { host, agent, dir } = await withRepository(await makeWorld({ env: FIXED_DATES }), SET_UP);
    const rounds = fc.array(fc.array(command, { minLength: 3, maxLength: 12, size: 'max' }), {
      minLength: 1,
      maxLength: 3,
    });
    const property = fc.asyncProperty(rounds, fc.constantFrom('live', 'live', 'copy'), async (scripts, mode) => {
      await host(`rm -rf ../direct ../sandboxed ${dir}/state; cp -a . ../direct; cp -a . ../sandboxed`);
      const [direct, sandboxed] = ['direct', 'sandboxed'].map((name) => ({ cwd: join(dir, name) }));
      for (const commands of scripts) {
        const script = `set +e; git update-index -q --refresh; ${commands.join('; ')}; true`;
        await host(script, direct);
        const result = await agent(script, [...PASS_FIXED_DATES, '--workspace', mode, '--run-id', 'same'], sandboxed);
        expect(result.exitCode, result.stderr).toBe(0);
      }
      if (mode === 'copy') await host(`node ${import.meta.dirname}/../dist/llm-proxy-manager.cjs apply --run-id same`);
      const look = (place) => host(LOOK + '; true', place).then((text) => text.replaceAll(place.cwd, ''));
      expect(await look(sandboxed)).toBe(await look(direct));
    });
    await fc.assert(property, { ...FUZZ, numRuns: Math.ceil(FUZZ.numRuns / 8) });
  },
);

const side = fc.constantFrom('host', 'sandbox');
const turns = (each, maxLength) => fc.array(fc.tuple(side, each), { minLength: 4, maxLength, size: 'max' });
const IS_OPEN = 'cd .git; ls -d rebase-* sequencer MERGE_HEAD CHERRY_PICK_HEAD REVERT_HEAD 2>/dev/null || true';
const FINISH = 'git rebase --abort; git merge --abort; git cherry-pick --abort; git revert --abort';

test('so do they, each on a random side, if it waits until the sides agree', { timeout: 1_200_000 }, async () => {
  const world = await withRepository(await makeWorld({ env: FIXED_DATES }), SET_UP);
  const { host, dir } = world;
  const [direct, sandboxed] = ['direct', 'sandboxed'].map((name) => ({ cwd: join(dir, name) }));
  const property = fc.asyncProperty(turns(command, 14), async (steps) => {
    await host('rm -rf ../direct ../sandboxed; cp -a . ../direct; cp -a . ../sandboxed');
    const { inside, agree, end } = await beside(world, PASS_FIXED_DATES, sandboxed);
    const sides = { host: (script) => host(script, sandboxed), sandbox: inside };
    // A merge or rebase is finished where it was begun.
    let opener;
    for (const [chosen, commands] of [...steps, ['host', FINISH]]) {
      const run = sides[opener ?? chosen];
      const script = `set +e; exec >/dev/null 2>&1; git update-index -q --refresh; ${commands}; true`;
      await Promise.all([host(script, direct), run(script)]);
      opener = (await run(IS_OPEN)) ? (opener ?? chosen) : undefined;
      if (!opener) await agree();
    }
    const { exitCode, stderr } = await end();
    expect([exitCode, stderr]).toEqual([0, expect.not.stringMatching(/did not take|held back|not synced/)]);
    const look = (place) => host(LOOK + '; true', place).then((text) => text.replaceAll(place.cwd, ''));
    expect(await look(sandboxed)).toBe(await look(direct));
  });
  await fc.assert(property, { ...FUZZ, numRuns: Math.ceil(FUZZ.numRuns / 12), endOnFailure: true });
});

test('if neither side waits, no commit is lost, and no command of the user fails', { timeout: 1_200_000 }, async () => {
  const world = await withRepository(await makeWorld());
  const { host, dir } = world;
  const place = { cwd: join(dir, 'shared') };
  // None of these can fail by itself, whatever the other side has done to the files, and none drops a commit.
  const ACTIONS = {
    commit: (name) => `echo ${name} > ${name}; git add ${name}; git commit -q --allow-empty -m ${name}`,
    stage: (name) => `echo ${name} > ${name}; git add ${name}`,
    branch: (name) => `git switch -qc ${name}`,
    tag: (name) => `git tag ${name}`,
    stash: (name) =>
      `git stash store -m ${name} $(git commit-tree -p HEAD -p $(git commit-tree -p HEAD -m index HEAD^{tree}) -m ${name} HEAD^{tree})`,
    status: () => 'git status',
    pack: () => 'git pack-refs --all',
  };
  const action = fc.tuple(
    fc.constantFrom('commit', 'commit', ...Object.keys(ACTIONS)),
    fc.constantFrom(0, 0, 30, 100, 250),
  );
  const property = fc.asyncProperty(turns(action, 30), async (steps) => {
    await host('rm -rf ../shared; cp -a . ../shared');
    const { attempt, agree, end } = await beside(world, [], place);
    const made = [];
    const play = async (mine, run) => {
      for (const [n, [chosen, [name, restMs]]] of steps.entries()) {
        if (chosen !== mine) continue;
        const succeeded = await run(`sleep ${restMs / 1000}; ${ACTIONS[name](`${mine}${n}`)}`);
        if (succeeded && ['commit', 'stash'].includes(name)) made.push(`${mine}${n}`);
      }
    };
    await host('sleep 0.3');
    await Promise.all([
      play('host', (script) => host(script, place).then(() => true)),
      play('sandbox', async (script) => (await attempt(script)).exitCode === 0),
    ]);
    await agree();
    const { exitCode, stderr } = await end();
    const subjects = await host('git log --all --format=%s; git stash list --format=%s', place);
    const lost = made.filter((name) => !subjects.split('\n').includes(name));
    expect([exitCode, lost, await host('git fsck --no-dangling --no-progress 2>&1', place)], stderr).toEqual([
      0,
      [],
      '',
    ]);
  });
  await fc.assert(property, { ...FUZZ, numRuns: Math.ceil(FUZZ.numRuns / 12), endOnFailure: true });
});
