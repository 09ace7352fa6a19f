// The agents' own files on the host, which need a guard if a mount happens to show them.
import { basename, dirname, join } from 'node:path';
import { childrenOf, entriesOf, isWithinAny, realPath, statOf } from '@llm-proxy/base';
import type { SettingsFile } from '../agents/agent.ts';
import { AGENTS } from '../agents/agents.ts';
import { writableSources } from '../plan/sandbox.ts';
import type { HomeLayout } from './home-layout.ts';

const SET_UPS = AGENTS.flatMap(({ setUp }) => setUp ?? []);

/** The real paths at which the host has this file: in the usual place, where a variable has moved it, or in a mount. */
function placesOf(homePath: string, layout: HomeLayout): string[] {
  const paths = new Set([join(layout.hostHome, homePath), layout.inOwnHome(homePath), layout.sourceOf(homePath) ?? '']);
  return [...paths].flatMap((path) => (statOf(path) && realPath(path)) || []);
}

export const settingsFilesOf = (layout: HomeLayout): { path: string; file: SettingsFile }[] =>
  SET_UPS.flatMap(({ settings = [] }) => settings).flatMap((file) =>
    placesOf(file.path, layout).map((path) => ({ path, file })),
  );

export function loginsOf(layout: HomeLayout): string[] {
  const places = SET_UPS.flatMap(({ logins = [] }) => logins).flatMap((path) => placesOf(path, layout));
  // With CLAUDE_CONFIG_DIR, the place of a stale copy of .claude.json is that of the real one.
  const inUse = places.length > 0 ? placesOf('.claude.json', layout) : [];
  return places.filter((path) => !inUse.includes(path)).flatMap(withFilesBelow);
}

/** A copy of the working folder leaves out masked files, so a folder's are named one by one. */
const withFilesBelow = (path: string): string[] => [
  path,
  ...entriesOf(path).flatMap((entry) => (entry.isSymbolicLink() ? [] : withFilesBelow(join(path, entry.name)))),
];

/**
 * The parts of the user's set-up to make read-only, as when the working folder is their dotfiles: a hook that the agent
 * left there would run on the host. What the user mounted by name with :rw stays writable. `copied` are more such paths.
 */
export function originalsToLock(copied: string[], writable: string[], layout: HomeLayout): string[] {
  const listed = SET_UPS.flatMap(({ folder, copies = [], settings = [] }) => [
    ...(folder ? [folder] : []),
    ...copies.map((path) => (basename(path) === '*.md' ? dirname(path) : path)),
    ...settings.map(({ path }) => path),
  ]);
  const existing = [...new Set(listed)].map((path) => layout.inOwnHome(path)).filter(statOf);
  const links = existing.flatMap((path) =>
    entriesOf(path).some((entry) => entry.isSymbolicLink()) ? childrenOf(path) : [],
  );
  const own = [...existing, ...links].flatMap((path) => realPath(path) ?? []);

  const mountedByName = [
    ...writableSources(layout.homeMounts),
    ...writable.filter((source) => isWithinAny(source, own)),
  ];
  const exposed = [...own, ...copied].filter(
    (path) => isWithinAny(path, writable) && !isWithinAny(path, mountedByName),
  );
  return exposed.filter((path) => !isWithinAny(dirname(path), exposed));
}
