import { once } from 'node:events';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { BODIES, call, open, raw, rawPost } from './support/http.js';
import { startNginx } from './support/nginx.js';
import { KEY, read, recordsIn, scratch, write } from './support/scratch.js';
import { makeWorld, ROOT } from './support/world.js';

async function setUp() {
  const dir = scratch();
  const world = await makeWorld();
  const env = {
    RUN_ID: 'r1',
    ATTEMPT: '2',
    SOCKET_PATH: join(dir, 'llm.sock'),
    ACCESS_LOG_PATH: join(dir, 'access.log'),
    LITELLM_HOST: `127.0.0.1:${world.provider.port}`,
  };
  const config = write(join(dir, 'nginx.conf'), 'old', 0o644);
  const render = (more) => world.cli(['render', 'nginx', '--output', config], { env: { ...env, ...more } });
  return {
    ...world,
    env,
    config,
    render,
    socket: env.SOCKET_PATH,
    serve: async (more) => (await render(more), startNginx(dir, config)),
  };
}

test('real nginx serves its routes with the key and the identity, and nothing that the client adds', async () => {
  const { serve, socket, provider, env } = await setUp();
  await serve();
  const headers = {
    authorization: 'evil',
    'x-litellm-customer-id': 'evil',
    'x-litellm-api-key': 'evil',
    'anthropic-beta': 'kept',
  };
  const paths = Object.keys(BODIES).filter((path) => !/v1beta|input_tokens/.test(path));
  for (const path of paths)
    expect((await call(socket, `${path}?model=evil`, BODIES[path], { headers })).status).toBe(200);
  await call(socket, '/chat/completions?beta=true&key=evil', BODIES['/v1/chat/completions'], {
    headers: { ...headers, 'transfer-encoding': 'chunked' },
  });
  expect(provider.calls.map(({ url }) => url)).toEqual([...paths, '/v1/chat/completions?beta=true']);
  for (const seen of provider.calls) {
    expect(seen.headers).toMatchObject({
      authorization: `Bearer ${KEY}`,
      'x-litellm-end-user-id': 'r1/2',
      'x-litellm-customer-id': 'r1/2',
      'anthropic-beta': 'kept',
    });
    expect(seen.rawHeaders.join()).not.toContain('evil');
  }
  await expect
    .poll(() => recordsIn(env.ACCESS_LOG_PATH).map(({ callId }) => callId))
    .toEqual(provider.calls.map((seen) => seen.headers['x-litellm-call-id']));

  for (const path of ['/key/generate', '/v1/messages/../../key/generate', '/v1/messages/x', '/v1/model/info'])
    expect(await raw(socket, rawPost(path, {}))).toContain(' 404 ');
  expect((await call(socket, '/v1/messages')).status).toBe(403);
  expect(provider.calls).toHaveLength(8);
});

test('it does not buffer a stream, and a key with quotes arrives as it is', async () => {
  const { serve, socket, provider } = await setUp();
  await serve({ LITELLM_MASTER_KEY: 'sk-a";\\n{#b' });
  provider.handle = (_call, res) => res.write('data: 1\n\n');
  const response = await open(socket, '/v1/messages', BODIES['/v1/messages']).response;
  expect([String((await once(response, 'data'))[0]), provider.calls[0].headers.authorization]).toEqual([
    'data: 1\n\n',
    'Bearer sk-a";\\n{#b',
  ]);
  response.destroy();
});

test('the file is private however it is written', async () => {
  const { render, config, spawn, bin, env, dir } = await setUp();
  await render();
  await spawn(['sh', '-c', `umask 0; "$@" render nginx > ${dir}/redirected`, 'sh', ...bin], { env });
  expect([config, `${dir}/redirected`].map((path) => statSync(path).mode & 0o777)).toEqual([0o600, 0o600]);
});

test('plain envsubst gives the same file', async () => {
  const { render, config, spawn, env } = await setUp();
  await render();
  expect((await spawn(['envsubst'], { env, input: read(join(ROOT, 'templates/nginx.conf.template')) })).stdout).toBe(
    read(config).trimEnd(),
  );
});

test('a value that nginx would misread is refused, naming its variable', async () => {
  const { render } = await setUp();
  for (const bad of [{ LITELLM_MASTER_KEY: 'sk-$host' }, { SOCKET_PATH: '' }, { LITELLM_HOST: 'https://a' }]) {
    expect(await render(bad)).toMatchObject({ exitCode: 2, stderr: expect.stringContaining(Object.keys(bad)[0]) });
  }
});
