// The command's Unix sockets. It may use those in the folders that it can write, and the run's own. An abstract name has
// no folder, so it gets a prefix that only this sandbox has.
import { readFileSync, readlinkSync } from 'node:fs';
import type { Call } from './call.ts';
import { liesIn } from './file-calls.ts';
import { Errno, pathOfDescriptor, using } from './kernel.ts';
import type { LandlockPlan } from './plan.ts';
import { AF_UNIX, bind, connect } from './socket-calls.ts';

const MAX_NAME_BYTES = 108;

/** Landlock refuses the supervisor a path that the command cannot write. See `confineSupervisor`. */
export function bindUnix(call: Call, fd: number, address: Buffer, { mark }: LandlockPlan): number {
  const name = nameIn(address);
  if (isAbstract(name)) return bind(fd, encode(withPrefix(name, mark)));

  // The path is bound as it was given, because programs read it back with `getsockname`.
  const umask = /^Umask:\s*(\d+)/m.exec(readFileSync(`/proc/${call.thread}/status`, 'latin1'))?.[1];
  process.umask(umask ?? '077');
  process.chdir(`/proc/${call.thread}/cwd`);
  return bind(fd, encode(name));
}

export function connectUnix(
  call: Call,
  fd: number,
  address: Buffer,
  { mark, files, socketsByPort }: LandlockPlan,
): number {
  const name = nameIn(address);
  if (isAbstract(name)) return connect(fd, encode(withPrefix(name, mark)));

  return using(call.pin(name), (file) => {
    const isTheRuns = Object.values(socketsByPort).includes(readlinkSync(pathOfDescriptor(file)));
    if (!isTheRuns && !liesIn(file, files.writable)) throw new Errno('EACCES');
    return connect(fd, encode(pathOfDescriptor(file)));
  });
}

/** The name in a `sockaddr_un`, with one character for each byte. */
function nameIn(address: Buffer): string {
  if (address.length <= 2 || address.readUInt16LE(0) !== AF_UNIX) throw new Errno('EINVAL');
  const name = address.toString('latin1', 2);
  return isAbstract(name) ? name : (name.split('\0')[0] ?? '');
}

const isAbstract = (name: string): boolean => name.startsWith('\0');

function withPrefix(name: string, mark: number): string {
  const prefix = `\0${mark.toString(36)}:`;
  // Node 20 pads a name with zeros to its full length.
  const unpadded = name.length === MAX_NAME_BYTES ? name.replace(/(?<=.)\0+$/s, '') : name;
  // A server may have told its clients the name that it really has.
  return unpadded.startsWith(prefix) ? unpadded : prefix + unpadded.slice(1);
}

function encode(name: string): Buffer {
  if (name.length > MAX_NAME_BYTES) throw new Errno('ENAMETOOLONG');
  return Buffer.concat([Buffer.of(AF_UNIX, 0), Buffer.from(name, 'latin1')]);
}
