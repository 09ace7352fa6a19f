// Passes one descriptor over a Unix socket, which Node cannot do.
import { O_CLOEXEC, syscall, words32, words64 } from './kernel.ts';
import { AF_UNIX, SOCK_STREAM } from './socket-calls.ts';

const SOL_SOCKET = 1;
const SCM_RIGHTS = 1;
const MSG_CMSG_CLOEXEC = 0x40000000;
/** A `struct cmsghdr` and one descriptor. */
const CONTROL_BYTES = 20;
const DESCRIPTOR_OFFSET = 16;
const IOVEC_COUNT = 1;

const oneByte = Buffer.alloc(1);
const data = words64(oneByte, 1);
const control = words32(CONTROL_BYTES, 0, SOL_SOCKET, SCM_RIGHTS, 0, 0);
const message = (): Buffer => words64(0, 0, data, IOVEC_COUNT, control, control.length, 0);

export function socketPair(type = SOCK_STREAM): [number, number] {
  const pair = words32(0, 0);
  syscall('socketpair', AF_UNIX, type | O_CLOEXEC, 0, pair);
  return [pair.readInt32LE(0), pair.readInt32LE(4)];
}

export function sendDescriptor(socket: number, fd: number): void {
  control.writeInt32LE(fd, DESCRIPTOR_OFFSET);
  syscall('sendmsg', socket, message(), 0);
}

/** Undefined if the other side has ended without sending one. */
export function receiveDescriptor(socket: number): number | undefined {
  const received = syscall('recvmsg', socket, message(), MSG_CMSG_CLOEXEC);
  return received > 0 ? control.readInt32LE(DESCRIPTOR_OFFSET) : undefined;
}
