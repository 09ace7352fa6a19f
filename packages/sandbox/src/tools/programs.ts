import type { Dirent } from 'node:fs';
import { isAbsolute, normalize } from 'node:path';
import { entriesOf, findProgram, realPath, statOf, type Environment } from '@llm-proxy/base';
import { installationOf, needsOfScript, needsOfVenv, partsBeside, type ProgramNeeds } from './installations.ts';
import type { HostViewBuilder } from './view.ts';

/** Under WSL every file on Windows' drives looks like a program. */
const WINDOWS_DRIVE = /^\/mnt\/[a-z]\//;

/**
 * Shows what programs installed outside the system folders need to run, and nothing around it.
 * Returns the variables that they need.
 */
export function showPrograms(programs: string[], view: HostViewBuilder, hostEnv: Environment): Record<string, string> {
  const env: Record<string, string> = {};
  // Interpreters join the set while it is walked.
  const wanted = new Set(programs);
  for (const name of wanted) {
    const program = locate(name, view, hostEnv);
    if (!program) continue;
    if (program.path !== program.real) view.addLinksTo(program.path);
    for (const needs of needsOf(program, view)) {
      for (const path of needs.paths ?? []) view.show(path);
      for (const interpreter of needs.programs ?? []) wanted.add(interpreter);
      Object.assign(env, needs.env);
    }
  }
  return env;
}

interface Program {
  /** Where PATH finds it. */
  path: string;
  real: string;
}

/** An agent can write the user's mounts, so a link or a script there must not choose what else is shown. */
function locate(name: string, view: HostViewBuilder, hostEnv: Environment): Program | undefined {
  const found = name.includes('/') && !isAbsolute(name) ? undefined : findProgram(name, hostEnv);
  const path = found && normalize(found);
  const real = path && !view.agentCanWrite(path) && view.follow(path);
  return real ? { path, real } : undefined;
}

function needsOf({ path, real }: Program, view: HostViewBuilder): ProgramNeeds[] {
  if (view.agentCanWrite(real)) return [];
  const own = view.shows(real) ? [] : [installationOf(real, view.home)];
  return [...own, ...needsOfVenv(path, real, view.home), ...needsOfScript(real, view.home)];
}

/**
 * Shows a folder of the host's PATH if it holds only programs, and returns those that `showPrograms` must look into.
 */
export function openPathFolder(folder: string, view: HostViewBuilder): string[] {
  const real = view.follow(folder);
  if (!real || view.agentCanWrite(real) || WINDOWS_DRIVE.test(real)) return [];
  view.addLinksTo(folder);
  const entries = entriesOf(real);
  const pathOf = ({ name }: Dirent): string => `${real}/${name}`;
  const leadsOut = (entry: Dirent): boolean => entry.isSymbolicLink() && !view.shows(realPath(pathOf(entry)) ?? real);
  // A folder of the system or of a known tool brings its own interpreters.
  if (view.shows(real)) return entries.filter(leadsOut).map(pathOf);

  const programs = entries.map(pathOf).filter(isProgram);
  if (programs.length === 0) return [];
  const beside = view.isTooWide(real) ? [] : partsBeside(real, view.home);
  for (const part of beside) view.show(part);
  if (programs.length === entries.length) view.show(folder);
  return programs;
}

function isProgram(path: string): boolean {
  const stats = statOf(path);
  return stats !== undefined && stats.isFile() && (stats.mode & 0o111) !== 0;
}
