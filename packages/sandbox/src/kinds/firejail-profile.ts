// Turns the layers into a Firejail profile. Firejail works the other way round from the other sandboxes: it starts with
// the host's whole file tree, and shows all that it is not told to hide.
//
// - `blacklist PATH` makes a path unreadable.
// - `whitelist PATH` empties the path's top-level folder, but for the whitelisted paths. That works even if the path
//   does not exist, so whitelisting `FOLDER/.none` empties a folder.
import { readdirSync } from 'node:fs';
import { userInfo } from 'node:os';
import { childrenOf, isWithin, quoted, UsageError } from '@llm-proxy/base';
import type { Layer, Mount } from '../plan/sandbox.ts';

const ISOLATION = [
  'net none',
  'ipc-namespace',
  'caps.drop all',
  'nonewprivs',
  'nogroups',
  'seccomp',
  'private-dev',
  'no3d',
  'nosound',
  'novideo',
  'noinput',
  'nodvd',
  'notv',
  'nou2f',
  'writable-var',
];
/** Firejail looks after these, or they are the system. Every other top-level entry is emptied or closed. */
const LEFT_TO_FIREJAIL = /^\/(usr|s?bin|lib(32|64|x32)?|proc|sys|dev|etc)(\/|$)/;
/** A profile has no quoting, and reads some of these characters as patterns. */
// eslint-disable-next-line no-control-regex
const UNSAFE_IN_PROFILE = /[\x00-\x1f\\&!?"'<>%^(){};,*[\]$#~]|\.\.| $| {2}/;
/** Emptied even when nothing in them is shown, and not made read-only with the other top-level folders. */
const ALWAYS_EMPTIED = ['/run', '/tmp'];

export const fitsInProfile = (path: string): boolean => !UNSAFE_IN_PROFILE.test(path);

/** Returns the path, or throws if a profile cannot hold it. */
export function checkedPath(path: string): string {
  if (fitsInProfile(path)) return path;
  throw new UsageError(
    `Firejail cannot take the path ${quoted(path)}, because of its punctuation. Rename it, or use --sandbox bwrap.`,
  );
}

/** `links` are the paths of the host's symbolic links to show. The order of the lines matters. */
export function profileFor(layers: Layer[], links: string[]): string {
  const mounts = shownMounts(layers);
  const shownPaths = [...mounts.map(({ target }) => target), ...links];
  const holdsShownPath = (folder: string): boolean => shownPaths.some((path) => isWithin(path, folder));

  const topLevel = readdirSync('/').map((name) => `/${name}`);
  const topLevelToHide = topLevel.filter((path) => !LEFT_TO_FIREJAIL.test(path) && !shownPaths.includes(path));
  const topLevelToEmpty = topLevelToHide.filter((path) => ALWAYS_EMPTIED.includes(path) || holdsShownPath(path));
  const freshFolders = layers.flatMap(({ role, target }) => (role === 'fresh' ? target : []));
  const maskedPaths = layers.filter(isMask).map(({ target }) => target);
  const { homedir } = userInfo();

  const lines = [
    ...ISOLATION,
    privateEtcLine(shownPaths),
    // `private` replaces the user's home with an empty one.
    ...(holdsShownPath(homedir) ? [] : ['private']),
    ...topLevelToHide.map((path) => (topLevelToEmpty.includes(path) ? emptyLine(path) : blacklistLine(path))),
    ...whitelistLines(shownPaths, mounts),
    ...systemAccessLines(topLevelToEmpty),
    ...freshFolders.flatMap((folder) => freshFolderLines(folder, shownPaths)),
    ...mounts.flatMap(mountAccessLines),
    ...maskedPaths.map((path) => (holdsShownPath(path) ? emptyLine(path) : blacklistLine(path))),
  ];
  return `${lines.join('\n')}\n`;
}

const emptyLine = (folder: string): string => `whitelist ${checkedPath(folder)}/.none`;

const blacklistLine = (path: string): string => `blacklist ${checkedPath(path)}`;

const isMask = (layer: Layer): boolean => (layer.source === undefined ? !layer.role : layer.role === 'mask');

/**
 * Firejail cannot mount at another path, so a mount with a role, such as a socket, is shown at its path on the host.
 */
function shownMounts(layers: Layer[]): Mount[] {
  return layers.flatMap((layer) => {
    if (layer.source === undefined || isMask(layer)) return [];
    return { ...layer, target: layer.role ? layer.source : layer.target };
  });
}

/** `private-etc` makes a new /etc that holds only the listed entries. */
function privateEtcLine(shownPaths: string[]): string {
  const shownEntries = shownPaths.flatMap((path) => /^\/etc\/(.+)/.exec(checkedPath(path))?.[1] ?? []);
  return `private-etc ${['passwd', 'group', 'hosts', ...shownEntries].join(',')}`;
}

/** A path needs no line if it is visible anyway: in a system folder, inside another mount, or at the top level. */
function whitelistLines(shownPaths: string[], mounts: Mount[]): string[] {
  const isInsideMount = (path: string): boolean =>
    mounts.some(({ target }) => target !== path && isWithin(path, target));
  const isTopLevel = (path: string): boolean => path.lastIndexOf('/') <= 0;
  const toWhitelist = shownPaths.filter(
    (path) => !LEFT_TO_FIREJAIL.test(path) && !isInsideMount(path) && !isTopLevel(path),
  );
  return toWhitelist.map((path) => `whitelist ${checkedPath(path)}`);
}

function systemAccessLines(emptiedFolders: string[]): string[] {
  const readOnlyFolders = ['/', '/etc', ...emptiedFolders.filter((path) => !ALWAYS_EMPTIED.includes(path))];
  const isRoot = process.getuid?.() === 0;
  return [
    ...readOnlyFolders.map((path) => `read-only ${path}`),
    // Firejail's own state is in /run/firejail. It is shared with the host, and a command with uid 0 would own it.
    ...(isRoot ? ['read-only /run/firejail', 'read-write /run/firejail/mnt'] : []),
    'read-write /tmp',
    'read-write /dev',
  ];
}

function freshFolderLines(folder: string, shownPaths: string[]): string[] {
  // Firejail makes the folders above a whitelisted path anew, so such a folder only has to be made writable.
  if (!LEFT_TO_FIREJAIL.test(folder)) return [`read-write ${folder}`];
  // A system folder is shown whole, so each entry of the fresh folder that we do not show has to be closed.
  const toClose = childrenOf(folder).filter((entry) => !shownPaths.some((path) => isWithin(path, entry)));
  return toClose.map(blacklistLine);
}

/**
 * Making a folder read-only and then writable again leaves a mount point, which cannot be renamed. Pins rely on that.
 */
function mountAccessLines({ source, writable }: Mount): string[] {
  const readOnlyLine = `read-only ${checkedPath(source)}`;
  return writable ? [readOnlyLine, `read-write ${source}`] : [readOnlyLine];
}
