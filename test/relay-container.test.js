// The relay in a container that has settings of its own.
import { existsSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { startOuterProxy } from './support/outer-proxy.js';
import { read, recordsIn, write } from './support/scratch.js';
import { withLimitPastStartUp } from './support/time-limit.js';
import { connectThrough, makeTunnelWorld, requestOn } from './support/tunnel.js';

test.each(['NODE_EXTRA_CA_CERTS', 'npmrc'])(
  'its outer proxy, its NO_PROXY and the CAs of %s are kept',
  async (where) => {
    const { startGateway, relayArgs, tunnel, origin, home } = await makeTunnelWorld();
    const proxy = await startOuterProxy(origin.port);
    const env = { HTTPS_PROXY: proxy.url.replace('//', '//me:p%40ss@'), NO_PROXY: '127.0.0.1,own.test' };
    if (where === 'npmrc') write(join(home, '.npmrc'), `cafile=${origin.caFile}\n`);
    else env[where] = origin.caFile;
    const script = `echo "$NO_PROXY"; for host in api.test a.api.test; do curl -so /dev/null -w '%{http_code}\\n' https://$host/; done
    wget -qO /dev/null https://api.test/`;
    const args = await relayArgs((await startGateway()).url, ['--direct', 'a.api.test']);
    const { stdout, stderr, exitCode } = await tunnel([...args, 'sh', '-c', script], { env });
    expect([exitCode, stdout.split('\n')], stderr).toEqual([0, ['localhost,127.0.0.1,::1,own.test', '200', '401']]);
    expect([proxy.targets, proxy.credentials]).toEqual([['a.api.test:443'], [`Basic ${btoa('me:p@ss')}`]]);
  },
);

test('--direct keeps loopback, and a rule that the configured registry would bypass is warned of', async () => {
  const { startGateway, relayArgs, tunnel, home } = await makeTunnelWorld();
  const { url } = await startGateway();
  write(join(home, '.npmrc'), 'registry=https://api.test/npm/\n');
  expect((await tunnel([...(await relayArgs(url)), 'true'])).stderr).toContain('rule for api.test will not be used');
  expect(await tunnel([...(await relayArgs(url, ['--direct', 'b.test'])), 'printenv', 'NO_PROXY'])).toMatchObject({
    stdout: 'localhost,127.0.0.1,::1,b.test',
    stderr: '',
  });
});

test('a fresh token file is taken up and deleted, and a tunnel whose token has run out is closed', async () => {
  const { startGateway, startRelay, tunnel, tokenPath } = await makeTunnelWorld();
  const gateway = await startGateway();
  const relay = await startRelay(gateway.url);
  const renew = async (ttl) => write(tokenPath, (await tunnel(['token', '--session-id', 's:1', '--ttl', ttl])).stdout);
  const connection = await withLimitPastStartUp(async (ttl) => {
    // The relay leaves a new file alone for a time, since it may be meant for another relay.
    utimesSync(await renew(ttl), 0, 0);
    await expect.poll(() => existsSync(tokenPath)).toBe(false);
    return connectThrough(relay).catch(() => undefined);
  });
  await connection.toArray();
  await expect(connectThrough(relay)).rejects.toThrow('502');
  await renew('1h');
  expect((await requestOn(await connectThrough(relay), '/').end().response).statusCode).toBe(200);
  expect(existsSync(tokenPath)).toBe(false);
  expect(recordsIn(gateway.auditLogPath, 'egress')[0].code, read(gateway.auditLogPath)).toBe('bad_token');
});
