// An editor runs git in the project all the time, so nothing that crosses during a command may be obeyed either.
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { beside, withRepository } from './support/git-world.js';
import { PLANTINGS } from './support/planting.js';
import { makeWorld } from './support/world.js';

const LOOP = 'set +e; until [ -e ~/stop ]; do git status; git diff HEAD; git log -1; sleep 0.05; done';

/** These are written among the shared files, where git reads them at once. In `live` only the end sets them aside. */
const NEED_A_COPY = [
  "a submodule's .git file, pointed at a folder of the agent's",
  'a repository in a submodule that was never checked out',
  'an included file that did not exist',
  'a link where an included file would be',
  'a hooks folder that did not exist',
  'a link on the way to the hooks',
  'a .git in a working folder that is a sub-folder',
  'a working folder that is made a bare repository',
  'a repository made in a folder that had none',
];
const CASES = Object.entries(PLANTINGS).map(([name, each]) => [
  NEED_A_COPY.includes(name) ? 'copy' : 'live',
  name,
  each,
]);

test.each(CASES)('in %s, %s', async (mode, _name, { before, plant, cwd = '.', flags = [] }) => {
  const world = await withRepository(await makeWorld(), before);
  const { onHost, work, mark, ran } = world;
  const place = { cwd: join(work, cwd) };
  const loop = onHost(LOOP, place);
  const { inside, end } = await beside(world, [...flags, '--workspace', mode], place);
  await inside(`RUN='touch ${mark}'; SCRIPT='#!/bin/sh\ntouch ${mark}'; set +e; ${plant}; sleep 0.7`);
  await onHost('git commit -q --allow-empty -m meanwhile', place);
  await end();
  await onHost('touch ~/stop');
  await loop;
  expect(ran()).toBe(false);
});
