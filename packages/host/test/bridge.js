import { join } from 'node:path';
import { AuditLog } from '@llm-proxy/audit';
import { listen } from '@llm-proxy/base';
import { expect, onTestFinished } from 'vitest';
import { BODIES, call, open } from '../../../test/support/http.js';
import { startProvider } from '../../../test/support/provider.js';
import { KEY, recordsIn, scratch } from '../../../test/support/scratch.js';
import { History, Host, upstreamAgent } from '../src/index.ts';
import { Transcriber } from '../src/transcript/transcriber.ts';

/** A proxy in this process, on a real socket, with a real log, in front of the fake provider. */
export async function startBridge({ upstream, allow, transcript, ...settings } = {}) {
  const provider = await startProvider();
  const dir = scratch();
  const [socket, logPath] = [join(dir, 'llm.sock'), join(dir, 'audit.jsonl')];
  const run = { runId: 'run_1', attempt: 2 };
  const log = new AuditLog(logPath, run, { lock: () => true });
  log.append({
    type: 'start',
    upstream: provider.url,
    upstreamKind: 'litellm',
    limits: {},
    version: 'test',
    transcript: transcript && 2,
  });
  const full = {
    ...run,
    key: KEY,
    upstream: {
      kind: 'litellm',
      url: provider.url,
      silenceMs: 900_000,
      ...(typeof upstream === 'function' ? upstream(provider) : upstream),
    },
    allow: { fields: [], headers: [], hostedTools: [], remoteMedia: false, ...allow },
    limits: {},
    prices: [],
    ...settings,
  };
  const host = new Host(full, log, new History(full.limits), await upstreamAgent(new URL(full.upstream.url)));
  if (transcript) {
    const transcriber = new Transcriber(`${logPath}.transcript`, log, { end: 0, crashed: false }, () => [KEY]);
    transcriber.open();
    host.recordCall = (callId, request) => transcriber.record(callId, request);
  }
  await listen(host.server, { path: socket });
  onTestFinished(async () => {
    await host.drain(0);
    await provider.close();
  });
  const body = (path, extra) => ({ ...BODIES[path], ...extra });
  return {
    ...{ provider, host, socket, logPath },
    post: (path, extra, options) => call(socket, path, body(path, extra), options),
    open: (path, extra, options) => open(socket, path, body(path, extra), options),
    records: (type) => recordsIn(logPath, type),
    /** The response records, once there are this many. */
    responses: async (count = 1) => {
      await expect.poll(() => recordsIn(logPath, 'response')).toHaveLength(count);
      return recordsIn(logPath, 'response');
    },
    outcomes: () => recordsIn(logPath, 'response').map(({ outcome }) => outcome),
  };
}

/** Makes the provider begin a stream and hand it to the test. */
export function holdStream(provider, first = 'data: {}\n\n') {
  return new Promise((resolve) => {
    provider.handle = (call, res) => {
      res.writeHead(200, { 'content-type': 'text/event-stream' }).write(first);
      resolve({ call, res });
    };
  });
}
