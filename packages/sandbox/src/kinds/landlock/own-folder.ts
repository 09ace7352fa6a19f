// Other sandboxes have folders of their own at fixed paths: the home, /llm-sock, /tmp. Landlock cannot, so they lie in one
// folder of ours, at the same paths below it. What would be mounted in them is a link, and variables name the new paths.
import { mkdirSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { entriesOf, isWithinAny, movePaths, statOf } from '@llm-proxy/base';
import { SANDBOX_HOME, SOCKET_FOLDER, SUPPORT_FOLDER } from '../../plan/places.ts';
import type { Launch } from '../../plan/sandbox.ts';

export const ownFolderIn = (scratch: string): string => join(scratch, 'own');

export interface OwnFolder {
  path: string;
  /** Rewrites the paths in a text that now lie in it. */
  relocate: (text: string) => string;
}

export function makeOwnFolder({ layers, links, scratch }: Launch): OwnFolder {
  const path = ownFolderIn(scratch());
  const fresh = layers.flatMap(({ role, target }) => (role === 'fresh' ? target : []));
  const moved = [SANDBOX_HOME, SOCKET_FOLDER, SUPPORT_FOLDER, ...fresh];
  for (const folder of [...moved, '/tmp']) mkdirSync(path + folder, { recursive: true });

  const linked: string[] = [];
  const link = (target: string, pointsTo: string): void => {
    // Below a link, we would be writing into a folder of the host's.
    if (!isWithinAny(target, moved) || isWithinAny(target, linked) || statOf(path + target)) return;
    mkdirSync(dirname(path + target), { recursive: true });
    symlinkSync(pointsTo, path + target);
    linked.push(target);
  };
  for (const layer of layers) if (layer.source !== undefined && layer.role !== 'mask') link(layer.target, layer.source);
  for (const { target, pointsTo } of links) link(target, pointsTo);

  const linkedCaches = layers.flatMap(({ role, source }) => (role === 'cache' && source ? source : []));
  for (const cache of linkedCaches) linkFiles(cache, path + cache);
  const moves = [...moved, ...linkedCaches].map((folder): [string, string] => [folder, path + folder]);
  return { path, relocate: (text) => movePaths(text, moves) };
}

/** In place of an overlay: folders in which the tool can add files, beside links to those that the host has. */
function linkFiles(from: string, to: string): void {
  mkdirSync(to, { recursive: true });
  for (const entry of entriesOf(from)) {
    if (entry.isDirectory()) linkFiles(`${from}/${entry.name}`, `${to}/${entry.name}`);
    else symlinkSync(`${from}/${entry.name}`, `${to}/${entry.name}`);
  }
}
