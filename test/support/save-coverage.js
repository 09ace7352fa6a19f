// Under `pnpm coverage`. vitest ends its workers with no exit event.
import { afterAll } from 'vitest';

afterAll(() => globalThis.saveCoverage?.());
