// Shows root's files to a container as its own user's, with no chown. That takes Linux 5.12 and a file system that can.
import { once } from 'node:events';
import { closeSync, mkdirSync, openSync, readdirSync, readlinkSync, statSync, writeFileSync } from 'node:fs';
import { libcCall, readSmallFile, spawnExactly, STANDARD_PATH } from '@llm-proxy/base';
import { LENT_ID } from '../../process/keeper.ts';
import type { EngineName } from './engine.ts';

/** Nothing there is ever removed recursively, since a mount that was left would lead into the user's files. */
export const MAPPED_ROOT = '/run/llm-proxy-manager';

// System calls. Their numbers are the same on every CPU.
const OPEN_TREE = 428;
const MOVE_MOUNT = 429;
const MOUNT_SETATTR = 442;

// Their flags, by the kernel's names.
const AT_FDCWD = -100;
const AT_EMPTY_PATH = 0x1000;
const AT_RECURSIVE = 0x8000;
const OPEN_TREE_CLONE = 1;
const OPEN_TREE_CLOEXEC = 0o2000000;
const MOUNT_ATTR_IDMAP = 0x100000n;
const MS_PRIVATE = 0x40000n;
const MOVE_MOUNT_F_EMPTY_PATH = 4;

/** Root becomes the lent id, and everyone else stays who they are. */
const ID_MAP = `0 ${LENT_ID} 1\n1 1 ${LENT_ID - 1}\n${LENT_ID + 1} ${LENT_ID + 1} ${2 ** 32 - LENT_ID - 2}\n`;

export interface IdMappedMounts {
  /** Attaches the mounts below a new folder, and returns where each source now is. */
  attach: (folder: string) => Map<string, string>;
}

/**
 * Makes an id-mapped mount of each source, or returns undefined if any one cannot be made. Until the mounts are
 * attached, they exist only as our descriptors, and end with this process.
 */
export async function mapIds(sources: string[], engine: EngineName): Promise<IdMappedMounts | undefined> {
  const trees = new Map<string, number>();
  const release = (): void => trees.forEach((fd) => closeSync(fd));
  try {
    if (engine === 'docker' && !sharesMountsWithDocker()) return undefined;
    const openTree = libcCall('long syscall(long, int, const char *, uint)');
    const setAttributes = libcCall('long syscall(long, int, const char *, uint, void *, size_t)');
    await withUserNamespace((namespace) => {
      // The kernel's `struct mount_attr`. The mount is private, so that unmounting it never reaches a mount of the
      // user's.
      const attributes = Buffer.from(BigUint64Array.of(MOUNT_ATTR_IDMAP, 0n, MS_PRIVATE, BigInt(namespace)).buffer);
      for (const source of new Set(sources)) {
        const tree = openTree(OPEN_TREE, AT_FDCWD, source, OPEN_TREE_CLONE | OPEN_TREE_CLOEXEC | AT_RECURSIVE);
        trees.set(source, tree);
        setAttributes(MOUNT_SETATTR, tree, '', AT_EMPTY_PATH | AT_RECURSIVE, attributes, attributes.length);
      }
    });
  } catch {
    release();
    return undefined;
  }

  const attach = (folder: string): Map<string, string> => {
    const moveMount = libcCall('long syscall(long, int, const char *, int, const char *, uint)');
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    const places = [...trees].map(([source, tree], n) => {
      const place = `${folder}/${n}`;
      if (statSync(source).isDirectory()) mkdirSync(place);
      else writeFileSync(place, '');
      moveMount(MOVE_MOUNT, tree, '', AT_FDCWD, place, MOVE_MOUNT_F_EMPTY_PATH);
      return [source, place] as const;
    });
    release();
    return new Map(places);
  };
  return { attach };
}

/** A mount takes its id map from a user namespace, so a short-lived process is started to hold one with ID_MAP. */
async function withUserNamespace(use: (fd: number) => void): Promise<void> {
  const env = { PATH: STANDARD_PATH.join(':') };
  const holder = spawnExactly('unshare', ['--user', 'sh', '-c', 'echo; read -r _'], ['pipe', 'pipe', 'ignore'], {
    env,
  });
  try {
    await Promise.race([once(holder, 'close'), holder.stdout && once(holder.stdout, 'data')]);
    for (const name of ['uid_map', 'gid_map']) writeFileSync(`/proc/${holder.pid}/${name}`, ID_MAP);
    const fd = openSync(`/proc/${holder.pid}/ns/user`, 'r');
    try {
      use(fd);
    } finally {
      closeSync(fd);
    }
  } finally {
    holder.stdin?.end();
  }
}

/** A daemon in another mount namespace, as when a job's container is given its socket, would not see our mounts. */
function sharesMountsWithDocker(): boolean {
  const ours = readlinkSync('/proc/self/ns/mnt');
  const daemons = readdirSync('/proc').filter(
    (pid) => /^\d+$/.test(pid) && readSmallFile(`/proc/${pid}/comm`) === 'dockerd\n',
  );
  return daemons.some((pid) => readlinkSync(`/proc/${pid}/ns/mnt`) === ours);
}
