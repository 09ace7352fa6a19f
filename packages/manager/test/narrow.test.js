import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FUZZ } from '../../../test/support/scratch.js';
import { narrow } from '../src/doctor/narrow.ts';

const ITEMS = Array.from({ length: 60 }, (_item, n) => n);

test('exactly the needed items are found, and with too few tries, some that pass', async () => {
  const property = fc.asyncProperty(fc.subarray(ITEMS, { maxLength: 3 }), fc.nat(30), async (needed, allowed) => {
    let tries = 0;
    const found = await narrow(ITEMS, async (chosen) =>
      ++tries > allowed ? undefined : needed.every((item) => chosen.includes(item)),
    );
    expect(found).toEqual(tries > allowed ? expect.arrayContaining(needed) : needed);
    expect(tries).toBeLessThanOrEqual(7 * Math.max(1, needed.length));
  });
  await fc.assert(property, FUZZ);
});
