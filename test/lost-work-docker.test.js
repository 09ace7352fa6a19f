import { beforeAll } from 'vitest';
import { ENGINES, gitImage } from './support/engines.js';
import { lostWorkSuite } from './support/lost-work-suite.js';
import { makeWorld } from './support/world.js';

let engine;
beforeAll(async () => {
  engine = await ENGINES.docker();
  await engine.importImage('git', gitImage);
  return engine.stop;
});
const flags = ['--sandbox', 'docker', '--image', 'localhost/git'];

lostWorkSuite(async () => ({ ...(await makeWorld({ env: engine.env, enter: engine.enter })), flags }));
