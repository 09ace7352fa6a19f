// Compiles the policy into a seccomp filter.
import { constants } from 'node:os';
import {
  ALLOW,
  AND,
  ARCHITECTURE,
  argument,
  encode,
  FAIL,
  JUMP_IF_EQUAL,
  KILL_PROCESS,
  LOAD,
  NOTIFY,
  RETURN,
  SYSCALL,
  type Instruction,
} from '../bpf.ts';
import type { Condition, Row, Verdict } from './policy.ts';
import { AUDIT_ARCHITECTURES, numberOf, type Architecture, type SyscallName } from './syscall-numbers.ts';

export function compileFilter(policy: Row[], architecture: Architecture): Buffer {
  const rowsByCall = new Map<SyscallName, Row[]>();
  for (const row of policy) for (const name of row.calls) rowsByCall.set(name, [...(rowsByCall.get(name) ?? []), row]);

  return encode([
    // Another table, such as i386's, gives other meanings to the same numbers.
    [LOAD, 0, 0, ARCHITECTURE],
    [JUMP_IF_EQUAL, 1, 0, AUDIT_ARCHITECTURES[architecture]],
    [RETURN, 0, 0, KILL_PROCESS],
    [LOAD, 0, 0, SYSCALL],
    ...[...rowsByCall].flatMap(([name, rows]): Instruction[] => {
      const number = numberOf(name, architecture);
      if (number === undefined) return [];
      const decision = [...rows.flatMap(compileRow), returning('ENOSYS')];
      return [[JUMP_IF_EQUAL, 0, decision.length, number], ...decision];
    }),
    // The calls of x32 end here too, since their numbers have a high bit set.
    returning('ENOSYS'),
  ]);
}

/** Returns the verdict if all conditions hold, and otherwise goes on to whatever follows. */
function compileRow({ when = [], verdict }: Row): Instruction[] {
  let code = [returning(verdict)];
  for (const condition of when.toReversed()) code = guard(condition, code);
  return code;
}

/** Skips `body` unless the condition holds. */
function guard(condition: Condition, body: Instruction[]): Instruction[] {
  const low = argument(condition.argument);
  if ('isNull' in condition) return guardWord(low, [0], guardWord(low + 4, [0], body));
  return guardWord(low, condition.isOneOf, body, condition.mask);
}

function guardWord(offset: number, values: number[], body: Instruction[], mask = 0xffffffff): Instruction[] {
  const comparisons = values.map((value, index): Instruction => {
    const remaining = values.length - index - 1;
    return [JUMP_IF_EQUAL, remaining, remaining === 0 ? body.length : 0, value];
  });
  return [[LOAD, 0, 0, offset], [AND, 0, 0, mask], ...comparisons, ...body];
}

function returning(verdict: Verdict): Instruction {
  if (verdict === 'allow') return [RETURN, 0, 0, ALLOW];
  if (verdict === 'supervise') return [RETURN, 0, 0, NOTIFY];
  return [RETURN, 0, 0, FAIL | (verdict === 'ignore' ? 0 : constants.errno[verdict])];
}
