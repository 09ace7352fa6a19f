import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { pathWith, PROJECTS } from '../test/support/projects.js';
import { startRegistry, writeAll } from '../test/support/registry.js';
import { inTurns, round, ROUNDS } from './rig.js';

/** Each sample project, and the command that is timed in it. */
const SUITES = {
  Go: 'go test -count=1 ./...',
  Cargo: 'touch src/lib.rs && cargo test',
  uv: 'uv run pytest',
  pnpm: 'pnpm test',
  Maven: 'mvn -B -o test',
};
/** Landlock makes no network namespace, so the benchmark does. */
const OWN_NETWORK = ['unshare', '--net', 'sh', '-c', 'ip link set lo up && exec "$@"', 'sh'];
const USES_HTTP = 'package sums\n\nimport "net/http"\n\nvar Handler = http.NotFoundHandler()\n';

export async function projects(rig) {
  const registry = await startRegistry(join(rig.dir, 'registry'));
  const rows = [];
  for (const [name, command] of Object.entries(SUITES)) {
    const [home, work] = [join(rig.dir, name), join(rig.dir, name, 'project')];
    mkdirSync(work, { recursive: true });
    const PATH = pathWith(PROJECTS[name].lay({ home, work, url: registry.url }), home, rig.env.PATH);
    if (name === 'Go') writeAll(work, { 'http.go': USES_HTTP });
    const run = (words) => rig.run(words, { cwd: work, env: { HOME: home, PATH } });
    await run(['sh', '-c', PROJECTS[name].install]);

    // The script times itself, which leaves out the sandbox's start.
    writeAll(work, { 'timed.sh': `t=$(date +%s%N); { ${command}; } >&2 && echo $((($(date +%s%N) - t) / 1000))` });
    const under = (sandbox) => rig.bin('manager', 'run', '--upstream', 'demo', '--sandbox', sandbox, '--');
    const landlock = [...OWN_NETWORK, ...under('landlock')];
    const once = ['sh', 'timed.sh'];
    const twice = ['sh', '-c', 'sh timed.sh >/dev/null && sh timed.sh'];
    // Under Landlock the project has a new path, for which its tools have cached nothing until they have run once.
    const ways = [once, [...under('bwrap'), ...once], [...landlock, ...once], [...landlock, ...twice]];
    const [host, ...inside] = await inTurns(ways, async (way) => (await run(way)).stdout / 1000, ROUNDS * 3);
    rows.push([`\`${command}\``, round(host), ...inside.map((time) => round(time / host))]);
  }
  registry.close();
  return [
    ['Warm suite', 'Host in ms', 'bubblewrap / host', 'Landlock, first time / host', 'Landlock, again / host'],
    ...rows,
  ];
}
