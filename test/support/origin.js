import { spawn } from 'node:child_process';
import { createHash, randomBytes } from 'node:crypto';
import { mkdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:https';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { setTimeout as delay } from 'node:timers/promises';
import { listen } from '@llm-proxy/base';
import { execaSync } from 'execa';
import { onTestFinished } from 'vitest';
import { write } from './scratch.js';
import { makeCertificates } from './certificates.js';

export const SECRET = 'tok-5d41402abc4b2a76b9719d911017c592';

/** Reads slower than loopback sends, and gives the hash of what it read. */
export async function hashSlowly(stream) {
  const hash = createHash('sha256');
  let sincePause = Infinity;
  for await (const chunk of stream) {
    hash.update(chunk);
    if ((sincePause += chunk.length) < 2 ** 20) continue;
    await delay(sincePause === Infinity ? 3000 : 15);
    sincePause = 0;
  }
  return hash.digest('hex');
}

/** Random mebibytes, with their hash once they have been read. */
export function randomStream(mebibytes) {
  const hash = createHash('sha256');
  function* blocks() {
    for (let i = 0; i < mebibytes * 16; i++) {
      const block = randomBytes(2 ** 16);
      hash.update(block);
      yield block;
    }
  }
  return Object.assign(Readable.from(blocks()), { digest: () => hash.digest('hex') });
}

/** An HTTPS server on loopback that stands for api.test and its subdomains, and a rules file that leads to it. */
export async function startOrigin(dir) {
  const folder = join(dir, 'origin');
  mkdirSync(folder);
  const { caFile, tls } = makeCertificates(folder, ['api.test', '*.api.test']);
  const origin = { requests: [], connections: 0, handle: undefined, folder, caFile };
  origin.server = createServer({ ...tls, requestTimeout: 0 }, (req, res) => {
    origin.requests.push({ method: req.method, url: req.url, headers: req.headers });
    if (origin.handle) origin.handle(req, res);
    else if (req.headers.authorization !== `Bearer ${SECRET}`) res.writeHead(401).end();
    else if (req.url.startsWith('/repo.git/')) serveGit(req, res, folder);
    else if (req.url.startsWith('/npm/')) serveNpm(req, res, folder);
    else
      req.resume().on('end', () => res.setHeader('x-echo', req.headers.authorization).end(JSON.stringify(req.headers)));
  });
  origin.server.on('connection', () => origin.connections++);
  origin.port = await listen(origin.server, { host: '127.0.0.1', port: 0 });
  onTestFinished(() => origin.server.close().closeAllConnections());
  origin.rules = write(
    join(folder, 'rules.yaml'),
    `hosts:\n  - host: api.test\n    connectTo: 127.0.0.1:${origin.port}\n    caFile: ca.pem\n    inject:\n      Authorization: Bearer \${TOKEN}\n`,
  );
  return origin;
}

function serveGit(req, res, folder) {
  const [path, query = ''] = req.url.split('?');
  const env = {
    PATH: process.env.PATH,
    GIT_PROJECT_ROOT: folder,
    GIT_HTTP_EXPORT_ALL: '1',
    REMOTE_USER: 'test',
    PATH_INFO: path,
    QUERY_STRING: query,
  };
  const request = {
    REQUEST_METHOD: req.method,
    CONTENT_TYPE: req.headers['content-type'],
    HTTP_CONTENT_ENCODING: req.headers['content-encoding'],
  };
  const backend = spawn('git', ['http-backend'], { env: { ...env, ...request } });
  pipeline(req, backend.stdin).catch(() => {});
  backend.stdout.toArray().then((chunks) => {
    const output = Buffer.concat(chunks);
    const blank = output.indexOf('\r\n\r\n');
    res
      .setHeader('content-type', /Content-Type: (\S+)/.exec(output.toString('latin1', 0, blank))[1])
      .end(output.subarray(blank + 4));
  });
}

function serveNpm(req, res, folder) {
  const manifest = { name: '@team/private', version: '1.0.0' };
  if (!req.url.endsWith('.tgz')) {
    const versions = { '1.0.0': { ...manifest, dist: { tarball: 'https://api.test/npm/private.tgz' } } };
    return res
      .setHeader('content-type', 'application/json')
      .end(JSON.stringify({ ...manifest, 'dist-tags': { latest: '1.0.0' }, versions }));
  }
  write(join(folder, 'package/package.json'), JSON.stringify(manifest));
  execaSync('tar', ['czf', 'private.tgz', 'package'], { cwd: folder });
  res.end(readFileSync(join(folder, 'private.tgz')));
}
