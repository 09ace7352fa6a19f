import { defineConfig } from 'vitest/config';

/** Set by `pnpm coverage`. */
const { LLM_PROXY_COVERAGE_DIR: coverageDir } = process.env;

export default defineConfig({
  plugins: coverageDir ? [(await import('./scripts/instrument.mjs')).instrumentForCoverage(coverageDir)] : [],
  resolve: { alias: [{ find: /^@llm-proxy\/(\w+)$/, replacement: `${import.meta.dirname}/packages/$1/src/index.ts` }] },
  test: {
    include: ['packages/*/test/**/*.test.js', 'test/*.test.js'],
    // These only catch a hang. No test asserts on speed.
    testTimeout: 120_000,
    hookTimeout: 180_000,
    expect: { poll: { timeout: 30_000, interval: 20 } },
    setupFiles: coverageDir ? ['test/support/save-coverage.js'] : [],
    // One more than the two cores of the smallest machine, since many tests wait.
    maxWorkers: 3,
  },
});
