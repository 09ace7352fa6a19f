import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { conformance } from './support/conformance.js';
import { containerSuite } from './support/container-suite.js';
import { IMAGES } from './support/engines.js';
import { read, write } from './support/scratch.js';
import { CURL_CHAT, ROOT, shellLine, USER } from './support/world.js';

const { setUp, using } = containerSuite('docker');

describe('as an ordinary user', () => conformance(() => setUp(USER)));

test('Docker Desktop is said to be unable to share a socket', async () => {
  const { sh, dir, env } = await setUp();
  write(join(dir, 'desktop/docker'), '#!/bin/sh\necho "Docker Desktop [name=seccomp]"', 0o755);
  const result = await sh('true', using(), { env: { PATH: `${dir}/desktop:${env.PATH}` } });
  expect(result).toMatchObject({
    exitCode: 125,
    stderr: expect.stringMatching(/Docker Desktop.*cannot share a Unix socket/),
  });
});

test("the docs' recipe for a sandbox of your own works as written", async () => {
  const { spawn, dir, env, bin, provider, records } = await setUp(USER);
  const root = join(dir, 'image');
  await spawn(['mkdir', '-p', `${root}/bin`, `${root}/usr/bin`]);
  IMAGES.glibc(root, ['socat']);
  await spawn(['sh', '-c', `tar -C ${root} -c . | docker import - my-agent-image`]);
  write(join(dir, 'bin/llm-proxy-manager'), `#!/bin/sh\nexec ${shellLine(bin.slice(-2))} "$@"`, 0o755);
  const recipe = /## Your own sandbox.*?```sh\n(.*?)```/s.exec(read(join(ROOT, 'docs/guides/ci.md')))[1];
  const script = recipe.replace(/claude -p .*/, () => 'sh -c "$CALL"');
  const result = await spawn([...bin.slice(0, -2), 'bash', '-euc', script], {
    env: {
      PATH: `${dir}/bin:${env.PATH}`,
      TMPDIR: dir,
      CALL: CURL_CHAT,
      LLM_PROXY_CONFIG: write(join(dir, 'llm.yaml'), 'price: "*=1,1"'),
    },
  });
  expect(result.stdout, result.stderr).toContain('Hello from');
  expect([provider.calls[0].headers['x-litellm-end-user-id'], records('stop', 'job-42').length]).toEqual([
    'job-42/0',
    1,
  ]);
});
