import { expect, test } from 'vitest';
import { ownTurn } from '../src/own-turn.ts';

test('callers resume in order, and other work runs between any two', async () => {
  const events = [];
  const step = async (name) => {
    await ownTurn();
    events.push(name);
    await new Promise((resolve) => setImmediate(() => resolve(events.push('other'))));
  };
  await Promise.all(['a', 'b', 'c'].map(step));
  expect(events).toEqual(['a', 'other', 'b', 'other', 'c', 'other']);
});
