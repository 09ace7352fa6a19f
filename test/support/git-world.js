import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, vi } from 'vitest';
import { write } from './scratch.js';
import { printed } from './world.js';

const FIRST_COMMIT = 'git init -q -b main; echo one > a; mkdir sub; echo one > sub/b; git add .; git commit -qm one';
const SETTINGS = `[user]\nname = Test User\nemail = user@example.com\n[protocol "file"]\nallow = always\n[advice]\ndetachedHead = false\n`;

const WAIT = { timeout: 30_000, interval: 30 };

/** Adds to a world a user with an identity and a repository of one commit. `setUp` then runs in it on the host. */
export async function withRepository(world, setUp = '') {
  const { home, dir, own, onHost, cli, flags = [] } = world;
  write(join(home, '.gitconfig'), SETTINGS);
  own();
  const host = async (script, options) => {
    const result = await onHost(script, options);
    if (result.failed) throw new Error(`On the host, \`${script}\` said: ${result.stderr}`);
    return result.stdout;
  };
  await host(`${FIRST_COMMIT}\n${setUp}`);
  let runs = 0;
  /** Runs a script in a sandbox as a run of its own. */
  const agent = (script, more = [], options) =>
    cli(['run', '--run-id', `r${++runs}`, ...flags, ...more, '--', 'sh', '-ec', script], options);
  const mark = join(dir, 'planted-program-ran');
  return { ...world, host, agent, mark, ran: () => existsSync(mark) };
}

/** Shell code with which a script waits, in the middle, for the host to do something. */
export const PAUSE = 'echo paused; read -r _';

/**
 * Shell code that stops the sync and starts it again: nothing crosses while git holds a lock. A test that expects
 * work to stay in the sandbox for a time needs `HOLD`, or it passes only when it is quicker than the sync.
 */
export const HOLD = 'touch .git/shallow.lock';
export const LET_GO = 'rm .git/shallow.lock';

/** Starts a run, and returns when its script has got as far as `PAUSE`. `resume` lets it end. */
export async function paused({ agent }, before, after = '', flags = [], options = {}) {
  const run = agent(`${before}\n${PAUSE}\n${after}`, flags, { ...options, stdin: 'pipe' });
  await printed(run, 'paused');
  return { pid: run.pid, ended: () => run, resume: () => (run.stdin.end('\n'), run) };
}

/** Runs the agent's script, and while it is still running, the host's. */
export async function meanwhile(world, agents, hosts, flags, options) {
  const { resume } = await paused(world, agents, '', flags, options);
  await world.host(hosts, options);
  return resume();
}

/** With these, the same steps give the same commits. */
export const FIXED_DATES = {
  GIT_AUTHOR_DATE: '2026-01-01T00:00:00Z',
  GIT_COMMITTER_DATE: '2026-01-01T00:00:00Z',
  GIT_EDITOR: 'true',
};
export const PASS_FIXED_DATES = Object.keys(FIXED_DATES).map((name) => `--env=${name}`);

/** Shell code that prints every file and folder outside git's folders, and all that git says of each checkout. */
export const EVERYTHING = `set +e; exec 2>&1; export LC_ALL=C
  find . -name .git -prune -o -printf '%p %y %l\\n' | sort
  find . -name .git -prune -o -type f -printf '%m ' -exec cksum {} ';' | sort -k4
  find . -name .git -prune -printf '%h\\n' | sort | while read -r top; do
    echo "== $top"; git -C "$top" status -sb --ignore-submodules=none || continue
    (cd "$top"; git for-each-ref; git rev-parse HEAD; git ls-files -s; git stash list --format='%H %gs'; git worktree list | sort
     git fsck --no-dangling --no-progress; git submodule status; git config --local --get-regexp '^(branch|submodule)' | sort)
  done; true`;

/** The command in a note that puts back what was set aside. */
export const putBackCommands = (text) =>
  [...text.matchAll(/put it back: (mv .*)/g)].map(([, command]) => command).join('\n');

/** Shell code that prints all that the two sides must agree on. It takes no lock. */
const VIEW = `export GIT_OPTIONAL_LOCKS=0; git symbolic-ref -q HEAD; git rev-parse -q --verify HEAD
  git for-each-ref --format='%(objectname) %(refname)'; git ls-files -s; git stash list --format='%H %gs'; true`;

/** A run whose shell stays open. `inside` runs a script there, and `agree` waits until both sides see one repository. */
export async function beside({ agent, onHost }, flags = [], options = {}) {
  const run = agent('exec sh', flags, { ...options, stdin: 'pipe' });
  onTestFinished(() => (run.stdin.end(), run));
  let seen = '';
  let onData = () => {};
  run.stdout.on('data', (chunk) => ((seen += chunk), onData()));
  /** Resolves with what the script printed, and its exit code. */
  const attempt = (script) =>
    new Promise((resolve, reject) => {
      seen = '';
      onData = () => {
        const [, output, code] = /^(.*?)\n*ended with (\d+)\n$/s.exec(seen) ?? [];
        if (code !== undefined) resolve({ output, exitCode: Number(code) });
      };
      run.then(({ stderr }) => reject(new Error(`The run has ended: ${stderr}`)));
      run.stdin.write(`(set -e; ${script}\n) </dev/null 2>&1; echo "ended with $?"\n`);
    });
  const inside = async (script) => {
    const { output, exitCode } = await attempt(script);
    if (exitCode !== 0) throw new Error(`In the sandbox, \`${script}\` said: ${output}`);
    return output;
  };
  const agree = (cwd = '.') =>
    vi.waitFor(async () => {
      const look = `cd ${cwd}; set +e; ${VIEW}`;
      expect(await inside(look)).toBe((await onHost(look, options)).stdout);
    }, WAIT);
  await inside('true');
  return { attempt, inside, agree, pid: run.pid, ended: () => run, end: () => (run.stdin.end(), run) };
}
