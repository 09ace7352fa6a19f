import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { median, round, timed } from './rig.js';

export const SIZES = [10_000, 100_000];
const FILES_IN_A_FOLDER = 20;
const TURNS = 3;
const NOW = 'date +%s%3N';

export async function makeRepository(rig, size) {
  const cwd = join(rig.dir, `repository-${size}`);
  for (let n = 0; n < size; n++) {
    const folder = join(cwd, `${n % 50}/${Math.floor(n / 50 / FILES_IN_A_FOLDER)}`);
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, `${n}.txt`), `file ${n}\n`.repeat(20));
  }
  const script =
    'git init -q; git config user.name b; git config user.email b@example.com; git add .; git -c gc.auto=0 commit -qm all; git gc -q';
  await rig.run(['sh', '-ec', `${script}; sleep 1; git status`], { cwd });
  return cwd;
}

/** The command says when it begins and ends, and makes one commit between. */
async function measure(rig, cwd) {
  const times = {};
  const note = (name, ms) => (times[name] ??= []).push(ms);
  for (let turn = 0; turn < TURNS; turn++) {
    note('`git status`', await timed(() => rig.run(['git', 'status'], { cwd })));
    for (const mode of ['live', 'copy']) {
      const id = ['--run-id', `${mode}-${cwd.split('-').at(-1)}-${turn}`];
      const script = `${NOW}; echo x >> 0/0/0.txt; git commit -qam x; ${NOW}`;
      const began = Date.now();
      const { stdout } = await rig.run(
        rig.bin('manager', 'run', ...id, '--upstream=demo', `--workspace=${mode}`, '--', 'sh', '-ec', script),
        { cwd },
      );
      const [started, ended] = stdout.split('\n').map(Number);
      note(`${mode}: start`, started - began);
      note(`${mode}: return`, Date.now() - ended);
      if (mode === 'copy') note('copy: `apply`', await timed(() => rig.run(rig.bin('manager', 'apply', ...id))));
    }
  }
  return times;
}

export async function workspace(rig) {
  const results = [];
  for (const size of SIZES) results.push(await measure(rig, await makeRepository(rig, size)));
  const rows = Object.keys(results[0]).map((name) => {
    const [small, large] = results.map((times) => median(times[name]));
    return [name, round(small), round(large), round(large / small)];
  });
  return [['Step', 'ms at 10,000 files', 'ms at 100,000', 'Ratio'], ...rows];
}
