import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { connect } from 'node:net';
import { join } from 'node:path';
import { execaSync } from 'execa';
import { onTestFinished } from 'vitest';

/** A CA of the test's own, and a server certificate from it for these names and for 127.0.0.1. */
export function makeCertificates(dir, names) {
  const request = (name, ...more) => {
    const key = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-nodes', '-keyout', `${name}.key`];
    execaSync(
      'openssl',
      ['req', '-x509', ...key, '-out', `${name}.pem`, '-days', '2', '-subj', `/CN=test ${name}`, ...more],
      { cwd: dir },
    );
  };
  const altNames = `subjectAltName=IP:127.0.0.1${names.map((name) => `,DNS:${name}`).join('')}`;
  request('ca', '-addext', 'keyUsage=keyCertSign');
  request('server', '-CA', 'ca.pem', '-CAkey', 'ca.key', '-addext', altNames, '-addext', 'basicConstraints=CA:FALSE');
  return {
    caFile: join(dir, 'ca.pem'),
    tls: { key: readFileSync(join(dir, 'server.key')), cert: readFileSync(join(dir, 'server.pem')) },
  };
}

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
