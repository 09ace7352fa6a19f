import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { memoryOf } from '../test/support/machine.js';
import { inTurns, ROOT, round, ROUNDS, timed } from './rig.js';
import { makeRepository } from './workspace.js';

const REPOSITORY = `git init -q && mkdir src && for n in $(seq 20); do echo $n > src/$n.js; done && echo {} > package.json &&
  git add . && git -c user.name=bench -c user.email=bench@example.com commit -qm start`;

/** Copies the one run in a state folder until there are this many, each with a log that lies elsewhere. */
function multiplyRun(stateDir, count) {
  const runs = join(stateDir, 'runs');
  const [id] = readdirSync(runs);
  const state = readFileSync(join(runs, id, '0/state.json'), 'utf8');
  for (let n = 1; n < count; n++) {
    const folder = join(runs, `stored-${n}/0`);
    mkdirSync(folder, { recursive: true });
    const auditLogPath = `${stateDir}-logs/${n}.jsonl`;
    const copy = { ...JSON.parse(state.replaceAll(id, `stored-${n}`)), auditLogPath };
    writeFileSync(join(folder, 'state.json'), JSON.stringify(copy));
    cpSync(join(runs, id, '0/audit.jsonl'), auditLogPath);
  }
  // The first run then makes the index anew, from all of them.
  rmSync(join(stateDir, 'guarded'), { recursive: true });
}

export async function startup(rig) {
  await rig.startUpstream();
  const once = ([file, ...args]) => {
    const { status, stderr } = spawnSync(file, args, { cwd: rig.work, env: rig.env });
    if (status !== 0) throw new Error(String(stderr));
  };
  once(['sh', '-c', REPOSITORY]);
  const crowded = rig.bin('manager', 'run', '--state-dir', join(rig.dir, 'crowded'), '--', 'true');
  once(crowded);
  multiplyRun(join(rig.dir, 'crowded'), 10_000);
  const [node, run, amongMany] = await inTurns(
    [[process.execPath, '-e', '0'], rig.bin('manager', 'run', '--', 'true'), crowded],
    (words) => timed(() => once(words)),
    ROUNDS * 8,
  );

  const idle = [
    await rig.serve([process.execPath, '-e', 'fs.writeSync(1, "up"); setInterval(() => {}, 1000)']),
    await rig.startProxy(),
  ];
  await delay(2000);
  const [bare, proxy] = idle.map(({ pid }) => memoryOf(pid));
  return [
    ['Measure', 'Bare Node', 'Ours', 'Ratio', 'Target'],
    ['`run -- true` in ms', round(node), round(run), round(run / node), 'at most 5'],
    ['The same with 10,000 stored runs', round(node), round(amongMany), round(amongMany / node), 'no slower'],
    ["An idle proxy's resident MiB", round(bare), round(proxy), round(proxy / bare), 'at most 1.5'],
  ];
}

export async function large(rig) {
  await rig.startUpstream();
  const big = await makeRepository(rig, 30_000);
  await rig.run(['sh', '-c', REPOSITORY]);
  const run = rig.bin('manager', 'run', '--', 'true');
  const [status, inSmall, inBig] = await inTurns(
    [
      [['git', 'status'], big],
      [run, rig.work],
      [run, big],
    ],
    ([words, cwd]) => timed(() => rig.run(words, { cwd })),
    ROUNDS * 3,
  );
  const more = inBig - inSmall;
  return [
    ['Measure', '`git status`', 'Ours', 'Ratio', 'Target'],
    ['What 30,000 files add to `run -- true`, in ms', round(status), round(more), round(more / status), 'at most 1.5'],
  ];
}

/** Starts 50 runs at once, and prints the longest time for which its own event loop stood still. */
const FIFTY_RUNS = `import { monitorEventLoopDelay } from 'node:perf_hooks';
  import { LlmProxyManager } from ${JSON.stringify(join(ROOT, 'dist/index.js'))};
  const manager = new LlmProxyManager();
  const stalls = monitorEventLoopDelay();
  stalls.enable();
  await new Promise((resolve) => setTimeout(resolve, 50));
  const began = performance.now();
  const start = (_none, n) => manager[process.argv[2]]({ runId: process.pid + '-' + n, command: ['true'], stdio: 'capture' });
  await Promise.all(Array.from({ length: 50 }, start));
  console.log(stalls.max / 1e6, performance.now() - began);
  await manager.stopAll();`;

export async function library(rig) {
  await rig.startUpstream();
  await rig.run(['sh', '-c', REPOSITORY]);
  const program = rig.write('fifty.mjs', FIFTY_RUNS);
  const rows = [['50 calls at once of', 'Longest stall in ms', 'All done in ms', 'Ratio', 'Target']];
  for (const method of ['start', 'run']) {
    const [stall, all] = (await rig.run([process.execPath, program, method])).stdout.split(' ').map(Number);
    rows.push([`\`${method}\``, round(stall), round(all), round(stall / all), 'at most 0.1']);
  }
  return rows;
}
