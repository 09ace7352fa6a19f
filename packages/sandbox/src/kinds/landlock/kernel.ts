// System calls that Node does not offer, made through koffi.
import { closeSync } from 'node:fs';
import { constants } from 'node:os';
import { loadKoffi } from '@llm-proxy/base';
import { numberOf, type SyscallName } from './syscall-numbers.ts';

export const AT_FDCWD = -100;
export const O_PATH = 0x200000;
export const O_CLOEXEC = 0x80000;

const POLLIN = 1;
const POLLOUT = 4;
const LINUX_CAPABILITY_VERSION_3 = 0x20080522;
const PR_SET_NO_NEW_PRIVS = 38;

/** A buffer or a string is passed by its address. */
export type Argument = number | bigint | Buffer | string;

/** A system call has failed, or is refused. Like Node's own errors, it has the errno's name as its `code`. */
export class Errno extends Error {
  constructor(
    readonly code: keyof typeof constants.errno,
    call?: string,
  ) {
    super(call ? `${call} failed with ${code}` : code);
  }
}

const ERRNO_NAMES = new Map(Object.entries(constants.errno).map(([name, number]) => [number, name as Errno['code']]));

const koffi = loadKoffi();
export const libc = koffi.load(null);
const rawSyscall = libc.func('long syscall(long, void *, void *, void *, void *, void *, void *)');
const rawPoll = libc.func('int poll(void *, ulong, int)');

export function syscall(name: SyscallName, ...args: Argument[]): number {
  const [a = 0, b = 0, c = 0, d = 0, e = 0, f = 0] = args;
  const result = Number(rawSyscall(numberOf(name), a, b, c, d, e, f));
  if (result === -1) throw new Errno(ERRNO_NAMES.get(koffi.errno()) ?? 'EIO', name);
  return result;
}

/** The bytes of a C struct or array whose fields all have 32 bits. */
export const words32 = (...values: number[]): Buffer => Buffer.from(Uint32Array.from(values).buffer);

/** The garbage collector does not know an address for a reference, so this holds what each struct points to. */
const pointedTo = new WeakMap<Buffer, unknown[]>();

/** The same with 64 bits. A buffer stands for its address, and lives as long as the result does. */
export function words64(...values: (number | bigint | Buffer)[]): Buffer {
  const words = BigUint64Array.from(values, (each) => (Buffer.isBuffer(each) ? koffi.address(each) : BigInt(each)));
  const struct = Buffer.from(words.buffer);
  pointedTo.set(struct, values);
  return struct;
}

/** Uses a descriptor, and closes it. */
export function using<T>(fd: number, use: (fd: number) => T): T {
  try {
    return use(fd);
  } finally {
    closeSync(fd);
  }
}

/** A path that leads to the very file behind one of our descriptors. */
export const pathOfDescriptor = (fd: number): string => `/proc/self/fd/${fd}`;

const isReady = (fd: number, event: number, timeoutMs: number): boolean => {
  const request = words32(fd, event);
  rawPoll(request, 1, timeoutMs);
  return (request.readUInt16LE(6) & event) !== 0;
};

export const isReadable = (fd: number, timeoutMs = 0): boolean => isReady(fd, POLLIN, timeoutMs);
export const isWritable = (fd: number, timeoutMs = 0): boolean => isReady(fd, POLLOUT, timeoutMs);

/** Waits, off the main thread, until a descriptor can be read or is hung up, or for a second at most. */
export function untilReadable(fd: number): Promise<unknown> {
  const request = words32(fd, POLLIN);
  // The callback names the request so that it outlives the call.
  return new Promise((resolve) => rawPoll.async(request, 1, 1000, () => resolve(request)));
}

/** This thread, and every program that it starts, can then gain no privilege: not by setuid, and not by being uid 0. */
export function forbidNewPrivileges(): void {
  syscall('prctl', PR_SET_NO_NEW_PRIVS, 1);
}

export function dropCapabilities(): void {
  syscall('capset', words32(LINUX_CAPABILITY_VERSION_3, 0), words32(0, 0, 0, 0, 0, 0));
}
