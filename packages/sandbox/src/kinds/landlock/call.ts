// A system call at which the filter has stopped a thread of the command, until the supervisor answers.
//
// The command's other threads go on, and can change its memory and its descriptors at any time. So each argument is read
// once, into our own memory. We check that copy, and make the call with that copy.
import { constants as fileConstants, openSync, readlinkSync, readSync, writeSync } from 'node:fs';
import { constants } from 'node:os';
import { errorCode } from '@llm-proxy/base';
import { AT_FDCWD, Errno, O_CLOEXEC, O_PATH, syscall, using, words32, words64 } from './kernel.ts';
import { numberOf, SYSCALL_NAMES, type SyscallName } from './syscall-numbers.ts';

// The requests of a seccomp listener.
const RECEIVE = 0xc0502100;
const SEND = 0xc0182101;
const IS_VALID = 0x40082102;
const ADD_DESCRIPTOR = 0x40182103;
const FLAG_CONTINUE = 1;

// The layout of `struct seccomp_notif`.
const NOTIFICATION = { bytes: 80, thread: 8, number: 16, arguments: 32 };
const PATH_MAX = 4096;
const OWN_DESCRIPTOR = /^\/(?:proc\/(?:thread-)?self|dev)\/(?=fd\/)/;

const NAMES = new Map(SYSCALL_NAMES.map((name) => [numberOf(name), name]));

/** Has the kernel make the call after all. This is safe only if the decision rests on registers alone. */
export const RESUME = Symbol('resume');
export type Answer = number | typeof RESUME;

export class Call {
  readonly name: SyscallName | undefined;
  readonly thread: number;
  private readonly id: Buffer;

  private constructor(
    private readonly listener: number,
    private readonly notification: Buffer,
  ) {
    this.id = notification.subarray(0, 8);
    this.thread = notification.readUInt32LE(NOTIFICATION.thread);
    this.name = NAMES.get(notification.readInt32LE(NOTIFICATION.number));
  }

  /** Undefined if the thread has been killed or interrupted meanwhile. */
  static receive(listener: number): Call | undefined {
    const notification = Buffer.alloc(NOTIFICATION.bytes);
    try {
      syscall('ioctl', listener, RECEIVE, notification);
    } catch (error) {
      if (['ENOENT', 'EINTR'].includes(errorCode(error) ?? '')) return undefined;
      throw error;
    }
    return new Call(listener, notification);
  }

  /** An argument that the kernel takes as an int. Arguments count from 0. */
  int(index: number): number {
    return this.notification.readInt32LE(NOTIFICATION.arguments + 8 * index);
  }

  long(index: number): bigint {
    return this.notification.readBigInt64LE(NOTIFICATION.arguments + 8 * index);
  }

  /** A copy of the memory to which an argument points. */
  bytes(index: number, length: number): Buffer {
    const bytes = this.readUpTo(index, length);
    if (bytes.length < length) throw new Errno('EFAULT');
    return bytes;
  }

  /** A string, with one character for each byte. */
  text(index: number): string {
    const bytes = this.readUpTo(index, PATH_MAX);
    const end = bytes.indexOf(0);
    if (end < 0) throw new Errno(bytes.length < PATH_MAX ? 'EFAULT' : 'ENAMETOOLONG');
    return bytes.toString('latin1', 0, end);
  }

  write(index: number, bytes: Buffer): void {
    this.withMemory('r+', (memory) => writeSync(memory, bytes, 0, bytes.length, Number(this.addressIn(index))));
  }

  /** What one of the command's descriptors is, such as `socket:[123]`. */
  describe(fd: number): string {
    try {
      return readlinkSync(`/proc/${this.thread}/fd/${fd}`);
    } catch {
      throw new Errno('EBADF');
    }
  }

  /**
   * Opens the file that the command means by a path, for no reading or writing. An empty path means `folder` itself. The
   * command can steer this to any file, so the caller must check what it has got.
   */
  pin(path: string, folder = AT_FDCWD, followsLink = true): number {
    const own = `/proc/${this.thread}`;
    const start = folder === AT_FDCWD ? `${own}/cwd` : `${own}/fd/${folder}`;
    const flags = O_PATH | O_CLOEXEC | (followsLink || path === '' ? 0 : fileConstants.O_NOFOLLOW);
    const open = (from: number, name: string): number =>
      syscall('openat', from, Buffer.from(`${name}\0`, 'latin1'), flags);
    if (path === '') return open(AT_FDCWD, start);
    if (path.startsWith('/')) return open(AT_FDCWD, path.replace(OWN_DESCRIPTOR, `${own}/`));
    return using(syscall('openat', AT_FDCWD, start, O_PATH | O_CLOEXEC), (from) => open(from, path));
  }

  /** Gives the command a duplicate of our descriptor, and returns its number there. */
  give(fd: number, flags: number): number {
    return syscall(
      'ioctl',
      this.listener,
      ADD_DESCRIPTOR,
      Buffer.concat([this.id, words32(0, fd, 0, flags & O_CLOEXEC)]),
    );
  }

  answer(answer: Answer): void {
    this.send(answer === RESUME ? 0 : answer, 0, answer === RESUME ? FLAG_CONTINUE : 0);
  }

  /** An error that is no errno is a fault of ours, and refuses the call all the same. */
  fail(error: unknown): void {
    const numbers: Record<string, number | undefined> = constants.errno;
    this.send(0, -(numbers[errorCode(error) ?? ''] ?? constants.errno.EPERM), 0);
  }

  private send(value: number, error: number, flags: number): void {
    try {
      syscall('ioctl', this.listener, SEND, Buffer.concat([this.id, words64(value), words32(error, flags)]));
    } catch (failure) {
      if (errorCode(failure) !== 'ENOENT') throw failure;
    }
  }

  private readUpTo(index: number, length: number): Buffer {
    const bytes = Buffer.alloc(length);
    const size = this.withMemory('r', (memory) => readSync(memory, bytes, 0, length, this.addressIn(index)));
    return bytes.subarray(0, size);
  }

  /** On arm64 a pointer's top byte may hold a tag. */
  private addressIn(index: number): bigint {
    return BigInt.asUintN(56, this.long(index));
  }

  private withMemory<T>(mode: string, use: (memory: number) => T): T {
    return using(openSync(`/proc/${this.thread}/mem`, mode), (memory) => {
      // If the thread has died, its number may now be another process's.
      syscall('ioctl', this.listener, IS_VALID, this.id);
      try {
        return use(memory);
      } catch {
        throw new Errno('EFAULT');
      }
    });
  }
}
