import { existsSync } from 'node:fs';
import { dirname, isAbsolute, normalize } from 'node:path';
import { findProgram, homeOf, isWithin, realPath, searchPath, STANDARD_PATH, type Environment } from '@llm-proxy/base';
import { writableSources, type Mount } from '../plan/sandbox.ts';
import { installationOf, needsOfScript, needsOfVenv, type Needs } from './installations.ts';

export interface Toolchains {
  mounts: Mount[];
  links: { target: string; pointsTo: string }[];
  env: Record<string, string>;
}

/**
 * Finds what programs installed outside the system folders (nvm, ~/.local, an npm prefix, a venv) need to run,
 * so that this much is shown, read-only, and nothing around it.
 */
export function findToolchains(programs: string[], system: string[], given: Mount[], hostEnv: Environment): Toolchains {
  const home = realPath(homeOf(hostEnv)) ?? homeOf(hostEnv);
  const shown = new Set<string>();
  const links = new Map<string, string>();
  const env: Record<string, string> = {};
  const inPlace = given.filter(({ source, target }) => source === target).map(({ target }) => target);
  // A home that lies inside a mount is hidden all the same.
  const isIn = (path: string, folders: string[]): boolean =>
    folders.some(
      (folder) => isWithin(path, folder) && !(folder !== home && isWithin(home, folder) && isWithin(path, home)),
    );
  const isVisible = (path: string): boolean => isIn(path, [...system, ...inPlace, ...shown]);

  // Interpreters join the set while it is walked.
  const wanted = new Set(programs);
  for (const name of wanted) {
    const found = name.includes('/') && !isAbsolute(name) ? undefined : findProgram(name, hostEnv);
    const path = found && normalize(found);
    const real = path && realPath(path);
    // An agent can write the user's mounts, so a link or a script there must not choose what else is shown.
    if (!path || !real || isIn(path, writableSources(given))) continue;
    const needs: Needs[] = isVisible(real) ? [] : [installationOf(real, home)];
    if (!isIn(real, writableSources(given))) needs.push(...needsOfVenv(path, real, home), ...needsOfScript(real, home));
    for (const need of needs) {
      for (const each of need.paths ?? [])
        if (!isVisible(each) && !isWithin(home, each) && existsSync(each)) shown.add(each);
      for (const program of need.programs ?? []) wanted.add(program);
      Object.assign(env, need.env);
    }
    links.set(path, real);
  }

  const neededLinks = [...links].filter(([target]) => !isVisible(target));
  const folders = [...shown, ...neededLinks.map(([target]) => target)].map(dirname);
  const hostPath = searchPath(hostEnv).map((folder) => normalize(folder).replace(/(.)\/$/, '$1'));
  const usable = hostPath.filter((folder) => isVisible(folder) || folders.includes(folder));
  const outermost = [...shown].filter((path) => ![...shown].some((other) => other !== path && isWithin(path, other)));
  return {
    mounts: outermost.map((target) => ({ source: realPath(target) ?? target, target, writable: false })),
    links: neededLinks.map(([target, pointsTo]) => ({ target, pointsTo })),
    env: { ...env, PATH: [...new Set([...usable, ...STANDARD_PATH])].join(':') },
  };
}
