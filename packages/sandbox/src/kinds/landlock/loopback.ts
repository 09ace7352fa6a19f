// The command's TCP. It shares the machine's network, so we give it a loopback of its own by choosing every address:
//
// - A server on a port of its choice really listens at a private address, such as 127.83.5.2. It can then neither take
//   the connections that are meant for the job's 127.0.0.1, nor meet another run. A port that the kernel chooses is
//   nobody else's, so such a server stays at 127.0.0.1 or ::1.
// - A connection is made only to such a server, while it listens, or to one of the run's sockets.
// - The run's sockets have no port at all. Each connection to one gets a listener that lasts for that connection alone.
import { randomInt } from 'node:crypto';
import { closeSync, fstatSync } from 'node:fs';
import { networkInterfaces } from 'node:os';
import { errorCode } from '@llm-proxy/base';
import { Errno, isReadable, isWritable, O_CLOEXEC, syscall, using, words32 } from './kernel.ts';
import {
  addressOf,
  AF_INET,
  AF_INET6,
  ANY_IPV4,
  ANY_IPV6,
  BACKLOG,
  bind,
  connect,
  encodeEndpoint,
  getOption,
  ipv4,
  IPV6_V6ONLY,
  isConnectedStream,
  isIpv4,
  LOOPBACK_IPV4,
  LOOPBACK_IPV6,
  openSocket,
  parseEndpoint,
  setOption,
  SOCK_NONBLOCK,
  SOCK_STREAM,
  type Endpoint,
} from './socket-calls.ts';
import { whoListensAt } from './who-listens.ts';

/** The kernel resends a SYN after 1 s, when another process may own the port. So we give up sooner. */
const HANDSHAKE_MS = 500;
const DISCONNECT = Buffer.alloc(16);

type IpVersion = 4 | 6;

/** Our duplicate of one of the command's sockets. */
export interface TcpSocket {
  fd: number;
  family: number;
  /** The IP versions that it accepts. Set by `bind`. */
  serves?: IpVersion[];
}

interface Server extends Endpoint {
  inode: number;
  serves: IpVersion[];
}

export class Loopback {
  private readonly servers = new Map<number, Server[]>();
  /** A program may have two servers on one port, one for each version, so each version has an address. */
  private readonly privateAddresses = choosePrivateAddresses();
  private readonly machinesAddresses = ipv4AddressesOfMachine();

  /** `relay` takes over our end of a connection to one of the run's sockets. */
  constructor(
    private readonly socketsByPort: Record<number, string>,
    private readonly relay: (fd: number, socketPath: string) => void,
  ) {}

  bind(socket: TcpSocket, { address, port }: Endpoint): void {
    if (!this.isLocal(address)) throw new Errno('EADDRNOTAVAIL');
    const serves = versionsServedAt(address, socket);
    const isTaken = port in this.socketsByPort || serves.some((version) => this.findServer(port, version));
    if (isTaken) throw new Errno('EADDRINUSE');

    const version = serves.includes(4) ? 4 : 6;
    const usualAddress = version === 4 ? LOOPBACK_IPV4 : LOOPBACK_IPV6;
    bind(socket.fd, addressFor(socket, { address: port === 0 ? usualAddress : this.privateAddresses[version], port }));
    socket.serves = serves;
  }

  listen(socket: TcpSocket): void {
    // Otherwise the kernel would bind it to every address of the machine.
    if (!socket.serves) this.bind(socket, { address: socket.family === AF_INET ? ANY_IPV4 : ANY_IPV6, port: 0 });
    syscall('listen', socket.fd, BACKLOG);
    const endpoint = endpointOf(socket, 'getsockname');
    const server = { ...endpoint, inode: fstatSync(socket.fd).ino, serves: socket.serves ?? [] };
    this.servers.set(endpoint.port, [...this.liveServersAt(endpoint.port), server]);
  }

  connect(socket: TcpSocket, { address, port }: Endpoint): void {
    if (!this.isLocal(address)) throw new Errno('ENETUNREACH');
    const version = isIpv4(address) ? 4 : 6;
    const socketPath = this.socketsByPort[port];
    if (socketPath !== undefined) return this.relay(connectToUs(socket), socketPath);

    // A server may have told its clients its private address.
    const server =
      this.findServer(port, version) ?? this.liveServersAt(port).find((each) => each.address.equals(address));
    if (!server) throw new Errno('ECONNREFUSED');
    connectAtOnce(socket, server);
  }

  /** For a published port: a connection of our own to the command's server. */
  dial(port: number): number {
    const [server] = this.liveServersAt(port);
    if (!server) throw new Errno('ECONNREFUSED');
    const family = isIpv4(server.address) ? AF_INET : AF_INET6;
    const fd = openSocket(family, SOCK_STREAM | SOCK_NONBLOCK);
    try {
      connectAtOnce({ fd, family }, server);
      return fd;
    } catch (error) {
      closeSync(fd);
      throw error;
    }
  }

  private findServer(port: number, version: IpVersion): Server | undefined {
    return this.liveServersAt(port).find(({ serves }) => serves.includes(version));
  }

  /** The command closes a server without our knowledge, and another's may then answer at its address. */
  private liveServersAt(port: number): Server[] {
    return (this.servers.get(port) ?? []).filter((server) => whoListensAt(server) === server.inode);
  }

  /** The machine's name may resolve to one of its own addresses. Those stand for the command's loopback too. */
  private isLocal(address: Buffer): boolean {
    const isLoopback = isIpv4(address) && address[12] === 127;
    return (
      isLoopback || [ANY_IPV4, ANY_IPV6, LOOPBACK_IPV6, ...this.machinesAddresses].some((each) => each.equals(address))
    );
  }
}

function choosePrivateAddresses(): Record<IpVersion, Buffer> {
  const network = [127, randomInt(1, 255), randomInt(256)];
  const host = 2 * randomInt(1, 127);
  return { 4: ipv4(...network, host), 6: ipv4(...network, host + 1) };
}

const ipv4AddressesOfMachine = (): Buffer[] =>
  Object.values(networkInterfaces())
    .flatMap((addresses = []) => addresses.filter(({ family }) => family === 'IPv4'))
    .map(({ address }) => ipv4(...address.split('.').map(Number)));

function versionsServedAt(address: Buffer, { fd }: TcpSocket): IpVersion[] {
  if (isIpv4(address)) return [4];
  return address.equals(ANY_IPV6) && getOption(fd, IPV6_V6ONLY) === 0 ? [4, 6] : [6];
}

/** An IPv6 socket can use an address of IPv4 only once it is told that it may. */
function addressFor({ fd, family }: TcpSocket, endpoint: Endpoint): Buffer {
  if (family === AF_INET6 && isIpv4(endpoint.address) && getOption(fd, IPV6_V6ONLY) !== 0)
    setOption(fd, IPV6_V6ONLY, 0);
  return encodeEndpoint(endpoint, family);
}

const endpointOf = ({ fd, family }: TcpSocket, end: 'getsockname' | 'getpeername'): Endpoint =>
  parseEndpoint(addressOf(fd, end), family);

/** No attempt is left pending, since the kernel would repeat it later, unchecked. */
function connectAtOnce(socket: TcpSocket, endpoint: Endpoint): void {
  try {
    connect(socket.fd, addressFor(socket, endpoint));
  } catch (error) {
    if (!['EINPROGRESS', 'EINTR'].includes(errorCode(error) ?? '')) throw error;
    if (errorCode(error) === 'EINPROGRESS') isWritable(socket.fd, HANDSHAKE_MS);
    if (isConnectedStream(socket.fd)) return;
    connect(socket.fd, DISCONNECT);
    throw new Errno('ECONNREFUSED');
  }
}

/** Connects the socket to a new listener of ours, and returns our end. */
function connectToUs(socket: TcpSocket): number {
  return withListener((listener, endpoint) => {
    connectAtOnce(socket, endpoint);
    const expected = endpointOf(socket, 'getsockname');
    while (isReadable(listener, HANDSHAKE_MS)) {
      // `accept4` tells the peer's address even if it has hung up already.
      const peerAddress = Buffer.alloc(16);
      const fd = syscall('accept4', listener, peerAddress, words32(peerAddress.length), O_CLOEXEC);
      const peer = parseEndpoint(peerAddress, AF_INET);
      if (peer.port === expected.port && peer.address.equals(expected.address)) return fd;
      // Another process has found the port in the moment that it was open.
      closeSync(fd);
    }
    throw new Errno('ECONNREFUSED');
  });
}

function withListener<T>(use: (fd: number, endpoint: Endpoint) => T): T {
  return using(openSocket(AF_INET, SOCK_STREAM | SOCK_NONBLOCK), (fd) => {
    bind(fd, encodeEndpoint({ address: LOOPBACK_IPV4, port: 0 }, AF_INET));
    syscall('listen', fd, BACKLOG);
    return use(fd, endpointOf({ fd, family: AF_INET }, 'getsockname'));
  });
}

/** Without it, the command could reach no server of its own. */
export const canTellWhoListens = (): boolean =>
  withListener((fd, endpoint) => whoListensAt(endpoint) === fstatSync(fd).ino);
