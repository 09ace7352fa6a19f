// Classic BPF, in which a seccomp filter is written.

// Operations.
export const LOAD = 0x20;
export const AND = 0x54;
export const JUMP_IF_EQUAL = 0x15;
export const RETURN = 0x06;

// What a filter can return. FAIL takes an errno in its low bits.
export const ALLOW = 0x7fff0000;
export const NOTIFY = 0x7fc00000;
export const FAIL = 0x00050000;
export const KILL_PROCESS = 0x80000000;

// Offsets in the kernel's `struct seccomp_data`.
export const SYSCALL = 0;
export const ARCHITECTURE = 4;
/** The low 32 bits of an argument, counted from 0. Its high bits follow. */
export const argument = (index: number): number => 16 + 8 * index;

export const INSTRUCTION_BYTES = 8;

/** `ifTrue` and `ifFalse` are how many instructions a jump skips. */
export type Instruction = [code: number, ifTrue: number, ifFalse: number, operand: number];

/** Lays each instruction out as the kernel's `struct sock_filter`. It throws if a jump is too long. */
export function encode(program: Instruction[]): Buffer {
  const bytes = Buffer.alloc(program.length * INSTRUCTION_BYTES);
  program.forEach(([code, ifTrue, ifFalse, operand], index) => {
    const start = index * INSTRUCTION_BYTES;
    bytes.writeUInt16LE(code, start);
    bytes.writeUInt8(ifTrue, start + 2);
    bytes.writeUInt8(ifFalse, start + 3);
    bytes.writeUInt32LE(operand, start + 4);
  });
  return bytes;
}
