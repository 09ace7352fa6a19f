// Keeps the command's signals to its own processes, on a kernel whose Landlock cannot. All arguments of these calls are
// numbers in registers, so the kernel may resume them.
import { allPids, PROCESS_GROUP, processStat } from '@llm-proxy/base';
import { RESUME, type Answer, type Call } from './call.ts';
import { Errno } from './kernel.ts';
import { hasMark } from './processes.ts';

const groupOf = (pid: number): number => Number(processStat(pid)?.[PROCESS_GROUP]);

/** `kill`, `tkill` and `tgkill` all name their target first. */
export function sendSignal(call: Call, mark: number): Answer {
  const target = call.int(0);
  if (target === -1) throw new Errno('EPERM');
  if (target <= 0) return requireOurs(membersOf(target === 0 ? groupOf(call.thread) : -target), mark);
  // A child that has ended can be signalled until it is waited for.
  const exists = hasMark(target, mark) || processStat(target) !== undefined;
  return requireOurs(exists ? [target] : [], mark);
}

/** If the command could join another's group, it could do so while `kill(0)` is being checked. */
export function joinGroup(call: Call, mark: number): Answer {
  const group = call.int(1);
  const members = group === 0 ? [] : membersOf(group);
  return members.length === 0 ? RESUME : requireOurs(members, mark);
}

const membersOf = (group: number): number[] => allPids().filter((pid) => groupOf(pid) === group);

function requireOurs(pids: number[], mark: number): Answer {
  if (pids.length === 0) throw new Errno('ESRCH');
  if (pids.some((pid) => !hasMark(pid, mark) && processStat(pid))) throw new Errno('EPERM');
  return RESUME;
}
