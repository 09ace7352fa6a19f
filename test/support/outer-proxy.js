import { once } from 'node:events';
import { createServer } from 'node:http';
import { connect } from 'node:net';
import { onTestFinished } from 'vitest';

/** An HTTP CONNECT proxy that notes each target, and dials only this loopback port whatever was asked. */
export async function startOuterProxy(port) {
  const proxy = { targets: [], credentials: [], status: 200 };
  const sockets = [];
  const server = createServer().on('connect', (req, client) => {
    proxy.targets.push(req.url);
    proxy.credentials.push(req.headers['proxy-authorization']);
    if (proxy.status !== 200) return client.on('error', () => {}).end(`HTTP/1.1 ${proxy.status} No\r\n\r\n`);
    const onward = connect(port, '127.0.0.1');
    for (const socket of [client, onward]) sockets.push(socket.on('error', () => {}));
    client.write('HTTP/1.1 200 OK\r\n\r\n');
    client.pipe(onward).pipe(client);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  return Object.assign(proxy, { url: `http://127.0.0.1:${server.address().port}` });
}
