import { once } from 'node:events';
import { createServer } from 'node:https';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { makeCertificates } from '../test/support/certificates.js';
import { freePort } from '../test/support/machine.js';
import { BASELINE, inTurns, ROOT, round, ROUNDS } from './rig.js';

const MEBIBYTES = 200;
const TOKEN = 'tok-0123456789abcdef0123456789abcdef';

const through = (proxy, ca) => ['--proxy', proxy, '--cacert', ca];

/** Starts a gateway and its relay from the checkout at `root`. Returns curl's flags for each of the two ways in. */
async function startListeners(rig, root, rules, suffix) {
  const { url, socketPath } = JSON.parse(
    (
      await rig.serve(
        rig.binIn(
          root,
          'tunnel',
          'gateway',
          '--rules',
          rules,
          '--port',
          '0',
          '--socket',
          join(rig.dir, `listener${suffix.length}.sock`),
        ),
      )
    ).said,
  );
  const token = rig.write(
    `token${suffix}`,
    (await rig.run(rig.binIn(root, 'tunnel', 'token', '--session-id', 's'))).stdout,
  );
  const relayFlags = ['--base-url', url, '--session-id', 's', '--token-path', token, '--direct', 'none'];
  const relay = (
    await rig.serve(
      rig.binIn(root, 'tunnel', 'relay', ...relayFlags, '--', 'sh', '-c', 'echo $HTTPS_PROXY; exec sleep 3600'),
    )
  ).said;
  const socatPort = await freePort();
  await rig.serve(
    [
      'socat',
      '-d',
      '-d',
      '-b',
      '131072',
      `TCP4-LISTEN:${socatPort},bind=127.0.0.1,fork,nodelay`,
      `UNIX-CONNECT:${socketPath}`,
    ],
    { stream: 'stderr' },
  );
  // Each way trusts one CA. The relay's bundle holds the machine's too, and reading those takes curl longer than the call.
  const ca = rig.write(`gateway-ca${suffix}.pem`, await (await fetch(`${url}/v1/code/upstreamproxy/ca-cert`)).text());
  return {
    [`socat and the socket listener${suffix}`]: through(`http://127.0.0.1:${socatPort}`, ca),
    [`The relay and the WebSocket listener${suffix}`]: through(relay, ca),
  };
}

export async function tunnel(rig) {
  const { caFile, tls } = makeCertificates(rig.dir, ['localhost']);
  const block = Buffer.from(crypto.getRandomValues(new Uint8Array(2 ** 16)));
  const origin = createServer(tls, (req, res) => {
    res.statusCode = req.headers.authorization === TOKEN ? 200 : 401;
    if (req.url === '/small') res.end('ok');
    else Readable.from(Array(MEBIBYTES * 16).fill(block)).pipe(res.setHeader('content-length', MEBIBYTES * 2 ** 20));
  }).unref();
  await once(origin.listen(0, '127.0.0.1'), 'listening');
  const { port } = origin.address();

  const rules = rig.write(
    'rules.json',
    JSON.stringify({
      hosts: [{ host: 'localhost', port, connectTo: `127.0.0.1:${port}`, caFile, inject: { authorization: TOKEN } }],
    }),
  );
  const mitmPort = await freePort();
  const mitmOptions = [
    `confdir=${rig.dir}/mitm`,
    `ssl_verify_upstream_trusted_ca=${caFile}`,
    'stream_large_bodies=1k',
    `modify_headers=/~q/authorization/${TOKEN}`,
    'flow_detail=0',
  ];
  await rig.serve(
    [
      'mitmdump',
      '--listen-host',
      '127.0.0.1',
      '-p',
      String(mitmPort),
      ...mitmOptions.flatMap((option) => ['--set', option]),
    ],
    { env: { PYTHONUNBUFFERED: '1' } },
  );

  const ways = {
    'Direct TLS': ['--cacert', caFile, '-H', `authorization: ${TOKEN}`],
    ...(await startListeners(rig, ROOT, rules, '')),
    ...(BASELINE && (await startListeners(rig, BASELINE, rules, ', baseline'))),
    mitmproxy: through(`http://127.0.0.1:${mitmPort}`, `${rig.dir}/mitm/mitmproxy-ca-cert.pem`),
  };
  const curl = (path, figure) => async (flags) =>
    Number(
      (
        await rig.run([
          'curl',
          '-fsS',
          '-o',
          '/dev/null',
          '-w',
          `%{${figure}}`,
          ...flags,
          `https://localhost:${port}${path}`,
        ])
      ).stdout,
    );
  const speeds = await inTurns(Object.values(ways), curl('/big', 'speed_download'));
  const firstBytes = await inTurns(Object.values(ways), curl('/small', 'time_starttransfer'), ROUNDS * 20);
  return [
    ['Way', 'MiB a second', 'Of direct', 'First byte in ms', 'Of direct'],
    ...Object.keys(ways).map((name, n) => [
      name,
      round(speeds[n] / 2 ** 20),
      round(speeds[n] / speeds[0]),
      round(firstBytes[n] * 1000),
      round(firstBytes[n] / firstBytes[0]),
    ]),
  ];
}
