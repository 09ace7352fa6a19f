import { setImmediate as nextTurn } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { expect, test } from 'vitest';
import { words64 } from '../src/kinds/landlock/kernel.ts';

test('a buffer that a struct points to is not freed while the struct lives', async () => {
  setFlagsFromString('--expose-gc');
  const pointAt = (buffer) => ({ struct: words64(buffer), target: new WeakRef(buffer) });
  const { struct, target } = pointAt(Buffer.alloc(1));
  await nextTurn();
  runInNewContext('gc')();
  expect([target.deref()?.length, struct.length]).toEqual([1, 8]);
});
