import { statSync } from 'node:fs';
import { join } from 'node:path';
import { call } from '../test/support/http.js';
import { rowFor, startSpendRows } from '../test/support/spend-rows.js';
import { agentBody } from './bodies.js';
import { auditPackage, ofCommand } from './growth.js';
import { round } from './rig.js';

/** A real row's metadata is about this long. */
const PADDING = 'x'.repeat(10_000);

async function reconciling(rig, calls) {
  const database = await startSpendRows(rig.env.LITELLM_MASTER_KEY);
  const path = join(rig.dir, `${calls}.jsonl`);
  const log = new (await auditPackage(rig)).AuditLog(path, { runId: 'big', attempt: 0 }, { lock: () => true });
  const usage = { inputTokens: 12, cacheReadTokens: 0, cacheWriteTokens: 0, outputTokens: 9 };
  log.append({ type: 'start', upstream: database.address, upstreamKind: 'litellm', limits: {}, version: 'bench' });
  const began = Date.now() - calls * 100;
  for (let number = 0; number < calls; number++) {
    const callId = crypto.randomUUID();
    const hash = log.append({
      type: 'request',
      callId,
      method: 'POST',
      route: '/v1/messages',
      model: 'm',
      dropped: [],
    });
    log.append({ type: 'response', callId, outcome: 'completed', usage, costUsd: 0.0034, costSource: 'litellm' });
    const headers = {
      'x-litellm-call-id': callId,
      'x-litellm-customer-id': 'big/0',
      'x-litellm-spend-logs-metadata': JSON.stringify({ run_id: 'big', attempt: 0, audit_hash: hash }),
    };
    const row = rowFor({ path: '/v1/messages', headers }, { spend: 0.0034, time: began + number * 100 });
    database.rows.push({ ...row, padding: PADDING });
  }
  log.seal('stopped');
  const [ms, mib] = await ofCommand(rig, 'reconcile', path, '--upstream', database.address).finally(database.close);
  return [`\`reconcile\`, ${calls} calls`, round(ms / 1000), round(mib)];
}

/** A conversation that gains 1 KB with each call. */
async function reading(rig, calls) {
  const { socketPath, auditLogPath } = await rig.startProxy('--transcript');
  const body = JSON.parse(agentBody());
  for (let number = 0; number < calls; number++) {
    body.messages.push({ role: 'assistant', content: `step ${number}` });
    body.messages.push({ role: 'user', content: `result ${number} ${'x'.repeat(1000)}` });
    await call(socketPath, '/v1/messages', body);
  }
  const fileMib = round(statSync(`${auditLogPath}.transcript`).size / 2 ** 20);
  const [ms, mib] = await ofCommand(rig, 'transcript', auditLogPath);
  return [`\`transcript\`, ${calls} calls in a file of ${fileMib} MiB`, round(ms / 1000), round(mib)];
}

export async function record(rig) {
  await rig.startUpstream();
  return [
    ['Measure', 'Seconds', 'Peak MiB'],
    await reconciling(rig, 10_000),
    await reconciling(rig, 100_000),
    await reading(rig, 100),
    await reading(rig, 1000),
  ];
}
