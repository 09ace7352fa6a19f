// Asks the kernel which socket would answer a connection, through sock_diag(7).
import { readSync, writeSync } from 'node:fs';
import { words32 } from './kernel.ts';
import {
  AF_INET,
  AF_INET6,
  AF_NETLINK,
  IPPROTO_TCP,
  isIpv4,
  openSocket,
  SOCK_DGRAM,
  type Endpoint,
} from './socket-calls.ts';

const NETLINK_SOCK_DIAG = 4;
const SOCK_DIAG_BY_FAMILY = 20;
const NLM_F_REQUEST = 1;
const TCP_LISTEN = 10;
const NO_COOKIE = words32(0xffffffff, 0xffffffff);

// Offsets in a netlink header that is followed by `struct inet_diag_req_v2`, or by `struct inet_diag_msg`.
const REQUEST = {
  bytes: 72,
  type: 4,
  flags: 6,
  family: 16,
  protocol: 17,
  states: 20,
  port: 24,
  address: 28,
  cookie: 64,
};
const REPLY = { bytes: 1024, type: 4, state: 17, inode: 84 };

let diagnostics: number | undefined;

/** The inode of the socket that listens there, if one does. */
export function whoListensAt({ address, port }: Endpoint): number | undefined {
  const request = Buffer.alloc(REQUEST.bytes);
  request.writeUInt32LE(REQUEST.bytes, 0);
  request.writeUInt16LE(SOCK_DIAG_BY_FAMILY, REQUEST.type);
  request.writeUInt16LE(NLM_F_REQUEST, REQUEST.flags);
  request.writeUInt8(isIpv4(address) ? AF_INET : AF_INET6, REQUEST.family);
  request.writeUInt8(IPPROTO_TCP, REQUEST.protocol);
  request.writeUInt32LE(1 << TCP_LISTEN, REQUEST.states);
  request.writeUInt16BE(port, REQUEST.port);
  address.copy(request, REQUEST.address, isIpv4(address) ? 12 : 0);
  NO_COOKIE.copy(request, REQUEST.cookie);

  diagnostics ??= openSocket(AF_NETLINK, SOCK_DGRAM, NETLINK_SOCK_DIAG);
  writeSync(diagnostics, request);
  const reply = Buffer.alloc(REPLY.bytes);
  readSync(diagnostics, reply);
  const isListening = reply.readUInt16LE(REPLY.type) === SOCK_DIAG_BY_FAMILY && reply[REPLY.state] === TCP_LISTEN;
  return isListening ? reply.readUInt32LE(REPLY.inode) : undefined;
}
