// The supervisor: the parent of the command, outside its confinement. It answers the calls that the policy leaves to it,
// and ends all the sandbox's processes when the command ends. If it dies, the kernel fails those calls.
import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { closeSync } from 'node:fs';
import { constants } from 'node:os';
import type { Writable } from 'node:stream';
import { exitCodeOf, protectMemory } from '@llm-proxy/base';
import { Call, type Answer } from './call.ts';
import { changeFile, FILE_CALLS, openTerminalPeer } from './file-calls.ts';
import { receiveDescriptor, socketPair } from './handover.ts';
import { dropCapabilities, Errno, isReadable, libc, syscall, untilReadable, words64 } from './kernel.ts';
import { canTellWhoListens, Loopback } from './loopback.ts';
import { PLAN_FD, type LandlockPlan } from './plan.ts';
import { endProcesses } from './processes.ts';
import { publish, relayToSocket } from './relay.ts';
import { confineSupervisor } from './ruleset.ts';
import { joinGroup, sendSignal } from './signal-calls.ts';
import { Sockets } from './sockets.ts';

const PR_SET_PDEATHSIG = 1;
const PR_SET_CHILD_SUBREAPER = 36;
const WNOHANG = 1;
const WEXITED = 4;
const WNOWAIT = 0x1000000;
const SIGINFO = { bytes: 128, pid: 16 };
const EXIT_FAILED = 125;
/** The command decides whether its sockets block, and must not be able to stall us with one. */
const LONGEST_WAIT_MICROSECONDS = 500_000;
/** After this many calls, we yield to the relays and the signal handlers. */
const CALLS_IN_A_ROW = 64;

export async function supervise(plan: LandlockPlan): Promise<never> {
  const end = (exitCode: number): never => {
    endProcesses(plan.mark);
    reapOrphans();
    process.exit(exitCode);
  };
  protectMemory();
  tieToRunner(plan.runnerPid, () => end(EXIT_FAILED));
  if (!canTellWhoListens()) throw new Error('the kernel lacks CONFIG_INET_DIAG, or its module tcp_diag is not loaded');

  const loopback = new Loopback(plan.socketsByPort, relayToSocket);
  for (const [port, path] of Object.entries(plan.published)) await publish(Number(port), path, loopback);
  confineSupervisor(plan.files.writable);
  const { command, listener } = await startCommand(plan, end);
  process.on('SIGCHLD', () => reapOrphans(command.pid));

  // From here on, this thread acts for the command, so it must have no more power than the command has.
  dropCapabilities();
  const sockets = new Sockets(plan, loopback);
  const withDeadline = makeDeadline();
  for (;;) {
    await untilReadable(listener);
    for (let count = 0; count < CALLS_IN_A_ROW && isReadable(listener); count++)
      withDeadline(() => answerNextCall(listener, sockets, plan));
  }
}

function answerNextCall(listener: number, sockets: Sockets, plan: LandlockPlan): void {
  const call = Call.receive(listener);
  try {
    call?.answer(carryOut(call, sockets, plan));
  } catch (error) {
    call?.fail(error);
  }
}

function carryOut(call: Call, sockets: Sockets, { files, mark }: LandlockPlan): Answer {
  const fileCall = call.name && FILE_CALLS[call.name];
  if (fileCall) return changeFile(call, fileCall, files.writable);
  switch (call.name) {
    case 'socket':
      return sockets.create(call);
    case 'socketpair':
      return sockets.createPair(call);
    case 'bind':
      return sockets.bind(call);
    case 'listen':
      return sockets.listen(call);
    case 'connect':
      return sockets.connect(call);
    case 'ioctl':
      return openTerminalPeer(call);
    case 'kill':
    case 'tkill':
    case 'tgkill':
      return sendSignal(call, mark);
    case 'setpgid':
      return joinGroup(call, mark);
    default:
      throw new Errno('ENOSYS');
  }
}

/** Ignores Ctrl-C, which the command may handle, and calls back when the runner dies. */
function tieToRunner(runnerPid: number, onRunnerGone: () => void): void {
  for (const name of ['SIGHUP', 'SIGINT', 'SIGQUIT', 'SIGTERM']) process.on(name, () => {});
  process.on('SIGUSR2', onRunnerGone);
  syscall('prctl', PR_SET_PDEATHSIG, constants.signals.SIGUSR2);
  if (process.ppid !== runnerPid) onRunnerGone();
}

/** Starts the launcher, which becomes the command, and gets the seccomp listener from it. */
async function startCommand(
  plan: LandlockPlan,
  end: (exitCode: number) => never,
): Promise<{ command: ChildProcess; listener: number }> {
  // Orphans become our children. Under Yama, we can read the memory of our descendants only.
  syscall('prctl', PR_SET_CHILD_SUBREAPER, 1);
  const [ours, theirs] = socketPair();
  const command = spawn(process.execPath, [process.argv[1] ?? '', 'launch'], {
    stdio: [0, 1, 2, 3, 4, 'pipe', theirs],
    env: {},
    // A session of its own cuts it off from a terminal that is none of its streams.
    detached: !plan.onTerminal,
  });
  command.on('exit', (code, signal) => end(exitCodeOf(code, signal)));
  closeSync(theirs);
  (command.stdio.at(PLAN_FD) as Writable).on('error', () => {}).end(JSON.stringify(plan));

  while (!isReadable(ours)) await untilReadable(ours);
  const listener = receiveDescriptor(ours);
  // The launcher has said why.
  if (listener === undefined) return once(command, 'exit').then(() => end(EXIT_FAILED));
  return { command, listener };
}

/** Node waits only for the child that it has started, and that one is left to it. */
function reapOrphans(commandPid?: number): void {
  for (;;) {
    const info = Buffer.alloc(SIGINFO.bytes);
    try {
      syscall('waitid', 0, 0, info, WEXITED | WNOHANG | WNOWAIT, 0);
    } catch {
      // There is no child.
      return;
    }
    const pid = info.readInt32LE(SIGINFO.pid);
    if (pid === 0 || pid === commandPid) return;
    syscall('wait4', pid, 0, WNOHANG, 0);
  }
}

/** Returns a function that runs a step, during which any system call that waits too long fails with EINTR. */
function makeDeadline(): (step: () => void) => void {
  process.on('SIGALRM', () => {});
  libc.func('int siginterrupt(int, int)')(constants.signals.SIGALRM, 1);
  const repeating = words64(0, LONGEST_WAIT_MICROSECONDS, 0, LONGEST_WAIT_MICROSECONDS);
  const off = words64(0, 0, 0, 0);
  return (step) => {
    syscall('setitimer', 0, repeating, 0);
    step();
    syscall('setitimer', 0, off, 0);
  };
}
