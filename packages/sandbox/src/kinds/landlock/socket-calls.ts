// Plain calls on the supervisor's own sockets, and the addresses that they take.
import { errorCode } from '@llm-proxy/base';
import { Errno, O_CLOEXEC, syscall, words32 } from './kernel.ts';

export const AF_UNIX = 1;
export const AF_INET = 2;
export const AF_INET6 = 10;
export const AF_NETLINK = 16;
export const SOCK_STREAM = 1;
export const SOCK_DGRAM = 2;
export const SOCK_RAW = 3;
export const SOCK_SEQPACKET = 5;
export const SOCK_TYPE_MASK = 0xf;
export const SOCK_NONBLOCK = 0x800;
export const IPPROTO_TCP = 6;
export const MAX_ADDRESS_BYTES = 128;
/** A connection cannot wait for room in a server's queue, so each has the longest that Linux gives by default. */
export const BACKLOG = 4096;

export type SocketOption = [level: number, name: number];
export const SO_TYPE: SocketOption = [1, 3];
export const IPV6_V6ONLY: SocketOption = [41, 26];

/** An IP address is kept as 16 bytes. One of IPv4 is in its mapped form, ::ffff:a.b.c.d. */
export interface Endpoint {
  address: Buffer;
  port: number;
}

const MAPPED_PREFIX = Buffer.from('00000000000000000000ffff', 'hex');

export const ipv4 = (...bytes: number[]): Buffer => Buffer.concat([MAPPED_PREFIX, Buffer.from(bytes)]);
export const isIpv4 = (address: Buffer): boolean => address.subarray(0, 12).equals(MAPPED_PREFIX);
export const ANY_IPV4 = ipv4(0, 0, 0, 0);
export const ANY_IPV6 = Buffer.alloc(16);
export const LOOPBACK_IPV4 = ipv4(127, 0, 0, 1);
export const LOOPBACK_IPV6 = Buffer.concat([Buffer.alloc(15), Buffer.of(1)]);

/** Reads a `sockaddr_in` or a `sockaddr_in6`, whichever the socket's family takes. */
export function parseEndpoint(bytes: Buffer, family: number): Endpoint {
  if (bytes.length < (family === AF_INET ? 16 : 24)) throw new Errno('EINVAL');
  if (bytes.readUInt16LE(0) !== family) throw new Errno('EAFNOSUPPORT');
  const address = family === AF_INET ? ipv4(...bytes.subarray(4, 8)) : bytes.subarray(8, 24);
  return { address, port: bytes.readUInt16BE(2) };
}

export function encodeEndpoint({ address, port }: Endpoint, family: number): Buffer {
  const bytes = Buffer.alloc(family === AF_INET ? 16 : 28);
  bytes.writeUInt16LE(family, 0);
  bytes.writeUInt16BE(port, 2);
  if (family === AF_INET) address.copy(bytes, 4, 12);
  else address.copy(bytes, 8);
  return bytes;
}

export const openSocket = (family: number, type: number, protocol = 0): number =>
  syscall('socket', family, type | O_CLOEXEC, protocol);

export const bind = (fd: number, address: Buffer): number => syscall('bind', fd, address, address.length);
export const connect = (fd: number, address: Buffer): number => syscall('connect', fd, address, address.length);

export function addressOf(fd: number, end: 'getsockname' | 'getpeername'): Buffer {
  const address = Buffer.alloc(MAX_ADDRESS_BYTES);
  syscall(end, fd, address, words32(address.length));
  return address;
}

export function getOption(fd: number, [level, name]: SocketOption): number {
  const value = words32(0);
  syscall('getsockopt', fd, level, name, value, words32(value.length));
  return value.readInt32LE();
}

export function setOption(fd: number, [level, name]: SocketOption, value: number): void {
  syscall('setsockopt', fd, level, name, words32(value), 4);
}

export function isConnectedStream(fd: number): boolean {
  try {
    addressOf(fd, 'getpeername');
    return [SOCK_STREAM, SOCK_SEQPACKET].includes(getOption(fd, SO_TYPE));
  } catch (error) {
    if (errorCode(error) === 'ENOTCONN') return false;
    throw error;
  }
}
