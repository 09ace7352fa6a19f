import { dirname, isAbsolute, join } from 'node:path';
import { quoted, realPath, withoutLogins, type Environment } from '@llm-proxy/base';
import type { HostView, Project } from '../plan/sandbox.ts';
import { credentialFilesIn } from './credential-files.ts';
import type { Cache, Offer } from './ecosystems/ecosystem.ts';
import { ECOSYSTEMS } from './ecosystems/ecosystems.ts';
import { exists, Machine } from './ecosystems/machine.ts';
import type { View } from './view.ts';

export type Tools = Pick<HostView, 'env' | 'files' | 'hidden' | 'warnings'>;

/** Adds to the view what each ecosystem offers. `noOverlay` says why caches cannot look writable, if they cannot. */
export async function showEcosystems(
  view: View,
  project: Project,
  hostEnv: Environment,
  noOverlay: string | undefined,
): Promise<Tools> {
  const offers = await collectOffers(new Machine(hostEnv, view), project);
  const fresh = offers.flatMap((offer) => offer.fresh ?? []).filter((folder) => view.makeFresh(folder));
  for (const path of offers.flatMap((offer) => offer.show ?? [])) view.show(path);

  const env = Object.assign({}, ...offers.map((offer) => offer.env)) as Record<string, string | undefined>;
  const impaired = new Set<string>();
  for (const { name, caches = [] } of offers) {
    for (const cache of caches) {
      if (showCache(cache, view, noOverlay === undefined)) Object.assign(env, cache.env);
      if (noOverlay && cache.paths.some((path) => exists(path) && !view.isUsers(path))) impaired.add(name);
    }
  }

  const files = offers.flatMap((offer) => Object.entries(offer.files ?? {}));
  const consequence = 'are read-only or empty here, so builds may be slow and installs may fail';
  return {
    env: scrubbed(Object.entries(env)),
    // Anywhere else, the shim would write into a folder of the user's.
    files: scrubbed(files.filter(([path]) => !isAbsolute(path) || fresh.includes(dirname(path)))),
    hidden: credentialFilesIn(offers.flatMap((offer) => offer.installations ?? [])),
    warnings: impaired.size > 0 ? [`The caches of ${[...impaired].join(', ')} ${consequence}. ${noOverlay}`] : [],
  };
}

async function collectOffers(machine: Machine, project: Project): Promise<(Offer & { name: string })[]> {
  const offers = [];
  for (const { name, tools, markers = [], forProject } of ECOSYSTEMS) {
    offers.push({ name, ...(await tools(machine)) });
    if (project.foldersWith(...markers).length > 0) offers.push({ name, ...(await forProject?.(machine, project)) });
  }
  return offers;
}

/** Returns whether the tool should be sent there. */
function showCache({ paths, root, worksReadOnly }: Cache, view: View, canOverlay: boolean): boolean {
  if ([root, ...paths].some((path) => path && view.isUsers(path))) return true;
  if (!canOverlay && !worksReadOnly) return false;
  if (root && canOverlay && paths.some(exists)) view.makeFresh(root);
  for (const path of paths) {
    if (canOverlay) view.showAsCache(path);
    else view.show(path);
  }
  return paths.some((path) => exists(path) && view.shows(realPath(path) ?? path));
}

const scrubbed = (entries: [string, string | undefined][]): Record<string, string> =>
  Object.fromEntries(entries.flatMap(([name, text]) => (text === undefined ? [] : [[name, withoutLogins(text)]])));

/** uv and its like replace a venv whose Python is missing, which would destroy the host's. */
export function guardStrandedVenvs(view: View, project: Project): Pick<HostView, 'readOnly' | 'warnings'> {
  const stranded = project.foldersWith('pyvenv.cfg').flatMap((venv) => {
    const python = realPath(join(venv, 'bin/python'));
    return python && !view.shows(python) ? { venv, python } : [];
  });
  const warnings = stranded.map(({ venv, python }) => {
    // The venv chose this path, so it is suggested only if it looks like a Python.
    const prefix = /^(.+)\/bin\/(python|pypy)[\d.]*$/.exec(python)?.[1];
    const cure =
      prefix && !view.isTooWide(prefix) ? `If you trust it, add --mount ${quoted(prefix)}.` : 'Make it anew.';
    return `The venv ${quoted(venv)} is read-only, because its Python is not among the host's tools. ${cure}`;
  });
  return { readOnly: stranded.map(({ venv }) => venv), warnings };
}
