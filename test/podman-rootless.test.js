import { beforeAll } from 'vitest';
import { conformance } from './support/conformance.js';
import { ENGINES, IMAGES } from './support/engines.js';
import { makeWorld, USER } from './support/world.js';

let engine;
beforeAll(async () => {
  engine = await ENGINES.rootlessPodman();
  await engine.importImage('glibc', IMAGES.glibc);
  return engine.stop;
});

conformance(async () => ({
  ...(await makeWorld({ uid: USER, env: engine.env, enter: engine.enter })),
  flags: ['--sandbox', 'podman', '--image', 'localhost/glibc'],
  remains: engine.containers,
}));
