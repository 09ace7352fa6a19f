// The user works in the repository while an agent is open in it. It is run for each kind of sandbox and of user.
import { describe, expect, test } from 'vitest';
import { beside, withRepository } from './git-world.js';

const WIP = 'git switch -qc wip; echo wip > w; git add w; git commit -qm wip; git switch -q main';
const ORIGIN = 'git clone -q --bare . ../origin.git; git remote add origin ../origin.git; git fetch -q';
const FILES_OF = (commit) => `git show --format=%s --name-only ${commit} | xargs`;
const NOTHING_ODD = expect.not.stringMatching(/did not take|held back|not synced|Set aside/);

export function besideSuite(makeWorld) {
  const setUp = async (script) => {
    const world = await withRepository(await makeWorld(), script);
    const run = await beside(world);
    const turn = (side) => async (commands, cwd) => {
      const output = await side(commands);
      await run.agree(cwd);
      return output;
    };
    const ends = async () => {
      const { exitCode, stderr } = await run.end();
      expect([exitCode, stderr, await world.host('git fsck --no-dangling --no-progress')]).toEqual([
        0,
        NOTHING_ODD,
        '',
      ]);
      return stderr;
    };
    return { ...world, ...run, ends, user: turn(world.host), agent: turn(run.inside) };
  };

  describe('beside the agent', () => {
    test("the user switches branch, and the agent's commit lands there", async () => {
      const { user, agent, host, ends } = await setUp(WIP);
      await user('git switch -q wip');
      await agent('echo two > a; git commit -qam agent');
      await ends();
      expect(await host(`git status -sb; ${FILES_OF('wip')}; git log --format=%s main`)).toBe('## wip\nagent a\none');
    });

    test("the agent switches branch, and the user's commit lands there", async () => {
      const { user, agent, host, ends } = await setUp(WIP);
      await agent('git switch -q wip');
      await user('echo two > a; git commit -qam user');
      expect(await agent('git log -1 --format=%s; git switch -q -; git status -sb')).toBe('user\n## main');
      await ends();
      expect(await host(`git status -sb; ${FILES_OF('wip')}; git log --format=%s main`)).toBe('## main\nuser a\none');
    });

    test.each([
      ['git add', 'echo mine > y; git add y', 'next y z'],
      ['git stash -u', 'echo mine > y; git stash -qu', 'next z'],
    ])("the user's %s after the agent's commit reverts nothing", async (_name, users, next) => {
      const { user, agent, host, ends } = await setUp();
      await agent('echo new > x; echo two > a; git add -A; git commit -qm agent');
      await user(users);
      await agent('touch z; git add z; git commit -qm next');
      await ends();
      expect(await host(`${FILES_OF('HEAD')}; git status -s; cat a x`)).toBe(`${next}\ntwo\nnew`);
    });

    test('both commit in turn, on one branch, and the user pushes meanwhile', async () => {
      const { user, agent, host, ends } = await setUp(ORIGIN);
      for (const n of [1, 2]) {
        await agent(`echo agent${n} > a; git commit -qam agent${n}`);
        await user(`echo user${n} > a; git commit -qam user${n}; git push -qu origin main`);
      }
      await expect.poll(() => agent('git status -sb')).toBe('## main...origin/main');
      expect(await ends()).toMatch(/2 new commits: \w+ "agent2", \w+ "agent1"/);
      expect(await host('git branch; git -C ../origin.git log --format=%s | xargs')).toBe(
        '* main\nuser2 agent2 user1 agent1 one',
      );
    });

    test("after the agent's rebase, the user's git status is clean", async () => {
      const { user, agent, ends } = await setUp(
        `${WIP}; mkdir many; for n in $(seq 300); do echo $n > many/$n; done; git add .; git commit -qm many; git switch -q wip`,
      );
      await agent('git rebase -q main');
      expect(await user('git status -sb; git log --format=%s | xargs')).toBe('## wip\nwip many one');
      await ends();
    });

    test('a commit in a worktree inside the project can be merged from the top, by either side', async () => {
      const { user, agent, host, ends } = await setUp(
        'git worktree add -q users; echo "users\nagents" > .git/info/exclude',
      );
      await agent('git worktree add -q agents; cd agents; touch x; git add x; git commit -qm x');
      await agent('true', 'agents');
      await user('git merge -q agents; cd users; touch y; git add y; git commit -qm y', 'users');
      await agent('git merge -q --no-edit users');
      await ends();
      expect(await host('git ls-files | xargs; for each in . users agents; do git -C $each status -s; done')).toBe(
        'a sub/b x y',
      );
    });

    test("the user deletes the branch that the agent built on and prunes, and the agent's commits stay", async () => {
      const { user, agent, host, ends } = await setUp(WIP);
      await agent('git switch -qc mine wip; echo two > a; git commit -qam agent');
      await user('git branch -qD wip; git reflog expire --expire=now --all; git gc -q --prune=now');
      await agent('echo three > a; git commit -qam again');
      await ends();
      expect(await host('git log --format=%s | xargs; git status -sb')).toBe('again agent wip one\n## mine');
    });
  });
}
