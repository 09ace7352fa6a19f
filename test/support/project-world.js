import { join } from 'node:path';
import { pathWith, PROJECTS } from './projects.js';
import { startRegistry, writeAll } from './registry.js';
import { scratch } from './scratch.js';
import { makeWorld } from './world.js';

/** A world in which a project was installed on the host, from a registry that has since gone. */
export async function makeProjectWorld(name, options) {
  const world = await makeWorld({ lifelike: true, accounts: true, ...options });
  const { home, work, env, own, onHost } = world;
  const registry = await startRegistry(scratch());
  env.PATH = pathWith(PROJECTS[name].lay({ home, work, url: registry.url }), home, env.PATH);
  own();
  const installed = await onHost(PROJECTS[name].install, { all: true });
  registry.close();
  if (installed.failed) throw new Error(installed.all);

  /** Runs a script as an agent's shell tool does: the sandbox is never told its name. */
  const asChild = (script, flags = []) => {
    writeAll(work, { 'child.sh': script });
    return world.cli(['run', ...flags, '--', 'sh', join(work, 'child.sh')]);
  };
  return { ...world, asChild };
}
