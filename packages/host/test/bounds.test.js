import { once } from 'node:events';
import { connect } from 'node:net';
import { expect, test } from 'vitest';
import { BODIES, call, raw, rawPost } from '../../../test/support/http.js';
import { MAX_CONNECTIONS } from '../src/admit/http-server.ts';
import { startBridge } from './bridge.js';

const CHAT = '/v1/chat/completions';
const MIB = 2 ** 20;
const padded = (size) => `{"model":"m","messages":"${'x'.repeat(size - 27)}"}`;
const nested = (depth) => `{"model":"m","messages":${'['.repeat(depth - 1)}${']'.repeat(depth - 1)}}`;
const keepAlive = { connection: 'keep-alive' };

test('a body of 64 MiB passes, and one byte more does not, declared or not', async () => {
  const { socket, provider } = await startBridge();
  expect((await call(socket, CHAT, padded(64 * MIB))).status).toBe(200);
  for (const headers of [keepAlive, { ...keepAlive, 'transfer-encoding': 'chunked' }]) {
    expect(await call(socket, CHAT, padded(64 * MIB + 1), { headers })).toMatchObject({
      status: 413,
      code: 'body_too_large',
    });
  }
  expect(provider.calls).toHaveLength(1);
});

test('nesting of 256 passes, and more does not', async () => {
  const { socket } = await startBridge();
  expect((await call(socket, CHAT, nested(256))).status).toBe(200);
  for (const depth of [257, 1_000_000])
    expect((await call(socket, CHAT, nested(depth))).text).toContain('more than 256 deep');
});

test('a body of countless tiny values is refused', async () => {
  const { socket } = await startBridge();
  expect((await call(socket, CHAT, `{"model":"m","stop":[${'0,'.repeat(1_000_000)}0]}`)).text).toContain(
    'more than 1000000 values',
  );
});

test('bodies held at once are bounded, and the room comes back', async () => {
  const { socket, post } = await startBridge();
  const hogs = Array.from({ length: 4 }, () => connect(socket));
  for (const hog of hogs) hog.write(`POST ${CHAT} HTTP/1.1\r\nContent-Length: ${64 * MIB}\r\n\r\n`);
  await expect.poll(async () => (await post(CHAT)).code).toBe('too_busy');
  for (const hog of hogs) hog.destroy();
  await expect.poll(async () => (await post(CHAT)).status).toBe(200);
});

test('connections are bounded, and the room comes back', async () => {
  const { socket, post } = await startBridge();
  const held = [];
  while (held.length < MAX_CONNECTIONS) await once(held[held.push(connect(socket)) - 1], 'connect');
  await expect(post(CHAT)).rejects.toThrow();
  for (const connection of held) connection.destroy();
  await expect.poll(async () => (await post(CHAT)).status).toBe(200);
});

test('a second request on a connection waits its turn, and a long pipeline is cut', async () => {
  const { socket, provider } = await startBridge();
  const last = rawPost(CHAT, BODIES[CHAT]);
  const kept = last.replace('Connection: close\r\n', '');
  expect((await raw(socket, kept + last)).match(/HTTP\/1.1 200/g)).toHaveLength(2);
  await raw(socket, kept.repeat(500) + last);
  expect(provider.calls.length).toBeLessThan(5);
});

test('a flood of refusals is counted, not written line by line', async () => {
  const { socket, host, records } = await startBridge();
  for (let i = 0; i < 500; i++) await call(socket, '/nowhere');
  await host.drain(0);
  expect(records('refusal')).toHaveLength(101);
  expect(records('refusal').at(-1)).toMatchObject({ code: 'route_not_allowed', count: 400 });
});
