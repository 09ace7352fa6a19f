import { once } from 'node:events';
import { readdirSync, rmSync } from 'node:fs';
import { Agent, request } from 'node:http';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { build } from 'rolldown';
import { memoryOf } from '../test/support/machine.js';
import { agentBody, SMALL } from './bodies.js';
import { inTurns, ROOT, round, timed } from './rig.js';

const STREAMED = SMALL.replace('{', '{"stream":true,');

async function post({ socketPath }, body, { abort, ...options } = {}) {
  const [response] = await once(
    request({ socketPath, path: '/v1/messages', method: 'POST', ...options }).end(body),
    'response',
  );
  if (response.statusCode !== 200) throw new Error(`The call got ${response.statusCode}.`);
  if (abort) response.destroy();
  else await once(response.resume(), 'end');
}

const streamOf = (events, gapMs = 0) => ({ headers: { 'anthropic-beta': `stream ${events} ${gapMs}` } });

/** The median time of a call to a fresh proxy, and that proxy's peak memory. */
async function onProxy(rig, body, options) {
  const proxy = await rig.startProxy();
  const [ms] = await inTurns([proxy], () => timed(() => post(proxy, body, options)), 3);
  return [ms, memoryOf(proxy.pid, 'VmHWM')];
}

export async function auditPackage(rig) {
  const writer = join(rig.dir, 'audit.mjs');
  await build({
    input: join(ROOT, 'packages/audit/src/index.ts'),
    platform: 'node',
    output: { file: writer },
  });
  return import(writer);
}

async function writeLog(rig, records) {
  const path = join(rig.dir, `${records}.jsonl`);
  const log = new (await auditPackage(rig)).AuditLog(path, { runId: 'big', attempt: 0 }, { lock: () => true });
  const usage = { inputTokens: 12, cacheReadTokens: 11_000, cacheWriteTokens: 0, outputTokens: 9 };
  log.append({ type: 'start', upstream: 'demo', upstreamKind: 'litellm', limits: {}, version: 'bench' });
  for (let n = 2; n < records; n += 2) {
    const callId = crypto.randomUUID();
    log.append({
      type: 'request',
      callId,
      method: 'POST',
      route: '/v1/messages',
      model: `model-${n % 10}`,
      stream: true,
      dropped: [],
    });
    log.append({
      type: 'response',
      callId,
      status: 200,
      outcome: 'completed',
      durationMs: 9,
      firstByteMs: 1,
      usage,
      costUsd: 0.0034,
      costSource: 'litellm',
    });
  }
  log.seal('stopped');
  return path;
}

/** Milliseconds and MiB. */
export async function ofCommand(rig, ...args) {
  const [seconds, kib] = (await rig.run(['/usr/bin/time', '-f', '%e %M', ...rig.bin('manager', ...args)])).stderr
    .split('\n')
    .at(-1)
    .split(' ')
    .map(Number);
  return [seconds * 1000, kib / 1024];
}

/** From the first start to the last reply, and the proxies' memory with shared pages counted once. */
async function manyRuns(rig, count) {
  let proxies;
  const startAndCall = async () => {
    const proxy = await rig.startProxy();
    await post(proxy, SMALL);
    return proxy;
  };
  const ms = await timed(async () => (proxies = await Promise.all(Array.from({ length: count }, startAndCall))));
  return [
    ms,
    proxies.reduce((total, { pid }) => total + memoryOf(pid, 'RssAnon'), memoryOf(proxies[0].pid, 'RssFile')),
  ];
}

export async function growth(rig) {
  await rig.startUpstream();
  const turnBytes = Buffer.byteLength(agentBody(2)) - Buffer.byteLength(agentBody(1));
  const logs = { 1: await writeLog(rig, 100_000), 10: await writeLog(rig, 1_000_000) };
  const jobs = {
    'A body of 5 and of 50 MB': (times) => onProxy(rig, Buffer.from(agentBody(Math.round((times * 5e6) / turnBytes)))),
    'A stream of 10,000 and of 100,000 events': (times) => onProxy(rig, STREAMED, streamOf(times * 10_000)),
    '`verify` of 100,000 and of a million records': (times) => ofCommand(rig, 'verify', logs[times]),
    '`report --html` of the same': (times) => ofCommand(rig, 'report', '--html', logs[times]),
    '10 and 100 runs started at once': (times) => manyRuns(rig, times * 10),
  };
  const rows = [['Job', 'ms', 'ms at ten times', 'Ratio', 'Peak MiB', 'MiB at ten times']];
  for (const [name, job] of Object.entries(jobs)) {
    const [[ms, mib], [moreMs, moreMib]] = [await job(1), await job(10)];
    rows.push([name, ...[ms, moreMs, moreMs / ms, mib, moreMib].map(round)]);
  }
  for (const path of Object.values(logs)) rmSync(path);
  return rows;
}

/** The peak over one call to a fresh proxy, less what the proxy held before it. */
export async function memory(rig) {
  await rig.startUpstream();
  const body = Buffer.from(agentBody(Math.round(50e6 / (agentBody(2).length - agentBody(1).length))));
  const above = await inTurns(
    [[], ['--max-tokens', '17500000']],
    async (flags) => {
      const proxy = await rig.startProxy(...flags);
      const idle = memoryOf(proxy.pid);
      await post(proxy, body);
      return memoryOf(proxy.pid, 'VmHWM') - idle;
    },
    3,
  );
  const cells = above.map((mib) => `${round(mib)} (${round(mib / (body.length / 2 ** 20))} x)`);
  return [
    ['Measure', 'Ours', 'With a budget', 'Target'],
    ['MiB above idle for a 50 MB body', ...cells, 'at most 3 x the body'],
  ];
}

/** One call in ten is a stream that its client hangs up on, and one in ten a stream read whole. */
export async function soak(rig) {
  await rig.startUpstream();
  const proxy = await rig.startProxy('--max-cost', '1000000000');
  const rows = [['Calls', 'Resident MiB', 'Descriptors']];
  for (let done = 0; done < 100_000;) {
    const agent = new Agent({ keepAlive: true });
    const goal = done + 20_000;
    const client = async () => {
      while (done < goal) {
        const kind = done++ % 10;
        await (kind > 1
          ? post(proxy, SMALL, { agent })
          : post(proxy, STREAMED, { agent, abort: kind === 0, ...streamOf(5, kind === 0 ? 50 : 0) }));
      }
    };
    await Promise.all(Array.from({ length: 16 }, client));
    const resident = memoryOf(proxy.pid);
    agent.destroy();
    // Kept-alive connections to the upstream close after four seconds.
    await delay(5000);
    rows.push([done, round(resident), readdirSync(`/proc/${proxy.pid}/fd`).length]);
  }
  return rows;
}
