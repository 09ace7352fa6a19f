import { readdirSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { read, write } from './support/scratch.js';
import { copySource, CURL_CHAT, makeWorld, ROOT } from './support/world.js';

const gitUrl = (source) => `git+file://${source}`;

async function tarball(source) {
  await execa({ cwd: source })`pnpm install --frozen-lockfile --ignore-scripts --filter !@llm-proxy/test`;
  await execa({ cwd: source })`pnpm pack --out package.tgz`;
  return join(source, 'package.tgz');
}

const WAYS = {
  'the tarball from pnpm pack': { make: tarball },
  'a git URL': { make: gitUrl },
  'a git URL, globally,': { make: gitUrl, global: true },
};

const PROGRAM = `
import { LlmProxyError, LlmProxyManager, type RunResult } from 'llm-proxy-manager';
const manager = new LlmProxyManager();
const result: RunResult = await manager.run({ upstream: 'demo', command: ['echo', 'typed'], stdio: 'capture' });
// @ts-expect-error A command is a list, and the types must say so.
const failure: unknown = await manager.exec({ runId: 'nobody', command: 'ls' }).catch((error) => error);
console.log(result.stdout.trim(), result.summary.sealed, failure instanceof LlmProxyError && failure.code);
`;

test.each(Object.keys(WAYS))(
  '%s installs with npm, runs the main job, and imports in TypeScript',
  { timeout: 600_000 },
  async (name) => {
    const { dir, spawn, node } = await makeWorld();
    const [source, project] = [join(dir, 'source'), join(dir, 'project')];
    await copySource(source);
    write(join(project, 'package.json'), '{"type":"module"}');
    const { make, global } = WAYS[name];
    const where = global ? ['--global', '--prefix', dir] : [];
    await execa({ cwd: project })`npm install --no-audit --no-fund ${where} ${await make(source)}`;
    rmSync(source, { recursive: true });
    if (global) symlinkSync(join(dir, 'lib/node_modules'), join(project, 'node_modules'));

    const dist = join(project, 'node_modules/llm-proxy-manager/dist');
    expect(JSON.parse(read(join(dist, 'config.schema.json'))).properties).toHaveProperty('max-cost');
    expect(read(join(dist, 'THIRD-PARTY-NOTICES.txt'))).toContain(read(join(ROOT, 'node_modules/yaml/LICENSE')).trim());
    const bins = global ? join(dir, 'bin') : join(project, 'node_modules/.bin');
    for (const bin of Object.keys(JSON.parse(read(join(ROOT, 'package.json'))).bin)) {
      expect((await spawn([join(bins, bin), '--help'])).stdout).toContain(bin);
    }
    const run = await spawn([join(bins, 'llm-proxy-manager'), 'run', '--', 'sh', '-c', CURL_CHAT]);
    expect(run.stdout, run.stderr).toContain('Hello from');

    write(join(project, 'main.ts'), PROGRAM);
    await execa({
      cwd: project,
    })`${join(ROOT, 'node_modules/.bin/tsc')} --strict --module nodenext --target es2022 main.ts`;
    expect((await spawn([node, join(project, 'main.js')])).stdout).toBe('typed true no_such_run');
  },
);

test('every package whose code is bundled has its notice', () => {
  const bundles = readdirSync(join(ROOT, 'dist')).filter((name) => /\.c?js$/.test(name));
  const marks = bundles.flatMap((name) => [
    ...read(join(ROOT, 'dist', name)).matchAll(/^\s*\/\/ node_modules\/.*node_modules\/((?:@[^/]+\/)?[^/]+)/gm),
  ]);
  const bundled = [...new Set(marks.map(([, name]) => name))];
  const notices = read(join(ROOT, 'dist/THIRD-PARTY-NOTICES.txt'));
  expect(bundled).toContain('http-proxy');
  expect(bundled.filter((name) => !notices.includes(`-\n${name} `))).toEqual([]);
});
