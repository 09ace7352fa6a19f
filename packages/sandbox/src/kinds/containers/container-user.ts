import { chmodSync, chownSync, statSync } from 'node:fs';
import { quoted, UsageError } from '@llm-proxy/base';
import { writableSources, type Layer, type SandboxRequest } from '../../plan/sandbox.ts';
import { LENT_ID } from '../../process/keeper.ts';
import type { Engine } from './engine.ts';

const TOO_WIDE_TO_LEND = ['/etc', '/home', '/opt', '/root', '/run', '/tmp', '/usr', '/var'];

export interface ContainerUser {
  uid: number;
  gid: number;
  flags: string[];
  /** Folders that the keeper hands to this user for the length of the run. */
  lend: string[];
  admitToSockets: (layers: Layer[]) => void;
}

/** Someone who is not root, can reach the socket, and leaves files that belong to the caller. */
export function chooseUser(engine: Engine, { workdir, mounts }: SandboxRequest): ContainerUser {
  const [uid = 0, gid = 0] = [process.getuid?.(), process.getgid?.()];
  const as = (uid: number, gid: number, ...flags: string[]): ContainerUser => {
    return { uid, gid, flags: ['--user', `${uid}:${gid}`, ...flags], lend: [], admitToSockets: () => {} };
  };
  // In rootless Docker the container's uid 0 is the ordinary caller, and no other uid is.
  if (engine.rootless) return engine.name === 'podman' ? as(uid, gid, '--userns', 'keep-id') : as(0, 0);
  if (uid !== 0) return as(uid, gid, '--userns', 'host');

  const owner = statSync(workdir);
  const lend = owner.uid === 0 ? writableSources(mounts) : [];
  const wide = lend.find((path) => TOO_WIDE_TO_LEND.includes(path));
  if (wide)
    throw new UsageError(
      `Run by root, a container gets its writable folders by chown, which is not done to ${quoted(wide)}. Choose a narrower one.`,
    );
  return {
    ...as(
      owner.uid || LENT_ID,
      (owner.uid && owner.gid) || LENT_ID,
      '--userns',
      'host',
      '--group-add',
      String(LENT_ID),
    ),
    lend,
    // Through a group that nobody on the host is in.
    admitToSockets: (layers) => {
      for (const source of layers.flatMap((layer) => (layer.role === 'socket' ? layer.source : []))) {
        chownSync(source, 0, LENT_ID);
        chmodSync(source, 0o660);
      }
    },
  };
}
