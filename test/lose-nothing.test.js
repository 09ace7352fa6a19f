// Random ordinary work in a folder of repositories, from inside sandboxes and from outside.
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { EVERYTHING, FIXED_DATES, PASS_FIXED_DATES, withRepository } from './support/git-world.js';
import { FUZZ } from './support/scratch.js';
import { makeWorld, printed } from './support/world.js';

const RUNS = { ...FUZZ, numRuns: Math.ceil(FUZZ.numRuns / 12) };
const PROJECTS = `echo '*.log' > .gitignore; git add .; git commit -qm ignore; git clone -q . ../lib; mkdir all
  git clone -q . all/p; git clone -q . all/q; cd all/p; git submodule -q add "$PWD/../../../lib" m; git commit -qm lib
  git -C m commit -q --allow-empty -m unpushed; printf '#!/bin/sh' > .git/hooks/post-commit; chmod +x .git/hooks/post-commit
  git config team.name ours; echo dirty > a; git stash -q; echo dirty > sub/b; echo staged > new; git add new; echo x > x.log; cd ../..
  git worktree add -q w; echo dirty >> a; git stash -q; echo dirty >> a; echo loose > loose; echo x > x.log; git branch old`;

const words = (strings, ...parts) => fc.tuple(...parts).map((values) => String.raw(strings, ...values));
const some = (list) => fc.constantFrom(...list.split(/,\s+/));
const n = fc.nat(99);

/** What is done inside one checkout. */
const inCheckout = fc.oneof(
  { weight: 3, arbitrary: words`echo ${n} >> ${some('a, sub/b, new')}; git commit -qm work a` },
  words`echo ${n} > ${some('a, loose, x.log, new')}`,
  words`${some('rm -rf, git add -f, chmod +x, git rm -qrf')} ${some('a, loose, x.log, sub, new')}`,
  words`git ${some('switch -qc, switch -q, branch -qD, branch -f')} ${some('old, topic')}`,
  some(
    'git stash -q, git stash pop -q, git stash drop -q, git reset -q --hard HEAD~1, git switch -q --detach, git tag -f tag, git gc -q',
  ),
);
const reshaping = fc.oneof(
  words`git worktree ${some('add -q, add -q --detach, remove --force')} ${some('w, v')}`,
  some(
    'git worktree move w v, git worktree prune, git mv m k, git rm -qf m, git commit -qam all, git submodule -q update --init',
  ),
  words`git submodule -q add "$LIB" ${some('m, k')}`,
);
const within = (folders, command) => words`cd ${folders} && test -e .git && git rev-parse --git-dir && { ${command}; }`;

const project = some('all/p, all/q, all/r, all/q/inner');
/** Whoever takes such a step acts on the real git folders. */
const onProjects = fc.oneof(
  { weight: 2, arbitrary: words`${some('mv -T, mv -T, cp -aT, git clone -q')} ${project} ${project}` },
  words`rm -rf ${project}`,
  words`git init -q -b main ${project}`,
  { weight: 3, arbitrary: within(words`${project}${fc.constantFrom('', '', '/m', '/w')}`, inCheckout) },
  { weight: 2, arbitrary: within(project, reshaping) },
);
/** These act on the working folder's own repository, which the first run has a private folder of. */
const onTop = fc.oneof(
  { weight: 2, arbitrary: within(some('., ., w, v, m'), inCheckout) },
  { weight: 2, arbitrary: within(some('.'), reshaping) },
  words`git clone -q . ${some('c, d')}`,
);

const step = fc.oneof(
  { weight: 5, arbitrary: fc.record({ by: some('first, first, second, user'), command: onProjects }) },
  { weight: 3, arbitrary: fc.record({ by: some('first'), command: onTop }) },
  fc.record({ by: some('second'), ends: some('by itself, by SIGKILL') }),
);
const story = fc.record({
  top: some('., all'),
  steps: fc.array(step, { minLength: 6, maxLength: 18, size: 'max' }),
  ends: some('by itself, by itself, by SIGKILL'),
});

async function setUp() {
  const world = await withRepository(
    await makeWorld({ env: FIXED_DATES }),
    `${PROJECTS}; mkdir ../start; cp -a ../work ../start`,
  );
  const { dir, work, host, cli } = world;
  const lib = join(dir, 'lib');
  const script = (command) => `(cd ${work} && LIB=${lib} && ${command}) >/dev/null 2>&1 </dev/null`;
  const directly = (command) => host(`${script(command)} || true`);
  const succeeds = async (args) => {
    const result = await cli(args);
    expect(result.exitCode, result.stderr).toBe(0);
    return result.stdout;
  };

  /** A run whose shell takes one command after another. `end` returns all that was said of it. */
  const start = async (runId, top) => {
    const flags = ['--run-id', runId, `--mount=${lib}`, ...PASS_FIXED_DATES];
    const run = cli(['run', ...flags, '--', 'sh'], { stdin: 'pipe', cwd: join(work, top) });
    let count = 0;
    const take = async (command) => {
      const done = printed(run, `done ${++count}.`);
      run.stdin.write(`${script(command)}; echo done ${count}.\n`);
      await done;
    };
    const end = async (how) => {
      if (how === 'by SIGKILL') process.kill(run.pid, 'SIGKILL');
      else run.stdin.end();
      const { exitCode, stderr } = await run;
      if (how === 'by SIGKILL') return succeeds(['apply', '--run-id', runId]);
      expect(exitCode, stderr).toBe(0);
      return stderr;
    };
    await take('true');
    return { take, end };
  };

  /** The first run lasts throughout, and second runs come and go beside it. */
  const play = async ({ top, steps, ends }) => {
    const runs = { first: await start('first', top) };
    const said = [];
    for (const [index, { by, command, ends }] of steps.entries()) {
      if (by === 'second') runs.second ??= await start(`second-${index}`, top);
      if (ends) said.push(await runs.second.end(ends));
      if (ends) delete runs.second;
      else await (by === 'user' ? directly(command) : runs[by].take(command));
    }
    if (runs.second) said.push(await runs.second.end());
    return [...said, await runs.first.end(ends)].join('\n');
  };
  /** With `all` as the working folder, that is a plain folder of projects. */
  const reset = ({ top }) =>
    host(`rm -rf work state; cp -a start/work work; ${top === 'all' ? 'rm -rf work/.git work/w' : ''}`, { cwd: dir });
  return { ...world, play, directly, reset, succeeds };
}

/** A plain folder has no repository of its own to work on. */
const possible = ({ top, steps, ends }) => ({
  top,
  ends,
  steps: steps.filter(({ command }) => top === '.' || !command || command.includes('all/')),
});
const HOOKS =
  "find . -path '*/.git/*' -name 'post-commit*' ! -name '*.sample' | sed s/.disarmed-.*// | sed s,/hooks/,/, | sort";

test('it ends with the commits and files of the same steps done directly', { timeout: 3_600_000 }, async () => {
  const { play, directly, reset, host } = await setUp();
  const property = fc.asyncProperty(story.map(possible), async (given) => {
    await reset(given);
    for (const { command } of given.steps) if (command) await directly(command);
    const wanted = await host(`${EVERYTHING}; ${HOOKS}`);
    await reset(given);
    const said = await play(given);
    expect(await host(`${EVERYTHING}; ${HOOKS}`), said).toBe(wanted);
    // Only a copy's hooks and settings differ: they are kept, and named.
    const setAside = (await host(`find "$PWD" -name '*.disarmed-*'`)).split('\n').filter(Boolean);
    for (const path of setAside) expect(said).toContain(path.slice(-'.disarmed-12345678'.length));
    if (!given.steps.some(({ command }) => command?.startsWith('cp'))) expect(setAside).toEqual([]);
  });
  await fc.assert(property, RUNS);
});

test('undo after any such run gives back the start', { timeout: 3_600_000 }, async () => {
  const { play, reset, host, succeeds } = await setUp();
  const look = `${EVERYTHING}; ls all/p/.git/hooks; cat all/p/.git/config`;
  const property = fc.asyncProperty(story.map(possible), async (given) => {
    await reset(given);
    const start = await host(look);
    await play(given);
    const said = await succeeds(['undo', '--run-id', 'first']);
    expect(await host(look), said).toBe(start);
  });
  await fc.assert(property, RUNS);
});
