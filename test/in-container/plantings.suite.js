import { expect, test } from 'vitest';
import { plantedProgramRuns } from '../support/git-suite.js';
import { PLANTINGS } from '../support/planting.js';
import { makeLandlockWorld } from './world.js';

const { 'a repository in another writable mount': inAnotherMount, ...others } = PLANTINGS;

test('a writable mount that holds a repository is refused', async () => {
  const planting = plantedProgramRuns(await makeLandlockWorld(), inAnotherMount, { isSandboxed: true });
  await expect(planting).rejects.toThrow(/Landlock cannot guard .*other\/.git/);
});

test.each(Object.entries(others))('git on the host does not run %s', async (_name, planting) => {
  expect(await plantedProgramRuns(await makeLandlockWorld(), planting, { isSandboxed: true })).toBe(false);
});
