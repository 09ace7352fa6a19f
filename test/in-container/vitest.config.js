// The suites that landlock-container.test.js runs inside a container.
import { defineConfig } from 'vitest/config';
import outer from '../../vitest.config.js';

export default defineConfig({
  resolve: outer.resolve,
  test: { ...outer.test, include: ['test/in-container/*.suite.js'], maxWorkers: 1 },
});
