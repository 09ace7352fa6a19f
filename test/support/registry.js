// A package registry on loopback for npm, Python, Go, Cargo and Maven. Shared with the benchmark, so it needs no vitest.
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { dirname, join } from 'node:path';
import { execaSync } from 'execa';

const FETCHED = join(import.meta.dirname, '../../.cache/registry');

export function writeAll(folder, files) {
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text, { mode: String(text).startsWith('#!') ? 0o755 : 0o644 });
  }
}

/** Fills a folder with one small library for each of npm, Go and Cargo, and with what scripts/toolchains.sh fetched. */
export function publish(folder, url) {
  const run = (...words) => execaSync(words[0], words.slice(1), { cwd: join(folder, 'source') });
  const digest = (name, kind, encoding) =>
    createHash(kind)
      .update(readFileSync(join(folder, name)))
      .digest(encoding);
  const manifest = { name: 'adder', version: '1.0.0' };
  writeAll(join(folder, 'source'), {
    'package/package.json': JSON.stringify(manifest),
    'package/index.js': 'module.exports = (a, b) => a + b;\n',
    'example.com/adder@v1.0.0/go.mod': 'module example.com/adder\n',
    'example.com/adder@v1.0.0/adder.go': 'package adder\n\nfunc Add(a, b int) int { return a + b }\n',
    'adder-1.0.0/Cargo.toml': '[package]\nname = "adder"\nversion = "1.0.0"\nedition = "2021"\n',
    'adder-1.0.0/src/lib.rs': 'pub fn add(a: i32, b: i32) -> i32 { a + b }\n',
  });
  const goFolder = 'go/example.com/adder/@v';
  writeAll(folder, {
    [`${goFolder}/list`]: 'v1.0.0\n',
    [`${goFolder}/v1.0.0.info`]: '{"Version":"v1.0.0"}',
    [`${goFolder}/v1.0.0.mod`]: 'module example.com/adder\n',
  });
  run('tar', 'czf', '../adder.tgz', 'package');
  run('tar', 'czf', '../adder.crate', 'adder-1.0.0');
  run(
    'jar',
    'cfM',
    `../${goFolder}/v1.0.0.zip`,
    ...['go.mod', 'adder.go'].map((name) => `example.com/adder@v1.0.0/${name}`),
  );

  const dist = { tarball: `${url}/adder.tgz`, integrity: `sha512-${digest('adder.tgz', 'sha512', 'base64')}` };
  const crate = { name: 'adder', vers: '1.0.0', deps: [], features: {}, cksum: digest('adder.crate', 'sha256', 'hex') };
  writeAll(folder, {
    'npm/adder': JSON.stringify({
      ...manifest,
      'dist-tags': { latest: '1.0.0' },
      versions: { '1.0.0': { ...manifest, dist } },
    }),
    'cargo/config.json': JSON.stringify({ dl: `${url}/{crate}.crate` }),
    'cargo/ad/de/adder': JSON.stringify(crate),
  });
  for (const wheel of readdirSync(join(FETCHED, 'wheels'))) {
    const project = `python/${wheel.split('-')[0].toLowerCase().replaceAll('_', '-')}`;
    cpSync(join(FETCHED, 'wheels', wheel), join(folder, project, wheel));
    writeAll(folder, { [`${project}/index.html`]: `<a href="${wheel}">${wheel}</a>` });
  }
}

export function serveRegistry(folder, req, res) {
  const path = decodeURIComponent(req.url.split('?')[0]).replace(/\/$/, '/index.html');
  const file = join(path.startsWith('/maven/') ? FETCHED : folder, path);
  if (!existsSync(file) || !statSync(file).isFile()) return res.writeHead(404).end();
  res
    .setHeader('content-type', file.endsWith('.html') ? 'text/html' : 'application/octet-stream')
    .end(readFileSync(file));
}

export async function startRegistry(folder) {
  const server = createServer((req, res) => serveRegistry(folder, req, res));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${server.address().port}`;
  publish(folder, url);
  return { url, close: () => server.close().closeAllConnections() };
}
