// `pnpm coverage [VITEST_ARGUMENTS]`: runs the tests on a build that counts statements, then prints each package's share
// and every `throw` that no test reached. It needs what scripts/test installs, and root.
import { execFileSync, spawnSync } from 'node:child_process';
import { chmodSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative } from 'node:path';
import { createCounter } from './instrument.mjs';

const ROOT = join(import.meta.dirname, '..');

function reachedIn(folder) {
  const reached = new Set();
  for (const name of readdirSync(folder)) {
    const text = readFileSync(join(folder, name), 'utf8');
    // A process that was killed as it wrote leaves part of a file.
    if (!text.endsWith(']]]')) continue;
    for (const [path, statements] of JSON.parse(text)) for (const id of statements) reached.add(`${path} ${id}`);
  }
  return reached;
}

function statementsOf(path, reached) {
  const source = readFileSync(path, 'utf8');
  const lines = source.split('\n');
  const counter = createCounter();
  counter.instrumentSync(source, path);
  return Object.entries(counter.lastFileCoverage().statementMap).map(([id, { start }]) => ({
    place: `${relative(ROOT, path)}:${start.line}`,
    text: lines[start.line - 1].slice(start.column),
    isReached: reached.has(`${path} ${id}`),
  }));
}

function report(reached) {
  for (const name of readdirSync(join(ROOT, 'packages'))) {
    const folder = join(ROOT, 'packages', name, 'src');
    const files = readdirSync(folder, { recursive: true }).filter((file) => file.endsWith('.ts'));
    const statements = files.flatMap((file) => statementsOf(join(folder, file), reached));
    const missed = statements.filter(({ isReached }) => !isReached);
    console.log(
      `${name}: ${(100 * (1 - missed.length / statements.length)).toFixed(1)}% of ${statements.length} statements`,
    );
    for (const { place, text } of missed.filter(({ text }) => text.startsWith('throw')))
      console.log(`  ${place} ${text}`);
  }
}

const folder = mkdtempSync(join(tmpdir(), 'llm-proxy-coverage-'));
// Processes of other users write there too.
chmodSync(folder, 0o1777);
const counting = { cwd: ROOT, stdio: 'inherit', env: { ...process.env, LLM_PROXY_COVERAGE_DIR: folder } };
try {
  execFileSync(process.execPath, ['scripts/build.mjs'], counting);
  const tests = spawnSync(join(ROOT, 'node_modules/.bin/vitest'), ['run', ...process.argv.slice(2)], counting);
  report(reachedIn(folder));
  process.exitCode = tests.status ?? 1;
} finally {
  rmSync(folder, { recursive: true });
  execFileSync(process.execPath, ['scripts/build.mjs'], { cwd: ROOT, stdio: 'inherit' });
}
