// The command's sockets. We make each one, and keep a duplicate until it is connected or listens. `bind`, `listen` and
// `connect` are made on that duplicate, so a thread that swaps the descriptor meanwhile only chooses among our own.
import { closeSync, fstatSync } from 'node:fs';
import { allPids, childrenOf, errorCode, linkTarget } from '@llm-proxy/base';
import type { Call } from './call.ts';
import { socketPair } from './handover.ts';
import { Errno, syscall, words32 } from './kernel.ts';
import type { Loopback, TcpSocket } from './loopback.ts';
import type { LandlockPlan } from './plan.ts';
import { hasMark } from './processes.ts';
import {
  AF_INET,
  AF_INET6,
  AF_NETLINK,
  AF_UNIX,
  BACKLOG,
  bind,
  IPPROTO_TCP,
  MAX_ADDRESS_BYTES,
  openSocket,
  parseEndpoint,
  SOCK_DGRAM,
  SOCK_NONBLOCK,
  SOCK_RAW,
  SOCK_SEQPACKET,
  SOCK_STREAM,
  SOCK_TYPE_MASK,
} from './socket-calls.ts';
import { bindUnix, connectUnix } from './unix-sockets.ts';

const NETLINK_ROUTE = 0;
const KERNEL_ALONE = words32(AF_NETLINK, 0, 0);

/** None of these can send to an address without `connect`, as UDP can. */
const ALLOWED_KINDS = [
  { families: [AF_INET, AF_INET6], types: [SOCK_STREAM], protocols: [0, IPPROTO_TCP] },
  { families: [AF_UNIX], types: [SOCK_STREAM, SOCK_SEQPACKET], protocols: [0] },
  // It lists the machine's addresses. With no capabilities it can change nothing, and reaches only the kernel.
  { families: [AF_NETLINK], types: [SOCK_RAW, SOCK_DGRAM], protocols: [NETLINK_ROUTE] },
];

/** The most sockets that we hold at once. They are neither connected nor listening. */
const MAX_UNCONNECTED = 4096;
/** After this many new sockets, we close our duplicates of those that the command has closed. */
const SWEEP_EVERY = 256;
/** A socket whose `connect` has failed is usually closed at once. Until we close ours, epoll goes on reporting it. */
const SWEEP_AFTER_FAILURE_MS = 50;

export class Sockets {
  /** By what /proc calls each, such as `socket:[123]`. */
  private readonly unconnected = new Map<string, TcpSocket>();
  private sweepAt = SWEEP_EVERY;
  private sweepTimer: NodeJS.Timeout | undefined;

  constructor(
    private readonly plan: LandlockPlan,
    private readonly loopback: Loopback,
  ) {}

  create(call: Call): number {
    const family = call.int(0);
    const typeAndFlags = call.int(1);
    const protocol = call.int(2);
    const type = typeAndFlags & SOCK_TYPE_MASK;
    const kind = ALLOWED_KINDS.find(({ families }) => families.includes(family));
    if (!kind) throw new Errno('EAFNOSUPPORT');
    if (!kind.types.includes(type) || !kind.protocols.includes(protocol)) throw new Errno('EPROTONOSUPPORT');
    if (this.unconnected.size >= this.sweepAt) this.sweep();
    if (this.unconnected.size >= MAX_UNCONNECTED) throw new Errno('EMFILE');

    const fd = openSocket(family, type | (typeAndFlags & SOCK_NONBLOCK), protocol);
    this.unconnected.set(nameOf(fd), { fd, family });
    return call.give(fd, typeAndFlags);
  }

  /** A pair of packet sockets keeps messages apart as datagrams do, and can reach only itself. socat needs one. */
  createPair(call: Call): number {
    if (call.int(0) !== AF_UNIX || (call.int(1) & SOCK_TYPE_MASK) !== SOCK_DGRAM) throw new Errno('EOPNOTSUPP');
    const pair = socketPair(SOCK_SEQPACKET | (call.int(1) & SOCK_NONBLOCK));
    try {
      call.write(3, words32(...pair.map((fd) => call.give(fd, call.int(1)))));
      return 0;
    } finally {
      for (const fd of pair) closeSync(fd);
    }
  }

  bind(call: Call): number {
    const socket = this.socketOf(call);
    if (!socket) throw new Errno('EINVAL');
    const address = addressIn(call);
    try {
      this.bindOnce(call, socket, address);
    } catch (error) {
      if (errorCode(error) !== 'EADDRINUSE') throw error;
      // Our duplicate of a socket that the command has closed may be what holds the address.
      this.sweep(socket);
      this.bindOnce(call, socket, address);
    }
    return 0;
  }

  listen(call: Call): number {
    const socket = this.socketOf(call);
    // Servers that inherit a listening socket call `listen` on it again.
    if (!socket) return 0;
    if (socket.family === AF_INET || socket.family === AF_INET6) this.loopback.listen(socket);
    else syscall('listen', socket.fd, BACKLOG);
    this.release(socket);
    return 0;
  }

  connect(call: Call): number {
    const socket = this.socketOf(call);
    if (!socket) throw new Errno('EISCONN');
    if (socket.family === AF_NETLINK) throw new Errno('EPERM');
    try {
      if (socket.family === AF_UNIX) connectUnix(call, socket.fd, addressIn(call), this.plan);
      else this.loopback.connect(socket, parseEndpoint(addressIn(call), socket.family));
    } catch (error) {
      this.sweepTimer ??= setTimeout(() => this.sweep(), SWEEP_AFTER_FAILURE_MS);
      // EINTR is our own deadline. The command would take it to mean that the connection is still being made.
      throw errorCode(error) === 'EINTR' ? new Errno('ETIMEDOUT') : error;
    }
    this.release(socket);
    return 0;
  }

  private bindOnce(call: Call, socket: TcpSocket, address: Buffer): void {
    if (socket.family === AF_NETLINK) bind(socket.fd, KERNEL_ALONE);
    else if (socket.family === AF_UNIX) bindUnix(call, socket.fd, address, this.plan);
    else this.loopback.bind(socket, parseEndpoint(address, socket.family));
  }

  /** Undefined for a socket that is connected or listens. */
  private socketOf(call: Call): TcpSocket | undefined {
    const name = call.describe(call.int(0));
    if (!name.startsWith('socket:')) throw new Errno('ENOTSOCK');
    return this.unconnected.get(name);
  }

  private release({ fd }: TcpSocket): void {
    this.unconnected.delete(nameOf(fd));
    closeSync(fd);
  }

  private sweep(inUse?: TcpSocket): void {
    clearTimeout(this.sweepTimer);
    this.sweepTimer = undefined;
    const pids = allPids().filter((pid) => hasMark(pid, this.plan.mark));
    const held = new Set(pids.flatMap((pid) => childrenOf(`/proc/${pid}/fd`).map(linkTarget)));
    for (const [name, socket] of this.unconnected) if (!held.has(name) && socket !== inUse) this.release(socket);
    this.sweepAt = Math.min(this.unconnected.size + SWEEP_EVERY, MAX_UNCONNECTED);
  }
}

const nameOf = (fd: number): string => `socket:[${fstatSync(fd).ino}]`;

function addressIn(call: Call): Buffer {
  const length = call.int(2);
  if (length < 0 || length > MAX_ADDRESS_BYTES) throw new Errno('EINVAL');
  return call.bytes(1, length);
}
