import { createServer } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { join } from 'node:path';
import { listen } from '@llm-proxy/base';
import { execa } from 'execa';
import { expect, onTestFinished, test } from 'vitest';
import { makeCertificates } from './support/certificates.js';
import { BODIES, call, GEMINI } from './support/http.js';
import { freePort } from './support/machine.js';
import { startOuterProxy } from './support/outer-proxy.js';
import { KEY } from './support/scratch.js';
import { CURL_CHAT, makeWorld, ROOT } from './support/world.js';

const [TRACE, PARENT] = ['0af7651916cd43dd8448eb211c80319c', 'b7ad6b7169203331'];
const hex = (base64) => Buffer.from(base64, 'base64').toString('hex');
const valuesOf = (attributes) =>
  Object.fromEntries(
    attributes.map(({ key, value }) => [key, 'intValue' in value ? Number(value.intValue) : Object.values(value)[0]]),
  );

async function startCollector({ answers = true, reply, tls } = {}) {
  const posts = [];
  const server = (tls ? createTlsServer(tls) : createServer()).on('request', async (req, res) => {
    posts.push({ url: req.url, headers: req.headers, body: Buffer.concat(await req.toArray()) });
    if (answers) res.end(reply);
  });
  const url = `http://127.0.0.1:${await listen(server, { host: '127.0.0.1', port: 0 })}`;
  onTestFinished(() => void server.close().closeAllConnections());
  const spans = async () => {
    const input = posts.map(({ headers, body }) => `${headers['content-type']} ${body.toString('base64')}\n`).join('');
    const { stdout } = await execa(join(ROOT, '.cache/validators/bin/python'), [join(ROOT, 'test/otel/decode.py')], {
      input,
    });
    return stdout.split('\n').flatMap((line) =>
      JSON.parse(line).resourceSpans.flatMap(({ resource, scopeSpans }) =>
        scopeSpans[0].spans.map((span) => ({
          ...span,
          ...valuesOf(resource.attributes),
          ...valuesOf(span.attributes),
        })),
      ),
    );
  };
  return { url, posts, spans };
}

test.each([
  ['http/protobuf', 'application/x-protobuf'],
  ['http/json', 'application/json'],
])("over %s, the spans join the job's trace, and their tokens equal the log's", async (protocol, type) => {
  const { start, stop, records, provider, cli } = await makeWorld();
  const collector = await startCollector();
  const env = {
    OTEL_EXPORTER_OTLP_ENDPOINT: collector.url,
    OTEL_EXPORTER_OTLP_PROTOCOL: protocol,
    OTEL_EXPORTER_OTLP_HEADERS: 'x-team=a',
    OTEL_SERVICE_NAME: 'nightly',
    TRACEPARENT: `00-${TRACE}-${PARENT}-01`,
  };
  const { socketPath } = await start(['--otel', '--price', '*=3,15'], { env });
  for (const path of ['/v1/messages', '/v1/responses', GEMINI, '/v1/embeddings'])
    await call(socketPath, path, BODIES[path]);
  provider.handle = (_call, res) => res.writeHead(500).end('{}');
  await cli(['exec', '--run-id', 'r1', '--', 'sh', '-c', `${CURL_CHAT}; exit 4`]);
  const summary = await stop();

  const spans = await collector.spans();
  const run = spans.pop();
  expect(collector.posts[0]).toMatchObject({ url: '/v1/traces', headers: { 'content-type': type, 'x-team': 'a' } });
  expect([hex(run.traceId), hex(run.parentSpanId)]).toEqual([TRACE, PARENT]);
  expect(run).toMatchObject({
    name: 'invoke_agent sh',
    'service.name': 'nightly',
    'process.exit.code': 4,
    'error.type': '4',
    status: { code: 'STATUS_CODE_ERROR' },
    'llm_proxy.cost_usd': summary.costUsd,
  });
  expect(spans.map(({ name }) => name)).toEqual([
    'chat claude-test',
    'chat gpt-test',
    'generate_content gemini-test',
    'embeddings embed-test',
    'chat gpt-test',
  ]);
  records('response')
    .slice(0, 4)
    .forEach(({ callId, usage, costUsd }, at) => {
      expect(spans[at]).toMatchObject({
        kind: 'SPAN_KIND_CLIENT',
        parentSpanId: run.spanId,
        'llm_proxy.call_id': callId,
        'llm_proxy.run_id': 'r1',
        'llm_proxy.cost_usd': costUsd,
        'gen_ai.usage.input_tokens': usage.inputTokens + usage.cacheReadTokens + usage.cacheWriteTokens,
        'gen_ai.usage.output_tokens': usage.outputTokens,
      });
      const cached = ['read', 'write'].map((way) => spans[at][`gen_ai.usage.cache_${way}.input_tokens`] ?? null);
      expect(cached).toEqual([usage.cacheReadTokens, usage.cacheWriteTokens]);
    });
  expect(spans[4]).toMatchObject({ 'error.type': 'upstream_failed', status: { code: 'STATUS_CODE_ERROR' } });
  expect(Buffer.concat(collector.posts.map(({ body }) => body)).toString()).not.toMatch(
    new RegExp(`hello|${KEY}`, 'i'),
  );
  expect(summary.faults).toBeUndefined();
});

test.each(['silent', 'dead'])('a %s collector stops no call, and is named in the summary', async (state) => {
  const { sh, cli, log } = await makeWorld();
  const url =
    state === 'dead' ? `http://127.0.0.1:${await freePort()}` : (await startCollector({ answers: false })).url;
  // Were the export waited for, this timeout would outlast the test.
  const env = { OTEL_EXPORTER_OTLP_ENDPOINT: url, OTEL_EXPORTER_OTLP_TIMEOUT: '900000', OTEL_BSP_SCHEDULE_DELAY: '1' };
  const { stdout, stderr, exitCode } = await sh(`${CURL_CHAT}; ${CURL_CHAT}`, ['--otel'], { env });
  expect([exitCode, stdout.match(/Hello/g).length]).toEqual([0, 2]);
  expect(stderr).toContain('Some spans were not exported');
  expect((await cli(['verify', log()])).exitCode).toBe(0);
});

test('the standard variables choose the sampler and turn it off, and gRPC is refused', async () => {
  const { cli } = await makeWorld();
  const { url, posts } = await startCollector();
  const run = (env) => cli(['run', '--otel', '--', 'true'], { env: { OTEL_EXPORTER_OTLP_ENDPOINT: url, ...env } });
  for (const env of [
    { OTEL_SDK_DISABLED: 'true' },
    { OTEL_TRACES_EXPORTER: 'NONE' },
    { OTEL_TRACES_SAMPLER: 'always_off' },
  ])
    expect((await run(env)).exitCode).toBe(0);
  expect(posts).toEqual([]);
  expect((await run({ OTEL_EXPORTER_OTLP_PROTOCOL: 'grpc' })).stderr).toContain('http/protobuf or http/json');
});

test.each([
  ['http/json', '{"partialSuccess":{"rejectedSpans":"2","errorMessage":"old"}}'],
  ['HTTP/Protobuf', Buffer.from([0x0a, 7, 0x08, 2, 0x12, 3, ...Buffer.from('old')])],
])('spans that the collector rejects over %s are named in the summary', async (protocol, reply) => {
  const { sh } = await makeWorld();
  const { url } = await startCollector({ reply });
  const env = { OTEL_EXPORTER_OTLP_ENDPOINT: url, OTEL_EXPORTER_OTLP_PROTOCOL: protocol };
  expect((await sh(CURL_CHAT, ['--otel'], { env })).stderr).toContain('the collector rejected 2 (old)');
});

test("spans go through HTTPS_PROXY, and trust the collector's own CA there", async () => {
  const { sh, dir } = await makeWorld();
  const { caFile, tls } = makeCertificates(dir, ['collector.test']);
  const collector = await startCollector({ tls });
  const proxy = await startOuterProxy(new URL(collector.url).port);
  const env = {
    HTTPS_PROXY: proxy.url,
    OTEL_EXPORTER_OTLP_ENDPOINT: 'https://collector.test:4318',
    OTEL_EXPORTER_OTLP_CERTIFICATE: caFile,
  };
  expect((await sh(CURL_CHAT, ['--otel'], { env })).stderr).not.toContain('not exported');
  expect([proxy.targets, (await collector.spans()).length]).toEqual([['collector.test:4318'], 2]);
});
