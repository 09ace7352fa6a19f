// The calls that change a file without opening it, which Landlock does not check. We pin the file, check that it lies
// where the command may write, and change that very file.
import { constants, openSync, readFileSync, readlinkSync } from 'node:fs';
import { isWithinAny } from '@llm-proxy/base';
import type { Call } from './call.ts';
import { AT_FDCWD, Errno, pathOfDescriptor, syscall, using } from './kernel.ts';
import type { SyscallName } from './syscall-numbers.ts';

const AT_SYMLINK_NOFOLLOW = 0x100;
const AT_EMPTY_PATH = 0x1000;

type Pin = (call: Call) => number;
/** `path` leads to the pinned file. If that is a link, it leads to the link and no further. */
type Change = (call: Call, path: string) => number;

const byDescriptor: Pin = (call) => call.pin('', call.int(0));
const byPath: Pin = (call) => call.pin(pathIn(call, 0));
const byLink: Pin = (call) => call.pin(pathIn(call, 0), AT_FDCWD, false);
const byFolderAndPath =
  (flagsIndex?: number): Pin =>
  (call) => {
    if (call.long(1) === 0n) return byDescriptor(call);
    const flags = flagsIndex === undefined ? 0 : call.int(flagsIndex);
    const path = flags & AT_EMPTY_PATH ? call.text(1) : pathIn(call, 1);
    return call.pin(path, call.int(0), !(flags & AT_SYMLINK_NOFOLLOW));
  };

function pathIn(call: Call, index: number): string {
  const path = call.text(index);
  if (path === '') throw new Errno('ENOENT');
  return path;
}

// Each takes the index of the call's first argument after the file.
const mode =
  (index: number): Change =>
  (call, path) =>
    syscall('fchmodat', AT_FDCWD, path, call.int(index));
const owner =
  (index: number): Change =>
  (call, path) =>
    syscall('fchownat', AT_FDCWD, path, call.int(index), call.int(index + 1), 0);
const length =
  (index: number): Change =>
  (call, path) =>
    syscall('truncate', path, call.long(index));
const timesOrNow = (call: Call, index: number, bytes: number): Buffer | 0 =>
  call.long(index) === 0n ? 0 : call.bytes(index, bytes);
const nanoseconds =
  (index: number): Change =>
  (call, path) =>
    syscall('utimensat', AT_FDCWD, path, timesOrNow(call, index, 32), 0);
const microseconds =
  (index: number): Change =>
  (call, path) =>
    syscall('utimes', path, timesOrNow(call, index, 32));
const seconds =
  (index: number): Change =>
  (call, path) =>
    syscall('utime', path, timesOrNow(call, index, 16));

export const FILE_CALLS: Partial<Record<SyscallName, [Pin, Change]>> = {
  chmod: [byPath, mode(1)],
  fchmod: [byDescriptor, mode(1)],
  fchmodat: [byFolderAndPath(), mode(2)],
  fchmodat2: [byFolderAndPath(3), mode(2)],
  chown: [byPath, owner(1)],
  lchown: [byLink, owner(1)],
  fchown: [byDescriptor, owner(1)],
  fchownat: [byFolderAndPath(4), owner(2)],
  utime: [byPath, seconds(1)],
  utimes: [byPath, microseconds(1)],
  futimesat: [byFolderAndPath(), microseconds(2)],
  utimensat: [byFolderAndPath(3), nanoseconds(2)],
  truncate: [byPath, length(1)],
};

export function changeFile(call: Call, [pin, change]: [Pin, Change], writable: string[]): number {
  return using(pin(call), (file) => {
    if (!liesIn(file, writable)) throw new Errno('EPERM');
    return change(call, pathOfDescriptor(file));
  });
}

/** Landlock lets no file be moved or linked into a writable folder from elsewhere, so the answer cannot go stale. */
export function liesIn(fd: number, folders: string[]): boolean {
  const rawFolders = folders.map((folder) => Buffer.from(folder).toString('latin1'));
  return isWithinAny(readlinkSync(pathOfDescriptor(fd), 'latin1'), rawFolders);
}

/** `ioctl(master, TIOCGPTPEER, flags)`: opens the other end of a pseudo-terminal that the command has made. */
export function openTerminalPeer(call: Call): number {
  const numberOfTerminal = (): string | undefined =>
    /^tty-index:\s*(\d+)$/m.exec(readFileSync(`/proc/${call.thread}/fdinfo/${call.int(0)}`, 'latin1'))?.[1];
  const number = numberOfTerminal();
  if (number === undefined) throw new Errno('ENOTTY');
  const flags = constants.O_RDWR | constants.O_NOCTTY | (call.int(2) & constants.O_NONBLOCK);
  return using(openSync(`/dev/pts/${number}`, flags), (peer) => {
    // The command may have closed the master, and another's terminal taken its number. The number cannot be reused while
    // we hold the peer open, so a second check is enough.
    if (numberOfTerminal() !== number) throw new Errno('EIO');
    return call.give(peer, call.int(2));
  });
}
