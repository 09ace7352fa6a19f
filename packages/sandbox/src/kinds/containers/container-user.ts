import { chmodSync, chownSync, statSync } from 'node:fs';
import { type Layer, type SandboxRequest } from '../../plan/sandbox.ts';
import { LENT_ID } from '../../process/keeper.ts';
import { ownIds } from '../identity-files.ts';
import type { Engine } from './engine.ts';

export interface ContainerUser {
  uid: number;
  gid: number;
  flags: string[];
  /** Whether root's files have to be made this user's for the length of the run. */
  needsRootsFiles: boolean;
  /** Lets this user connect to the run's sockets among the layers. */
  admitToSockets: (layers: Layer[]) => void;
}

/** Chooses a user who is not the host's root, can reach the sockets, and leaves files that belong to the caller. */
export function chooseUser(engine: Engine, { workdir }: SandboxRequest): ContainerUser {
  const { uid, gid } = ownIds();
  if (engine.rootless && engine.name === 'podman') return plainUser(uid, gid, ['--userns', 'keep-id']);
  // In rootless Docker the container's uid 0 is the ordinary caller, and no other uid is.
  if (engine.rootless) return plainUser(0, 0, []);
  if (uid !== 0) return plainUser(uid, gid, ['--userns', 'host']);
  return userInPlaceOfRoot(workdir);
}

function plainUser(uid: number, gid: number, flags: string[]): ContainerUser {
  return { uid, gid, flags: ['--user', `${uid}:${gid}`, ...flags], needsRootsFiles: false, admitToSockets: () => {} };
}

/** Root's container runs as the working folder's owner, or as LENT_ID if that owner is root. */
function userInPlaceOfRoot(workdir: string): ContainerUser {
  const owner = statSync(workdir);
  // LENT_ID owns a folder of root's that another container has on loan just now, or had when it crashed.
  const folderIsRoots = owner.uid === 0 || owner.uid === LENT_ID;
  const uid = folderIsRoots ? LENT_ID : owner.uid;
  const gid = folderIsRoots || owner.gid === 0 ? LENT_ID : owner.gid;
  return {
    ...plainUser(uid, gid, ['--userns', 'host', '--group-add', String(LENT_ID)]),
    needsRootsFiles: folderIsRoots,
    admitToSockets: openSocketsToLentGroup,
  };
}

/** No account on the host is in that group, so only our containers gain access. */
function openSocketsToLentGroup(layers: Layer[]): void {
  for (const layer of layers) {
    if (layer.role !== 'socket') continue;
    chownSync(layer.source, 0, LENT_ID);
    chmodSync(layer.source, 0o660);
  }
}
