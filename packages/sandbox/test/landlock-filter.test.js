import { execFileSync } from 'node:child_process';
import { constants } from 'node:os';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { FUZZ } from '../../../test/support/scratch.js';
import { compileFilter } from '../src/kinds/landlock/filter.ts';
import { policyFor } from '../src/kinds/landlock/policy.ts';
import { encodeEndpoint, parseEndpoint } from '../src/kinds/landlock/socket-calls.ts';
import { AUDIT_ARCHITECTURES, numberOf, SYSCALL_NAMES } from '../src/kinds/landlock/syscall-numbers.ts';

/** Runs a filter as the kernel would. */
function runFilter(filter, architecture, number, args) {
  const data = Buffer.alloc(64);
  data.writeUInt32LE(number, 0);
  data.writeUInt32LE(architecture, 4);
  args.forEach((value, index) => data.writeBigUInt64LE(value, 16 + 8 * index));
  let register = 0;
  for (let at = 0; ; at += 8) {
    const [code, operand] = [filter.readUInt16LE(at), filter.readUInt32LE(at + 4)];
    if (code === 0x06) return operand;
    if (code === 0x20) register = data.readUInt32LE(operand);
    else if (code === 0x54) register = (register & operand) >>> 0;
    else at += 8 * filter[at + (register === operand ? 2 : 3)];
  }
}

const holds = ({ argument, isNull, mask = -1, isOneOf }, args) =>
  isNull ? args[argument] === 0n : isOneOf.includes((Number(BigInt.asUintN(32, args[argument])) & mask) >>> 0);
const returned = (verdict) =>
  ({ allow: 0x7fff0000, supervise: 0x7fc00000, ignore: 0x50000 })[verdict] ?? 0x50000 + constants.errno[verdict];

describe.each(['x64', 'arm64'])('on %s', (architecture) => {
  test.each([true, false])('the filter does as the first row that matches, scopesSignals being %s', (scopesSignals) => {
    const policy = policyFor({ scopesSignals });
    const filter = compileFilter(policy, architecture);
    const run = (number, args, table = AUDIT_ARCHITECTURES[architecture]) => runFilter(filter, table, number, args);
    const verdictOf = (number, args) =>
      policy.find(
        ({ calls, when = [] }) =>
          calls.some((name) => numberOf(name, architecture) === number) && when.every((each) => holds(each, args)),
      )?.verdict ?? 'ENOSYS';

    const noArgs = Array(6).fill(0n);
    for (let number = 0; number < 600; number++) {
      expect(run(number, noArgs), `call ${number}`).toBe(returned(verdictOf(number, noArgs)));
      expect([run(number | 0x40000000, noArgs), run(number, noArgs, 0x40000003)]).toEqual([
        returned('ENOSYS'),
        2 ** 31,
      ]);
    }

    // Random arguments would match no row, so they are drawn from the values that the call's rows name.
    const nearRow = ({ calls, when }) => {
      const named = when.flatMap(({ isOneOf = [], mask = 0 }) => [...isOneOf, mask]).map(BigInt);
      const value = fc.tuple(fc.constantFrom(0n, 1n, ...named), fc.constantFrom(0n, 0n, 1n << 32n, 0x80000n));
      const args = fc.array(
        value.map(([low, more]) => low | more),
        { minLength: 6, maxLength: 6 },
      );
      return fc.tuple(fc.constantFrom(...calls.map((name) => numberOf(name, architecture) ?? 0)), args);
    };
    const agrees = ([number, args]) => run(number, args) === returned(verdictOf(number, args));
    const calls = fc.oneof(...policy.filter(({ when }) => when).map(nearRow));
    fc.assert(fc.property(calls, agrees), { ...FUZZ, numRuns: FUZZ.numRuns * 10 });
  });
});

/** Debian 12's headers are older than these. */
const NEWER = ['fchmodat2', 'map_shadow_stack', 'mseal'];
const WANTED_ON_ARM64 = 'RENAMEAT NEW_STAT SET_GET_RLIMIT TIME32_SYSCALLS SYS_CLONE3'.split(' ');

test.each([
  [process.arch, 'asm/unistd.h', []],
  ['arm64', 'asm-generic/unistd.h', WANTED_ON_ARM64.map((name) => `-D__ARCH_WANT_${name}`)],
])("the numbers of %s are those of the kernel's %s", (architecture, header, flags) => {
  const names = SYSCALL_NAMES.filter((name) => !NEWER.includes(name));
  const input = `#include <${header}>\n${names.map((name) => `__NR_${name}`).join(' ')}`;
  const words = execFileSync('cc', ['-E', '-P', ...flags, '-'], { input, encoding: 'utf8' })
    .trim()
    .split(/\s+/);
  const numbers = words.map((word) => (/^\d+$/.test(word) ? Number(word) : undefined));
  expect(names.map((name) => [name, numberOf(name, architecture)])).toEqual(names.map((name, n) => [name, numbers[n]]));
});

test('the policy names each call that has a number, and no other', () => {
  const named = new Set(policyFor({ scopesSignals: false }).flatMap(({ calls }) => calls));
  expect([...named].sort()).toEqual(SYSCALL_NAMES.toSorted());
});

test('a socket address is refused, or is read as it is written', () => {
  const address = fc.tuple(
    fc.constantFrom(2, 10),
    fc.constantFrom(2, 10, 1),
    fc.uint8Array({ maxLength: 30, size: 'max' }),
  );
  const isSound = ([family, claimed, rest]) => {
    const bytes = Buffer.from([claimed, 0, ...rest]);
    if (claimed !== family || bytes.length < (family === 2 ? 16 : 24))
      return expect(() => parseEndpoint(bytes, family)).toThrow(/EINVAL|EAFNOSUPPORT/);
    const parts = (each) => [each.subarray(0, 4), family === 2 ? each.subarray(4, 8) : each.subarray(8, 24)];
    expect(parts(encodeEndpoint(parseEndpoint(bytes, family), family))).toEqual(parts(bytes));
  };
  fc.assert(
    fc.property(address, (given) => (isSound(given), true)),
    FUZZ,
  );
});
