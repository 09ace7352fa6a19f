// Landlock where CI jobs run: the suites of in-container/ run in a Docker container with the default confinement.
import { existsSync, lstatSync, mkdirSync, readlinkSync, realpathSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { execa, execaSync } from 'execa';
import { beforeAll, describe, expect, test } from 'vitest';
import { ENGINES } from './support/engines.js';
import { write } from './support/scratch.js';
import { ROOT, SYSTEM_PATH } from './support/world.js';

const prefixOf = (program) => dirname(dirname(realpathSync(program)));
const SYSTEM_FOLDERS = ['/usr', '/bin', '/sbin', '/lib', '/lib64'].filter(existsSync);
const isLink = (path) => lstatSync(path).isSymbolicLink();

/** The image is all but empty, and the machine's tools are mounted in it. */
function addSkeleton(root) {
  execaSync('rm', ['-r', join(root, 'bin')]);
  for (const link of SYSTEM_FOLDERS.filter(isLink)) symlinkSync(readlinkSync(link), join(root, link));
  write(join(root, 'etc/passwd'), 'root:x:0:0::/root:/bin/sh\nnode:x:1000:1000::/home/node:/bin/sh\n');
  write(join(root, 'etc/group'), 'root:x:0:\nnode:x:1000:\n');
  mkdirSync(join(root, 'var/tmp'), { recursive: true });
}

function toolsOfMachine() {
  const goRoot = execaSync('go', ['env', 'GOROOT']).stdout;
  const pythons = ['aider', 'litellm'].map((name) => prefixOf(join(ROOT, '.cache', name, 'bin/python')));
  const java = execaSync('sh', ['-c', 'ls -d /etc/java* || true']).stdout.split('\n');
  const settings = ['/etc/alternatives', '/etc/ssl', '/etc/ld.so.cache', ...java].filter(existsSync);
  const programs = [goRoot, prefixOf(process.execPath), ...pythons].filter((path) => !path.startsWith('/usr'));
  const checkout = [ROOT, realpathSync(join(ROOT, '.cache'))];
  const folders = [...SYSTEM_FOLDERS.filter((path) => !isLink(path)), ...settings, ...programs, ...checkout];
  return { folders: [...new Set(folders)], path: `${goRoot}/bin:${dirname(process.execPath)}:${SYSTEM_PATH}` };
}

let docker;
beforeAll(async () => {
  docker = await ENGINES.docker();
  await docker.importImage('job', addSkeleton);
  return docker.stop;
});

const AS_ROOT = ['root', []];
const AS_USER = ['uid 1000 with no capabilities', ['--user', '1000:1000', '--cap-drop', 'ALL']];

describe.each([
  ['conformance', [AS_ROOT, AS_USER]],
  ['plantings', [AS_ROOT, AS_USER]],
  ['agents', [AS_ROOT, AS_USER]],
  ['projects', [AS_USER]],
  ['pipelines', [AS_ROOT, AS_USER]],
])('the %s suite', (suite, users) => {
  test.each(users)('passes as %s', { timeout: 900_000 }, async (_name, userFlags) => {
    const { folders, path } = toolsOfMachine();
    const mounts = folders.flatMap((folder) => ['--volume', `${folder}:${folder}:ro`]);
    const place = [
      '--network',
      'none',
      '--workdir',
      ROOT,
      '--env',
      `PATH=${path}`,
      '--env',
      'HOME=/tmp',
      '-e',
      'NO_COLOR=1',
    ];
    const config = ['--no-cache', '--configLoader', 'runner', '--config', 'test/in-container/vitest.config.js'];
    const vitest = ['node_modules/.bin/vitest', 'run', '--root', ROOT, ...config, `${suite}.suite`];
    const words = ['run', '--rm', ...userFlags, ...mounts, ...place, 'localhost/job', ...vitest];
    const { exitCode, all } = await execa('docker', words, { env: docker.env, all: true, reject: false });
    expect(exitCode, all).toBe(0);
    expect(all).toMatch(/Tests +(\d+) passed \(\1\)/);
  });
});
