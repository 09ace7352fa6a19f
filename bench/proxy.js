import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { agentBody, SMALL } from './bodies.js';
import { BASELINE, inTurns, ROOT, round } from './rig.js';

const SECONDS = 2;
/** That makes 500 KB of messages. */
const LONG_TURNS = 92;
const LIMITS = [
  '--max-cost',
  '1000000000',
  '--max-tokens',
  '1000000000000000',
  '--max-requests',
  '1000000000',
  '--model',
  'bench',
];

async function contenders(rig) {
  await rig.startUpstream();
  return [await rig.startNginx(), await rig.startProxy(), await rig.startProxy(...LIMITS)];
}

async function wrk(rig, target, body, connections, moreLua = '') {
  const script = rig.write(
    'wrk.lua',
    `wrk.method = "POST"
    wrk.headers["content-type"] = "application/json"
    wrk.body = io.open("${rig.write('body.json', body)}"):read("*a")
    ${moreLua}
    function done(all, latency)
      local e = all.errors
      print(latency:percentile(50), all.requests / all.duration * 1e6, e.connect + e.read + e.write + e.status + e.timeout)
    end`,
  );
  const output = await rig.behindShim(target, [
    'wrk',
    '-t1',
    `-c${connections}`,
    `-d${SECONDS}s`,
    '-s',
    script,
    'http://127.0.0.1:8080/v1/messages',
  ]);
  const [medianUs, perSecond, errors] = output.split('\n').at(-1).split('\t').map(Number);
  if (errors !== 0) throw new Error(`wrk saw errors:\n${output}`);
  return { medianUs, perSecond };
}

export async function proxy(rig) {
  const targets = [...(await contenders(rig)), { socketPath: join(rig.dir, 'bare.sock') }];
  await rig.serve([
    process.execPath,
    join(ROOT, 'bench/bare-proxy.js'),
    targets.at(-1).socketPath,
    rig.env.LITELLM_HOST,
  ]);
  if (BASELINE) targets.push(await rig.startProxyIn(BASELINE));
  const rows = [['Measure', 'nginx', 'Ours', 'With limits set', 'Bare http-proxy', ...(BASELINE ? ['Baseline'] : [])]];
  const sizeOf = (body) => `${Math.round(Buffer.byteLength(body) / 1000)} KB`;
  for (const [name, body, connections, field] of [
    ['Median round trip in µs, small request', SMALL, 1, 'medianUs'],
    [`The same, a first call of ${sizeOf(agentBody())}`, agentBody(), 1, 'medianUs'],
    [`The same, a long conversation of ${sizeOf(agentBody(LONG_TURNS))}`, agentBody(LONG_TURNS), 1, 'medianUs'],
    ['Requests a second, small, 32 connections', SMALL, 32, 'perSecond'],
  ]) {
    const [nginx, ...ours] = await inTurns(targets, async (each) => (await wrk(rig, each, body, connections))[field]);
    rows.push([name, round(nginx), ...ours.map((value) => `${round(value)} (${round(value / nginx)} x)`)]);
  }
  return rows;
}

export async function streams(rig) {
  const client = [process.execPath, join(ROOT, 'bench/stream-client.js')];
  const values = await inTurns(await contenders(rig), async (target) => Number(await rig.behindShim(target, client)));
  return [
    ['Measure', 'nginx', 'Ours', 'With limits set', 'Target'],
    ['Delay of an event in ms, 100 streams, p99', ...values.map(round), 'within 1 ms of nginx'],
  ];
}

/** The collector takes each export, and tells a GET how many it had. */
const COLLECTOR = `let taken = 0;
  require('http').createServer((req, res) => req.resume().on('end', () => res.end(req.method === 'GET' ? String(taken) : void taken++)))
  .listen(0, '127.0.0.1', function () { console.log(this.address().port); })`;

/** A repeated message is not stored again, so each call gets one of its own. */
const NEW_MESSAGE_EACH_CALL = `local at, calls = wrk.body:find("failing", 1, true), os.time() * 1e5
    function request()
      calls = calls + 1
      return wrk.format(nil, nil, nil, wrk.body:sub(1, at - 1) .. ("%.0f"):format(calls) .. wrk.body:sub(at))
    end`;

export async function observed(rig) {
  await rig.startUpstream();
  const collector = `http://127.0.0.1:${(await rig.serve([process.execPath, '-e', COLLECTOR])).said}`;
  rig.env.OTEL_EXPORTER_OTLP_ENDPOINT = collector;
  const targets = [await rig.startProxy(), await rig.startProxy('--transcript', '--otel')];
  const [plain, both] = await inTurns(
    targets,
    async (each) => (await wrk(rig, each, agentBody(), 1, NEW_MESSAGE_EACH_CALL)).medianUs,
  );
  const { auditLogPath } = targets[1];
  const calls = readFileSync(auditLogPath, 'utf8').match(/"type":"request"/g).length;
  const { size } = statSync(`${auditLogPath}.transcript`);
  if (size < calls * 2000) throw new Error(`The transcript has only ${size} bytes for ${calls} calls.`);
  if ((await (await fetch(collector)).text()) === '0') throw new Error('No span reached the collector.');
  return [
    ['Measure', 'Without', 'With `--transcript` and `--otel`', 'Target'],
    [
      'Median round trip in µs, 48 KB request',
      round(plain),
      `${round(both)} (${round(both / plain)} x)`,
      'at most 1.5 x',
    ],
  ];
}
