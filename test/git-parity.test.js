import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FIXED_DATES, PASS_FIXED_DATES, withRepository } from './support/git-world.js';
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
