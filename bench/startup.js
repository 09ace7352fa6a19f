import { spawnSync } from 'node:child_process';
import { setTimeout as delay } from 'node:timers/promises';
import { memoryOf } from '../test/support/machine.js';
import { inTurns, round, ROUNDS, timed } from './rig.js';

export async function startup(rig) {
  await rig.startUpstream();
  const once = ([file, ...args]) => {
    const { status, stderr } = spawnSync(file, args, { cwd: rig.work, env: rig.env });
    if (status !== 0) throw new Error(String(stderr));
  };
  const [node, run] = await inTurns(
    [[process.execPath, '-e', '0'], rig.bin('manager', 'run', '--', 'true')],
    (words) => timed(() => once(words)),
    ROUNDS * 8,
  );

  const idle = [
    await rig.serve([process.execPath, '-e', 'fs.writeSync(1, "up"); setInterval(() => {}, 1000)']),
    await rig.startHost(),
  ];
  await delay(2000);
  const [bare, host] = idle.map(({ pid }) => memoryOf(pid));
  return [
    ['Measure', 'Bare Node', 'Ours', 'Ratio', 'Target'],
    ['`run -- true` in ms', round(node), round(run), round(run / node), 'at most 4.5'],
    ["An idle host's resident MiB", round(bare), round(host), round(host / bare), 'at most 1.5'],
  ];
}
