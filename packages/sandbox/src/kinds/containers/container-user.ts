import { chmodSync, chownSync, statSync } from 'node:fs';
import { type Layer, type SandboxRequest } from '../../plan/sandbox.ts';
import { LENT_ID } from '../../process/keeper.ts';
import type { Engine } from './engine.ts';

export interface ContainerUser {
  uid: number;
  gid: number;
  flags: string[];
  /** Whether root's files have to be made this user's for the length of the run. */
  standsInForRoot: boolean;
  admitToSockets: (layers: Layer[]) => void;
}

/** Someone who is not root, can reach the socket, and leaves files that belong to the caller. */
export function chooseUser(engine: Engine, { workdir }: SandboxRequest): ContainerUser {
  const [uid = 0, gid = 0] = [process.getuid?.(), process.getgid?.()];
  const as = (uid: number, gid: number, ...flags: string[]): ContainerUser => {
    return { uid, gid, flags: ['--user', `${uid}:${gid}`, ...flags], standsInForRoot: false, admitToSockets: () => {} };
  };
  // In rootless Docker the container's uid 0 is the ordinary caller, and no other uid is.
  if (engine.rootless) return engine.name === 'podman' ? as(uid, gid, '--userns', 'keep-id') : as(0, 0);
  if (uid !== 0) return as(uid, gid, '--userns', 'host');

  const owner = statSync(workdir);
  // Another container may have the folder on loan just now, or may have crashed with it.
  const isRoots = owner.uid === 0 || owner.uid === LENT_ID;
  return {
    ...as(
      isRoots ? LENT_ID : owner.uid,
      (!isRoots && owner.gid) || LENT_ID,
      '--userns',
      'host',
      '--group-add',
      String(LENT_ID),
    ),
    standsInForRoot: isRoots,
    // Through a group that nobody on the host is in.
    admitToSockets: (layers) => {
      for (const source of layers.flatMap((layer) => (layer.role === 'socket' ? layer.source : []))) {
        chownSync(source, 0, LENT_ID);
        chmodSync(source, 0o660);
      }
    },
  };
}
