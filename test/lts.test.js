import { join } from 'node:path';
import { expect, test } from 'vitest';
import { BODIES, call } from './support/http.js';
import { freePort } from './support/machine.js';
import { serving } from './support/network.js';
import { SECRET } from './support/origin.js';
import { KEY, write } from './support/scratch.js';
import { makeTunnelWorld } from './support/tunnel.js';
import { CURL_CHAT, LTS_NODE, ROOT } from './support/world.js';

test('on the current long-term Node every program works, and none prints a warning', async () => {
  const world = await makeTunnelWorld({ runtime: LTS_NODE });
  const { sh, cli, spawn, tunnel, origin, provider, dir, log } = world;
  const gateway = await world.startGateway();
  const env = { PROXY_UPSTREAM_BASE: provider.url, PROXY_API_KEY: KEY, PROXY_PORT: String(await freePort()) };
  const minimal = await serving(spawn(world.binOf('llm-proxy-minimal'), { env }), 'Listening');
  const library = `import { LlmProxyManager } from '${ROOT}/dist/index.js'; import '${ROOT}/dist/tunnel.js'; await new LlmProxyManager().run({ command: ['true'] });`;

  const results = [
    await sh(`${CURL_CHAT} -f && curl -fs https://api.test/`, ['--egress', origin.rules], { env: { TOKEN: SECRET } }),
    await cli(['verify', log()]),
    await cli(['report', '--html']),
    await cli(['doctor']),
    await tunnel([...(await world.relayArgs(gateway.url)), 'curl', '-fs', 'https://api.test/']),
    await spawn([LTS_NODE, write(join(dir, 'library.mjs'), library)]),
  ];
  expect(results.map(({ exitCode }) => exitCode)).toEqual(results.map(() => 0));
  expect((await call(Number(env.PROXY_PORT), '/v1/messages', BODIES['/v1/messages'])).status).toBe(200);
  for (const { child } of [gateway, minimal]) results.push(await (child.kill(), child));
  for (const { stderr } of results) expect(stderr).not.toMatch(/\(node:\d+\)/);
});
