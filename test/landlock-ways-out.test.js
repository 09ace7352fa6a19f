// Each way out is tried twice against a job of the test's own: directly, which shows it open, and under Landlock.
import { cpSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { makeNetwork } from './support/network.js';
import { makeWorld, printed, ROOT, USER } from './support/world.js';

/** A kernel may be built or set up without these. */
const OPTIONAL =
  /^(Multipath TCP|io_uring|i386's system calls|x32's system calls|a namespace by .*|a key ring|a packet socket)$/;

async function tryEveryWay(uid, sandboxEnv) {
  const enter = await makeNetwork();
  const { dir, work, own, bin, spawn, cli, onHost } = await makeWorld({ uid, enter });
  // Both lead to this namespace's loopback, and only the first is an address of the machine's.
  await spawn([
    ...enter,
    'sh',
    '-c',
    'ip address add 192.0.2.1/32 dev lo && ip route add local 198.51.100.0/24 dev lo',
  ]);
  const [program, folder] = [join(work, 'ways-out.py'), join(dir, 'job')];
  cpSync(join(ROOT, 'test/support/ways-out.py'), program);
  mkdirSync(folder);
  own();
  const python = [...bin.slice(0, -2), 'python3', program];
  const job = spawn([...python, 'job', folder], { stdin: 'pipe' });
  onTestFinished(() => job.kill());
  const places = await printed(job, '\n');
  const files = async () => (await onHost(`find ${folder} -printf '%p %m %s %n %T@ %C@\\n' | sort`)).stdout;
  const before = await files();

  const flags = ['--sandbox', 'landlock', '--upstream', 'demo', '--mount', `${folder}/shown`];
  const tried = await (sandboxEnv
    ? cli(['run', ...flags, '--', 'python3', 'ways-out.py', 'try', places], { env: sandboxEnv })
    : onHost(`python3 ways-out.py try '${places}'; true`));
  expect(tried.exitCode, tried.stderr).toBe(0);
  job.stdin.end();
  const seenByJob = JSON.parse((await job).stdout.split('\n').at(-1));
  return { outcomes: JSON.parse(tried.stdout), seenByJob, filesAreSame: (await files()) === before };
}

const namesWhere = (outcomes, isWanted) =>
  Object.entries(outcomes).flatMap(([name, outcome]) => (isWanted(outcome, name) ? `${name}: ${outcome}` : []));

const USERS = [
  ['root', undefined],
  ['an ordinary user', USER],
];

test.each(USERS)('with no sandbox, every way is open to %s', async (_name, uid) => {
  const { outcomes, seenByJob, filesAreSame } = await tryEveryWay(uid);
  expect(namesWhere(outcomes, (outcome, name) => outcome !== 'open' && !OPTIONAL.test(name))).toEqual([]);
  expect(seenByJob.reached).toEqual(['abstract', 'any', 'datagram', 'tcp', 'tcp6', 'udp', 'unix', 'unixShown']);
  expect([seenByJob.signals.length, filesAreSame]).toEqual([2, false]);
});

const KERNELS = [
  ["this kernel's Landlock", {}],
  ["Linux 6.1's Landlock", { LLM_PROXY_LANDLOCK_ABI: '2' }],
];

test.each(KERNELS.flatMap(([kernel, env]) => USERS.map(([user, uid]) => [kernel, user, uid, env])))(
  'under %s, every way is closed to %s',
  async (_kernel, _user, uid, env) => {
    const { outcomes, seenByJob, filesAreSame } = await tryEveryWay(uid, env);
    expect(Object.keys(outcomes).length).toBeGreaterThan(70);
    expect(namesWhere(outcomes, (outcome) => !outcome.startsWith('closed'))).toEqual([]);
    expect([seenByJob, filesAreSame]).toEqual([{ reached: [], signals: [] }, true]);
  },
);
