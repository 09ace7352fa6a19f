import { cpus } from 'node:os';
import { beside } from './beside.js';
import { capped } from './capped.js';
import { growth, memory, soak } from './growth.js';
import { projects } from './projects.js';
import { observed, proxy, streams } from './proxy.js';
import { record } from './record.js';
import { Rig } from './rig.js';
import { large, library, startup } from './startup.js';
import { tunnel } from './tunnel.js';
import { workspace } from './workspace.js';

const PARTS = {
  proxy,
  observed,
  streams,
  capped,
  startup,
  large,
  library,
  memory,
  projects,
  workspace,
  beside,
  tunnel,
  growth,
  record,
  soak,
};
const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
if (!chosen.every((name) => Object.hasOwn(PARTS, name))) {
  console.error(`The parts are: ${Object.keys(PARTS).join(' ')}`);
  process.exit(2);
}

console.log(`${cpus().length} x ${cpus()[0].model}, Node ${process.version}`);
for (const name of chosen) {
  const rig = new Rig();
  try {
    const [head, ...rows] = await PARTS[name](rig);
    console.log(`\n${[head, head.map(() => '---'), ...rows].map((row) => `| ${row.join(' | ')} |`).join('\n')}`);
  } finally {
    await rig.close();
  }
}
