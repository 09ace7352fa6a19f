import { join } from 'node:path';
import { AuditLog } from '@llm-proxy/audit';
import { listen } from '@llm-proxy/base';
import { onTestFinished } from 'vitest';
import { SECRET, startOrigin } from '../../../test/support/origin.js';
import { recordsIn, scratch } from '../../../test/support/scratch.js';
import { connectThrough, requestOn } from '../../../test/support/tunnel.js';
import { CertificateAuthority, createSocketListener, Gateway, readRules } from '../src/index.ts';

/** A gateway in this process, with one rule that leads to the origin, and the rules in `more`. */
export async function startGateway(changes = {}, resolver, { more = [] } = {}) {
  const dir = scratch();
  const origin = await startOrigin(dir);
  const [logPath, socketPath] = [join(dir, 'audit.jsonl'), join(dir, 'egress.sock')];
  const authority = await CertificateAuthority.create(1);
  const rule = { ...readRules(origin.rules, { TOKEN: SECRET }).rules[0], ...changes };
  const gateway = new Gateway(
    [rule, ...more],
    authority,
    new AuditLog(logPath, { runId: 'r', attempt: 0 }, { lock: () => true }),
    resolver,
    () => undefined,
  );
  const listener = createSocketListener(gateway);
  await listen(listener, { path: socketPath });
  onTestFinished(() => (listener.close(), gateway.close()));
  const connect = (target) => connectThrough({ socketPath, ca: authority.certificatePem }, target);
  const ask = async (path, options = {}) => {
    const response = await requestOn(await connect(options.target), path, options).end(options.body).response;
    const { statusCode: status, headers } = response;
    return {
      status,
      headers,
      code: headers['x-llm-proxy-error'],
      text: Buffer.concat(await response.toArray()).toString(),
    };
  };
  const sendRaw = async (text) => {
    const socket = await connect();
    socket.write(text);
    return Buffer.concat(await socket.toArray()).toString();
  };
  return {
    dir,
    origin,
    gateway,
    authority,
    logPath,
    connect,
    ask,
    sendRaw,
    records: (type = 'egress') => recordsIn(logPath, type),
  };
}
