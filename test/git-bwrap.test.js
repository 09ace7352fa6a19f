import { describe } from 'vitest';
import { besideSuite } from './support/beside-suite.js';
import { gitSuite, unsandboxedPlantingSuite } from './support/git-suite.js';
import { makeWorld, USER } from './support/world.js';

describe.each([
  ['root', undefined],
  ['an ordinary user', USER],
])('as %s', (_name, uid) => {
  unsandboxedPlantingSuite(() => makeWorld({ uid }));
  gitSuite(() => makeWorld({ uid }));
  besideSuite(() => makeWorld({ uid }));
});
