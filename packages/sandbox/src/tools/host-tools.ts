import { dirname, isAbsolute, join } from 'node:path';
import { quoted, realPath, withoutLogins } from '@llm-proxy/base';
import type { HostView, Project, SandboxRequest } from '../plan/sandbox.ts';
import { credentialFilesIn } from './credential-files.ts';
import type { EcosystemNeeds } from './ecosystems/ecosystem.ts';
import { ECOSYSTEMS } from './ecosystems/ecosystems.ts';
import { exists, HostLocations } from './ecosystems/host-locations.ts';
import { showCache } from './show-cache.ts';
import type { HostViewBuilder } from './view.ts';

export type ToolSettings = Pick<
  HostView,
  'env' | 'files' | 'credentialFiles' | 'readOnly' | 'offline' | 'notesOnChange' | 'warnings'
>;

export interface SandboxAbilities {
  /** Why caches cannot be made to look writable, with the cure. */
  noOverlay?: string;
  /** Whether it can give a cache as a writable folder of links. */
  canLinkCaches?: boolean;
  canShow?: (path: string) => boolean;
}

/** Adds to the view what each ecosystem needs. */
export async function showEcosystems(
  view: HostViewBuilder,
  project: Project,
  { hostEnv, notesFolder, canMount }: SandboxRequest,
  { noOverlay, canLinkCaches }: SandboxAbilities,
): Promise<ToolSettings> {
  const collected = await collectNeeds(new HostLocations(hostEnv, view), project);
  const allNeeds = collected.flatMap((needs): typeof collected =>
    canMount || !needs.withoutMounts ? [needs] : [needs, { name: needs.name, ...needs.withoutMounts }],
  );
  const fresh = allNeeds.flatMap((needs) => needs.fresh ?? []).filter((folder) => view.makeFresh(folder));
  for (const path of allNeeds.flatMap((needs) => needs.show ?? [])) view.show(path);

  const env = Object.assign({}, ...allNeeds.map((needs) => needs.env)) as Record<string, string | undefined>;
  const impaired = new Set<string>();
  const warnings: string[] = [];
  const toMask = allNeeds.flatMap((needs) => needs.credentialFiles ?? []);
  for (const { name, caches = [] } of allNeeds) {
    for (const cache of caches) {
      const looksWritable = noOverlay === undefined || Boolean(canLinkCaches && cache.worksAsLinks);
      const shown = showCache(cache, view, looksWritable, notesFolder);
      if (shown.isUsable) Object.assign(env, cache.env);
      if (shown.isWithheld)
        warnings.push(`A cache of ${name} holds passwords that only an overlay can hide, so it is not shown.`);
      toMask.push(...(shown.toMask ?? []));
      if (!looksWritable && cache.paths.some((path) => exists(path) && !view.isInUsersMount(path))) impaired.add(name);
    }
  }

  const discardWritesIn = allNeeds
    .flatMap((needs) => needs.discardWritesIn ?? [])
    .filter((folder) => view.agentCanWrite(folder) && view.follow(folder) === folder);
  if (noOverlay === undefined) for (const folder of discardWritesIn) view.overlayInProject(folder);

  const files = allNeeds.flatMap((needs) => Object.entries(needs.files ?? {}));
  const consequence = 'are read-only or empty here, so builds may be slow and installs may fail';
  if (impaired.size > 0) warnings.push(`The caches of ${[...impaired].join(', ')} ${consequence}. ${noOverlay}`);
  return {
    env: withoutAnyLogins(Object.entries(env)),
    // A file must lie in the sandbox's home or in a fresh folder, or the shim would write into a folder of the user's.
    files: withoutAnyLogins(files.filter(([path]) => !isAbsolute(path) || fresh.includes(dirname(path)))),
    credentialFiles: {
      ...credentialFilesIn(allNeeds.flatMap((needs) => needs.installations ?? [])),
      ...Object.fromEntries(toMask.map((path) => [path, ''])),
    },
    readOnly: noOverlay === undefined ? [] : discardWritesIn,
    offline: allNeeds.flatMap(({ name, offline }) =>
      offline ? { ...offline, settings: settingsTextOf(name, allNeeds) } : [],
    ),
    notesOnChange: Object.assign({}, ...allNeeds.map((needs) => needs.notesOnChange)) as Record<string, string>,
    warnings,
  };
}

async function collectNeeds(host: HostLocations, project: Project): Promise<(EcosystemNeeds & { name: string })[]> {
  const allNeeds = [];
  for (const { name, tools, markers = [], forProject } of ECOSYSTEMS) {
    allNeeds.push({ name, ...(await tools(host)) });
    if (project.foldersWith(...markers).length > 0) allNeeds.push({ name, ...(await forProject?.(host, project)) });
  }
  return allNeeds;
}

const settingsTextOf = (ecosystem: string, allNeeds: (EcosystemNeeds & { name: string })[]): string =>
  allNeeds
    .flatMap(({ name, env = {}, files = {} }) => (name === ecosystem ? Object.values({ ...env, ...files }) : []))
    .join('\n');

const withoutAnyLogins = (entries: [string, string | undefined][]): Record<string, string> =>
  Object.fromEntries(entries.flatMap(([name, text]) => (text === undefined ? [] : [[name, withoutLogins(text)]])));

/**
 * A venv is stranded if the sandbox does not show its Python. uv and its like would replace such a venv, and so destroy
 * one that works on the host. It is therefore made read-only.
 */
export function guardStrandedVenvs(view: HostViewBuilder, project: Project): Pick<HostView, 'readOnly' | 'warnings'> {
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
