// How soon each side sees the other's git command, and what waiting for one costs.
import { readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { setTimeout as delay } from 'node:timers/promises';
import { median, round } from './rig.js';
import { makeRepository, SIZES } from './workspace.js';

const TURNS = 7;
const REST_MS = 1500;
/** Node collects its garbage once after work, which must not be counted sixty times. */
const SETTLE_MS = 30_000;
const IDLE_SECONDS = 60;
const TICKS_A_SECOND = 100;
const NOW = 'date +%s%3N';

/** Each is a command, and a test that passes once the other side has its result. */
const COMMANDS = {
  commit: (name) => [`echo x >> 0/0/0.txt; git commit -qam ${name}`, `[ "$(git log -1 --format=%s)" = ${name} ]`],
  switch: (name) => [`git switch -qc ${name}`, `[ "$(git branch --show-current)" = ${name} ]`],
};

/** Returns a function that runs a line in that shell, and resolves with the time at which it ended. */
function linesTo(shell) {
  const lines = createInterface({ input: shell.stdout })[Symbol.asyncIterator]();
  return async (line) => {
    shell.stdin.write(`${line}; ${NOW}\n`);
    return Number((await lines.next()).value);
  };
}

/** Of a process, its children that have ended, and those that still run. */
function cpuTicks(pid) {
  const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ').at(-1).split(' ');
  const children = readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').split(' ').filter(Boolean);
  return [...fields.slice(11, 15).map(Number), ...children.map(cpuTicks)].reduce((a, b) => a + b);
}

async function measure(rig, cwd) {
  const shells = {
    agent: rig.run(rig.bin('manager', 'run', '--upstream=demo', '--', 'sh', '-e'), { cwd, stdin: 'pipe' }),
    user: rig.run(['sh', '-e'], { cwd, stdin: 'pipe' }),
  };
  const sides = { agent: linesTo(shells.agent), user: linesTo(shells.user) };
  const figures = {};
  for (const [one, other] of [Object.keys(sides), Object.keys(sides).reverse()])
    for (const [kind, commandFor] of Object.entries(COMMANDS)) {
      const delays = [];
      for (let turn = 0; turn < TURNS; turn++) {
        const [command, isSeen] = commandFor(`${one}-${kind}-${turn}`);
        const ended = await sides[one](command);
        delays.push((await sides[other](`until ${isSeen}; do sleep 0.01; done`)) - ended);
        await delay(REST_MS);
      }
      figures[`The ${one}'s \`git ${kind}\`, ms: median and worst`] = `${median(delays)}, ${Math.max(...delays)}`;
    }
  await delay(SETTLE_MS);
  const before = cpuTicks(shells.agent.pid);
  await delay(IDLE_SECONDS * 1000);
  const share = (cpuTicks(shells.agent.pid) - before) / TICKS_A_SECOND / IDLE_SECONDS;
  figures['An idle hour, seconds of CPU'] = `${round(share * 3600)} (${round(share * 100)}% of a core)`;
  for (const shell of Object.values(shells)) shell.stdin.end();
  await Promise.all(Object.values(shells));
  return figures;
}

export async function beside(rig) {
  const results = [];
  for (const size of SIZES) results.push(await measure(rig, await makeRepository(rig, size)));
  const rows = Object.keys(results[0]).map((name) => [name, ...results.map((figures) => figures[name])]);
  return [['Until the other side has it', '10,000 files', '100,000 files'], ...rows];
}
