import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { listen } from '@llm-proxy/base';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { FUZZ, scratch } from '../../../test/support/scratch.js';
import { SERVICE } from '../src/options/service-values.ts';
import { MAX_CONNECTIONS, ServiceListener } from '../src/services/service-listener.ts';
import { addressesOf } from '../src/services/service-guard.ts';

const NAMES = {
  litellm: ['192.0.2.7'],
  alias: ['192.0.2.8', '192.0.2.7'],
  db: ['192.0.2.9'],
  localhost: ['::1'],
  me: ['192.0.2.1'],
};
const network = {
  resolve: async (host) => NAMES[host] ?? (/^[\d:]/.test(host) ? [host] : Promise.reject(new Error('unknown'))),
  ownAddresses: () => ['192.0.2.1'],
};

test.each([
  ['http://litellm:4000', 'alias:4000', false],
  ['http://litellm:4000', '[::ffff:192.0.2.7]:4000', false],
  ['https://litellm', 'alias:443', false],
  ['https://behind-a-proxy', 'behind-a-proxy.:443', false],
  ['http://localhost:4000', 'me:4000', false],
  ['http://localhost:4000', '0.0.0.0:4000', false],
  ['http://me:4000', '127.9.9.9:4000', false],
  ['http://litellm:4000', 'litellm:5432', true],
  ['http://litellm:4000', 'localhost:4000', true],
  ['http://localhost:4000', 'db:4000', true],
  ['https://behind-a-proxy', 'db:443', true],
])('with the upstream %s, may %s be forwarded? %s', async (upstream, target, allowed) => {
  const found = addressesOf(SERVICE.read(`7000:${target}`, {}), new URL(upstream), network);
  if (allowed) expect(await found).toEqual(NAMES[target.split(':')[0]]);
  else await expect(found).rejects.toThrow('own upstream');
});

test('any text is a service with two valid ports, or a usage error', () => {
  const part = fc.oneof(fc.nat(70_000).map(String), fc.stringMatching(/^[a-c[\]:. -]{0,4}$/));
  const property = fc.property(fc.array(part, { maxLength: 4 }), (parts) => {
    try {
      const { port, host, hostPort } = SERVICE.read(parts.join(':'), { name: '--forward' });
      return port >= 1024 && port < 65_536 && hostPort > 0 && hostPort < 65_536 && /^\S+$/.test(host);
    } catch (error) {
      return error.code === 'usage';
    }
  });
  fc.assert(property, FUZZ);
});

async function openListener(serve, append) {
  const records = [];
  const accepted = [];
  const service = createServer({ allowHalfOpen: true }, (socket) => {
    accepted.push(socket.on('error', () => {}));
    serve?.(socket);
  });
  const hostPort = await listen(service, { host: '127.0.0.1', port: 0 });
  const log = { append: append ?? ((entry) => records.push(entry)) };
  const listener = new ServiceListener(
    { port: 7000, host: 'db', hostPort },
    log,
    async () => ['127.0.0.1'],
    () => 1,
  );
  const path = join(scratch(), 'listener');
  await listen(listener.server, { path });
  onTestFinished(() => {
    service.close();
    return listener.close();
  });
  return { listener, records, accepted, dial: () => connect({ path, allowHalfOpen: true }).on('error', () => {}) };
}

test('a service that has finished sending still hears the client', async () => {
  const { dial, accepted } = await openListener((socket) => socket.end('bye'));
  const client = dial();
  await once(client.resume(), 'end');
  client.end('late');
  expect(Buffer.concat(await accepted[0].toArray()).toString()).toBe('late');
});

test('a service is held to the pace of a client that does not read', async () => {
  let written = 0;
  const block = Buffer.alloc(2 ** 16);
  const flood = (socket) => {
    if (written >= 2 ** 27) return socket.end();
    socket.write(block, () => {
      written += block.length;
      flood(socket);
    });
  };
  const client = (await openListener(flood)).dial();
  let received = 0;
  let ahead = 0;
  for await (const chunk of client) {
    received += chunk.length;
    ahead = Math.max(ahead, written - received);
    for (let turn = 0; turn < 20; turn++) await new Promise(setImmediate);
  }
  expect([received, ahead < 2 ** 25]).toEqual([2 ** 27, true]);
});

test('connections are bounded, a cut on one side closes the other, and closing records them all', async () => {
  const { listener, dial, records, accepted } = await openListener();
  const clients = Array.from({ length: MAX_CONNECTIONS }, dial);
  await expect.poll(() => accepted.length).toBe(MAX_CONNECTIONS);
  await once(dial().resume(), 'end');
  accepted[0].resetAndDestroy();
  await Promise.any(clients.map((client) => once(client.resume(), 'end')));
  await listener.close();
  const count = (type) => records.filter((record) => record.type === type).length;
  expect([accepted.length, count('forward_open'), count('forward')]).toEqual(Array(3).fill(MAX_CONNECTIONS));
  expect(records).toContainEqual({ type: 'refusal', status: 503, code: 'forward_busy' });
});

test('a connection that cannot be recorded is not made', async () => {
  const { dial, accepted } = await openListener(undefined, () => {
    throw new Error('disk full');
  });
  await once(dial().resume(), 'end');
  expect(accepted).toEqual([]);
});
