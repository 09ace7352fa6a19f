// Reads what the built programs offer, in the form in which test/released/ keeps it.
import { join } from 'node:path';
import { parse } from 'yaml';
import { withRepository } from './git-world.js';
import { SECRET } from './origin.js';
import { read } from './scratch.js';
import { CURL_CHAT, ROOT } from './world.js';

/** Each command's flags, as `--name`, or as `--name VALUE` for one that takes a value. */
export async function flagsOffered(world, words) {
  const [program, ...command] = words;
  const { stdout } = await world.spawn([...world.binOf(program), ...command, '--help']);
  const flags = [...stdout.matchAll(/^ {2}(?:(-\w), )?(--[\w-]+)( <)?/gm)].flatMap(([, short, long, value]) =>
    [short, long].filter(Boolean).map((name) => (value ? `${name} VALUE` : name)),
  );
  const offered = { [words.join(' ')]: flags };
  for (const [, name] of stdout.split('\nCommands:\n')[1]?.matchAll(/^ {2}([a-z]+) \[options\]/gm) ?? [])
    Object.assign(offered, await flagsOffered(world, [...words, name]));
  return offered;
}

/** The path and type of each value, as in `runs[].usage.inputTokens: number`. */
function shapeOf(value, path = '') {
  if (Array.isArray(value)) return [`${path}: array`, ...value.flatMap((item) => shapeOf(item, `${path}[]`))];
  if (value === null || typeof value !== 'object') return [`${path}: ${value === null ? 'null' : typeof value}`];
  return Object.entries(value).flatMap(([key, member]) => shapeOf(member, path ? `${path}.${key}` : key));
}

const shapesOf = (printed) =>
  Object.fromEntries(Object.entries(printed).map(([name, value]) => [name, [...new Set(shapeOf(value))]]));

/** The shape of all JSON that is printed, over one run that calls, is refused, uses egress and crashes once. */
export async function jsonOffered({ cli, start, tunnel, startGateway, origin, log }) {
  const json = async (...args) => JSON.parse((await cli([...args, '--json'])).stdout);
  const flags = ['--egress', origin.rules, '--price', '*=3,15', '--max-cost', '0.1', '--model', 'gpt-*'];
  const printed = { start: await start(flags, { env: { TOKEN: SECRET } }) };
  const script = `${CURL_CHAT}; ${CURL_CHAT.replace('"model"', '"foo":1,"model"')}; curl -s "$OPENAI_BASE_URL/x" https://api.test/`;
  await cli(['exec', '--run-id', 'r1', '--', 'sh', '-c', script]);
  printed.list = await json('list');
  printed.stop = await json('stop', '--run-id', 'r1');
  printed.logs = (await cli(['logs', '--run-id', 'r1', '--json'])).stdout.split('\n').map((line) => JSON.parse(line));
  printed.verify = await json('verify', log());
  printed.report = await json('report', '--run-id', 'r1');
  printed.doctor = await json('doctor', '--upstream', 'demo');

  process.kill((await json('start', '--run-id', 'crashed')).pid, 'SIGKILL');
  while ((await json('list')).some(({ status }) => status === 'running'));
  printed.sweep = await json('sweep');
  printed.token = JSON.parse((await tunnel(['token', '--session-id', 's', '--json'])).stdout);
  printed.gateway = await startGateway();
  delete printed.gateway.child;
  return shapesOf(printed);
}

/** The same, over one run that keeps a transcript, has a tag, and commits in a copy. */
export async function workJsonOffered(world) {
  const { cli, log } = await withRepository(world);
  const json = async (...args) => JSON.parse((await cli([...args, '--json'])).stdout);
  const lines = async (...args) => (await cli([...args, '--json'])).stdout.split('\n').map((line) => JSON.parse(line));
  const flags = ['--workspace=copy', '--transcript', '--tag=team', '--price=*=3,15'];
  const script = `${CURL_CHAT}; touch Makefile; git add .; git commit -qm two; git config user.name x`;
  await cli(['run', '--run-id', 'r1', ...flags, '--', 'sh', '-c', script]);
  return shapesOf({
    'stop, with work': await json('stop', '--run-id', 'r1'),
    'list, with work': await json('list'),
    'logs, with work': await lines('logs', '--run-id', 'r1'),
    'verify, with a transcript': await json('verify', log()),
    'report, by tag': await json('report', '--all', '--by', 'tag'),
    transcript: await lines('transcript', '--run-id', 'r1'),
    'prune, with work': await json('prune', '--older-than', '1ms'),
    apply: await json('apply', '--run-id', 'r1'),
    prune: await json('prune', '--older-than', '1ms'),
  });
}

/** Each key of a config file, with the types that it takes. */
export function configOffered() {
  const { properties } = JSON.parse(read(join(ROOT, 'dist/config.schema.json')));
  const typesOf = (schema) => [schema.type ?? schema.enum ?? [], ...(schema.anyOf ?? []).map(typesOf)].flat();
  return {
    keys: Object.entries(properties).flatMap(([key, schema]) => typesOf(schema).map((type) => `${key}: ${type}`)),
  };
}

export async function namesOffered() {
  const { bin, exports } = JSON.parse(read(join(ROOT, 'package.json')));
  const { inputs, outputs } = parse(read(join(ROOT, 'action.yml')));
  const [library, tunnel] = await Promise.all(['index', 'tunnel'].map((name) => import(join(ROOT, `dist/${name}.js`))));
  const names = { bin, exports, inputs, outputs, library, tunnel };
  return {
    ...Object.fromEntries(Object.entries(names).map(([what, object]) => [what, Object.keys(object)])),
    methods: Object.getOwnPropertyNames(library.LlmProxyManager.prototype),
  };
}
