import { UserError } from '@llm-proxy/base';
import {
  ALLOW,
  ARCHITECTURE,
  argument,
  encode,
  FAIL,
  JUMP_IF_EQUAL,
  LOAD,
  RETURN,
  SYSCALL,
  type Instruction,
} from './bpf.ts';

const EPERM = 1;

// The ioctls that can put text into a terminal's input.
const TIOCSTI = 0x5412;
const TIOCLINUX = 0x541c;

const INSTRUCTIONS_PER_CHECK = 4;

/**
 * The audit architecture and the number of ioctl, for each way in which a process on this CPU can make system calls.
 */
const IOCTL_CALLS: Partial<Record<string, [number, number][]>> = {
  x64: [
    [0xc000003e, 16], // x86-64
    [0xc000003e, 0x40000202], // x32
    [0x40000003, 54], // i386
  ],
  arm64: [
    [0xc00000b7, 29], // AArch64
    [0x40000028, 54], // 32-bit Arm
  ],
};

/** A BPF program against the ioctls that type into a terminal, which the user's shell would obey once we exit. */
export function terminalFilter(): Buffer {
  const calls = IOCTL_CALLS[process.arch];
  if (!calls) {
    throw new UserError(
      'sandbox_failed',
      `A terminal cannot be shared safely on ${process.arch}. Redirect stdin, stdout and stderr.`,
    );
  }
  const program: Instruction[] = [
    // One check for each way to call ioctl. A match skips the remaining checks and the ALLOW after them.
    ...calls.flatMap(([architecture, ioctl], index): Instruction[] => [
      [LOAD, 0, 0, ARCHITECTURE],
      [JUMP_IF_EQUAL, 0, 2, architecture],
      [LOAD, 0, 0, SYSCALL],
      [JUMP_IF_EQUAL, (calls.length - index - 1) * INSTRUCTIONS_PER_CHECK + 1, 0, ioctl],
    ]),
    [RETURN, 0, 0, ALLOW],
    // The call is an ioctl. Only the low 32 bits of its request are compared, because the kernel ignores the rest.
    [LOAD, 0, 0, argument(1)],
    [JUMP_IF_EQUAL, 2, 0, TIOCSTI],
    [JUMP_IF_EQUAL, 1, 0, TIOCLINUX],
    [RETURN, 0, 0, ALLOW],
    [RETURN, 0, 0, FAIL | EPERM],
  ];
  return encode(program);
}
