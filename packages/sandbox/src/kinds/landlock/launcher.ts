// The launcher confines itself, and becomes the shim. Only its main thread is confined, and `execve` ends the others.
import { fstatSync, readdirSync } from 'node:fs';
import { constants } from 'node:os';
import { INSTRUCTION_BYTES } from '../bpf.ts';
import { compileFilter } from './filter.ts';
import { sendDescriptor } from './handover.ts';
import { dropCapabilities, libc, syscall, words64 } from './kernel.ts';
import { COMMAND_STDERR_FD, HANDOVER_FD, type LandlockPlan } from './plan.ts';
import { policyFor } from './policy.ts';
import { takeMark } from './processes.ts';
import { ABI, confineCommand } from './ruleset.ts';
import { isConnectedStream } from './socket-calls.ts';
import type { Architecture } from './syscall-numbers.ts';

const SECCOMP_SET_MODE_FILTER = 1;
const NEW_LISTENER = 1 << 3;
/** Once the supervisor has a call, no signal may restart it, or it would be made twice. */
const WAIT_KILLABLE_RECV = 1 << 5;
const F_SETFD = 2;
const FD_CLOEXEC = 1;

export function launch({ abi, mark, files, argv, env, workdir }: LandlockPlan): void {
  const filter = compileFilter(policyFor({ scopesSignals: abi >= ABI.scopes }), process.arch as Architecture);
  refuseOpenSockets();
  keepOnlyStandardDescriptors();
  restoreIgnoredSignals();
  process.chdir(workdir);

  takeMark(mark);
  confineCommand(files, abi, [0, 1, COMMAND_STDERR_FD]);
  dropCapabilities();
  const program = words64(filter.length / INSTRUCTION_BYTES, filter);
  const listener = syscall('seccomp', SECCOMP_SET_MODE_FILTER, NEW_LISTENER | WAIT_KILLABLE_RECV, program);
  sendDescriptor(HANDOVER_FD, listener);

  const variables = Object.entries(env).map(([name, value]) => `${name}=${value}`);
  libc.func('int execve(const char *, const char **, const char **)')(argv[0], [...argv, null], [...variables, null]);
  throw new Error(`${argv[0]} cannot be run`);
}

/** On a datagram socket that it inherits, the command could send to any address. */
function refuseOpenSockets(): void {
  const isOpenSocket = (fd: number): boolean => fstatSync(fd).isSocket() && !isConnectedStream(fd);
  if ([0, 1, COMMAND_STDERR_FD].some(isOpenSocket))
    throw new Error('a standard stream is a socket that can reach other addresses');
}

function keepOnlyStandardDescriptors(): void {
  for (const fd of readdirSync('/proc/self/fd').map(Number)) {
    try {
      syscall('fcntl', fd, F_SETFD, fd <= COMMAND_STDERR_FD ? 0 : FD_CLOEXEC);
    } catch {
      // It was the listing's own descriptor.
    }
  }
}

/** Node ignores these, and a program that it starts would too. */
function restoreIgnoredSignals(): void {
  const signal = libc.func('void *signal(int, void *)');
  for (const name of ['SIGPIPE', 'SIGXFSZ'] as const) signal(constants.signals[name], null);
}
