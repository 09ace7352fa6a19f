import { join } from 'node:path';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { read, write } from './support/scratch.js';
import { copySource, CURL_CHAT, makeWorld, ROOT } from './support/world.js';

const SOURCES = {
  'the tarball from pnpm pack': async (source) => {
    await execa({ cwd: source })`pnpm install --frozen-lockfile --ignore-scripts --filter !@llm-proxy/test`;
    await execa({ cwd: source })`pnpm pack --out package.tgz`;
    return join(source, 'package.tgz');
  },
  'a git URL': (source) => `git+file://${source}`,
};

const PROGRAM = `
import { LlmProxyError, LlmProxyManager, type RunResult } from 'llm-proxy-manager';
const manager = new LlmProxyManager();
const result: RunResult = await manager.run({ upstream: 'demo', command: ['echo', 'typed'], stdio: 'capture' });
// @ts-expect-error A command is a list, and the types must say so.
const failure: unknown = await manager.exec({ runId: 'nobody', command: 'ls' }).catch((error) => error);
console.log(result.stdout.trim(), result.summary.sealed, failure instanceof LlmProxyError && failure.code);
`;

test.each(Object.keys(SOURCES))(
  '%s installs with npm, runs the main job, and imports in TypeScript',
  { timeout: 600_000 },
  async (name) => {
    const { dir, spawn, node } = await makeWorld();
    const [source, project] = [join(dir, 'source'), join(dir, 'project')];
    await copySource(source);
    write(join(project, 'package.json'), '{"type":"module"}');
    await execa({ cwd: project })`npm install --no-audit --no-fund ${await SOURCES[name](source)}`;

    const bins = join(project, 'node_modules/.bin');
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
