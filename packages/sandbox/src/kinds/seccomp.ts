import { UserError } from '@llm-proxy/base';

const [LOAD, JUMP_IF_EQUAL, RETURN] = [0x20, 0x15, 0x06];
const [ALLOW, DENY_WITH_EPERM] = [0x7fff0000, 0x00050001];
const [SYSCALL, ARCHITECTURE, SECOND_ARGUMENT] = [0, 4, 24];
const [TIOCSTI, TIOCLINUX] = [0x5412, 0x541c];

/** The audit architecture and the number of ioctl, for each way in which a process on this CPU can make system calls. */
const IOCTL_CALLS: Partial<Record<string, [number, number][]>> = {
  x64: [
    [0xc000003e, 16],
    [0xc000003e, 0x40000202],
    [0x40000003, 54],
  ],
  arm64: [
    [0xc00000b7, 29],
    [0x40000028, 54],
  ],
};

type Instruction = [code: number, ifTrue: number, ifFalse: number, operand: number];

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
    ...calls.flatMap(([architecture, ioctl], index): Instruction[] => [
      [LOAD, 0, 0, ARCHITECTURE],
      [JUMP_IF_EQUAL, 0, 2, architecture],
      [LOAD, 0, 0, SYSCALL],
      [JUMP_IF_EQUAL, (calls.length - index - 1) * 4 + 1, 0, ioctl],
    ]),
    [RETURN, 0, 0, ALLOW],
    // Only the low half is compared, because the kernel ignores the high half.
    [LOAD, 0, 0, SECOND_ARGUMENT],
    [JUMP_IF_EQUAL, 2, 0, TIOCSTI],
    [JUMP_IF_EQUAL, 1, 0, TIOCLINUX],
    [RETURN, 0, 0, ALLOW],
    [RETURN, 0, 0, DENY_WITH_EPERM],
  ];
  const bytes = Buffer.alloc(program.length * 8);
  program.forEach(([code, ifTrue, ifFalse, operand], index) => {
    bytes.writeUInt16LE(code, index * 8);
    bytes.set([ifTrue, ifFalse], index * 8 + 2);
    bytes.writeUInt32LE(operand, index * 8 + 4);
  });
  return bytes;
}
