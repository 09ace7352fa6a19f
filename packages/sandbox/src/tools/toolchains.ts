import { dirname, isAbsolute, normalize, resolve } from 'node:path';
import { findProgram, homeOf, realPath, searchPath, STANDARD_PATH, type Environment } from '@llm-proxy/base';
import type { Mount } from '../plan/sandbox.ts';
import { installationOf, needsOfScript, needsOfVenv, type Needs } from './installations.ts';
import { View } from './view.ts';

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
  const view = new View(system, given, realPath(homeOf(hostEnv)) ?? homeOf(hostEnv));
  const realPaths = new Map<string, string>();
  const env: Record<string, string> = {};

  // Interpreters join the set while it is walked.
  const wanted = new Set(programs);
  for (const name of wanted) {
    const program = locate(name, view, hostEnv);
    if (!program) continue;
    realPaths.set(program.path, program.real);
    for (const needs of needsOf(program, view)) {
      for (const path of needs.paths ?? []) view.show(path);
      for (const interpreter of needs.programs ?? []) wanted.add(interpreter);
      Object.assign(env, needs.env);
    }
  }

  const links = [...realPaths].flatMap(([target, pointsTo]) => (view.shows(target) ? [] : { target, pointsTo }));
  return { mounts: view.mounts, links, env: { ...env, PATH: sandboxPath(view, links, hostEnv) } };
}

interface Program {
  /** Where PATH finds it. */
  path: string;
  real: string;
}

/** An agent can write the user's mounts, so a link or a script there must not choose what else is shown. */
function locate(name: string, view: View, hostEnv: Environment): Program | undefined {
  const found = name.includes('/') && !isAbsolute(name) ? undefined : findProgram(name, hostEnv);
  if (!found || view.agentCanWrite(normalize(found))) return undefined;
  const real = realPath(found);
  return real ? { path: normalize(found), real } : undefined;
}

function needsOf({ path, real }: Program, view: View): Needs[] {
  const own = view.shows(real) ? [] : [installationOf(real, view.home)];
  if (view.agentCanWrite(real)) return own;
  return [...own, ...needsOfVenv(path, real, view.home), ...needsOfScript(real, view.home)];
}

/** The host's PATH in its order, less the folders of which nothing is shown. */
function sandboxPath(view: View, links: Toolchains['links'], hostEnv: Environment): string {
  const partlyShown = [...view.added, ...links.map(({ target }) => target)].map(dirname);
  const hostPath = searchPath(hostEnv).map((folder) => resolve(folder));
  const usable = hostPath.filter((folder) => view.shows(folder) || partlyShown.includes(folder));
  return [...new Set([...usable, ...STANDARD_PATH])].join(':');
}
