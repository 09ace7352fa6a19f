import { once } from 'node:events';
import { createRequire } from 'node:module';
import { connect, createServer } from 'node:net';
import { dirname, join } from 'node:path';
import { listen } from '@llm-proxy/base';
import { expect, onTestFinished, test } from 'vitest';
import { AGENTS_PATH } from './support/agents.js';
import { freePort } from './support/machine.js';
import { makeNetwork, serving } from './support/network.js';
import { writeAll } from './support/registry.js';
import { write } from './support/scratch.js';
import { makeWorld, printed } from './support/world.js';

const ECHO = `node -e "require('net').createServer((s) => s.on('error', () => {}).pipe(s)).listen(3000, process.argv[1], () => console.log('ready'))"`;

async function publishing(script) {
  const world = await makeWorld();
  const port = await freePort();
  const { child } = await serving(
    world.sh(script.replaceAll('DIR', world.dir), ['--publish', `${port}:3000`]),
    'ready',
    'stdout',
  );
  const dial = () => {
    const socket = connect(port, '127.0.0.1').on('error', () => {});
    onTestFinished(() => socket.destroy());
    return socket;
  };
  const ask = (text) =>
    dial()
      .end(text)
      .toArray()
      .then(
        (chunks) => chunks.join(''),
        () => '',
      );
  return { ...world, child, port, dial, ask };
}

test('Chromium on the host loads a Vite page, and sees an edit without a reload', async () => {
  const { spawn, bin, cli, work, dir, records } = await makeWorld({
    enter: await makeNetwork(),
    env: { PATH: AGENTS_PATH },
  });
  const vite = dirname(createRequire(import.meta.resolve('vitest')).resolve('vite/package.json'));
  writeAll(work, {
    'index.html': '<p></p><script type="module" src="/main.js"></script>',
    'text.js': 'export default "first"',
    'main.js': `import text from './text.js';
      const page = document.querySelector('p');
      const show = (more) => import.meta.hot.send('shown', page.textContent += '+' + more);
      show(text);
      import.meta.hot.accept('./text.js', (edited) => show(edited.default));`,
    'vite.config.mjs': `export default { plugins: [{ name: 'shown', configureServer: ({ ws }) => { ws.on('shown', (text) => console.log('page: ' + text)); } }] }`,
  });
  const flags = [
    '--run-id',
    'r1',
    '--upstream',
    'demo',
    '--publish',
    '5173',
    '--mount',
    vite.replace(/\/\.pnpm\/.*/, ''),
  ];
  const { child } = await serving(cli(['run', ...flags, '--', 'node', join(vite, 'bin/vite.js')]), 'Local', 'stdout');
  const shown = printed(child, 'page: +first');
  const chromium = [
    'chromium',
    '--headless',
    '--no-sandbox',
    '--disable-gpu',
    '--remote-debugging-port=0',
    `--user-data-dir=${dir}/chromium`,
  ];
  await serving(spawn([...bin.slice(0, -2), ...chromium, 'http://localhost:5173/']), 'DevTools');
  await shown;
  const edited = printed(child, 'page: +first+second');
  write(join(work, 'text.js'), 'export default "second"');
  await edited;
  expect(records('publish_open')[0]).toMatchObject({ port: 5173, hostPort: 5173, connectionId: 1 });
});

test.each(['127.0.0.1', '::1'])(
  'a server on %s is reached, from loopback only, and each connection is recorded',
  async (address) => {
    const { ask, port, records, spawn } = await publishing(`${ECHO} ${address}`);
    expect(await ask('hello')).toBe('hello');
    await expect.poll(() => records('publish')).toMatchObject([{ port: 3000, hostPort: port, bytes: 5, bytesSent: 5 }]);
    expect((await spawn(['ss', '-Hltn', `sport = :${port}`])).stdout.match(/\S+:\d+/g)).toEqual([`127.0.0.1:${port}`]);
  },
);

test('at most 256 connections are open, and the rest are counted', async () => {
  const { dial, ask, records } = await publishing(`${ECHO} 127.0.0.1`);
  for (let n = 0; n < 256; n++) await once(dial(), 'connect');
  expect(await ask('one too many')).toBe('');
  await expect.poll(() => records('refusal')).toMatchObject([{ code: 'publish_busy' }]);
});

test("a link in the socket's place leads to no socket of the host's", async () => {
  const { dir, ask, records } = await publishing(
    'ln -sf DIR/host.sock $LLM_PROXY_PUBLISH_SOCKETS/3000.sock; echo ready; sleep 600',
  );
  const server = createServer((socket) => socket.end('reached'));
  await listen(server, { path: join(dir, 'host.sock') });
  onTestFinished(() => server.close());
  expect(await ask('hello')).toBe('');
  await expect.poll(() => records('publish')).toMatchObject([{ error: expect.stringContaining('was replaced') }]);
});

test.each([
  [() => ['--publish', '8080'], 'where the bridge listens. Move that with --port'],
  [() => ['--publish', '5432', '--forward', '5432'], '--publish and --forward'],
  [() => ['--publish', '0.0.0.0:80:3000'], '127.0.0.1 only'],
  [() => ['--publish', '80'], 'from 1024'],
  [({ port }) => ['--publish', `${port}:3000`], '--publish HOST_PORT:3000'],
])('a port that cannot be published stops the command from starting: %#', async (flagsFor, message) => {
  const { sh, provider } = await makeWorld();
  expect(await sh('echo started', flagsFor(provider))).toMatchObject({
    exitCode: 125,
    stdout: '',
    stderr: expect.stringContaining(message),
  });
});
