// Runs and signals a command under a tool that confines it and stays its ancestor: bubblewrap, Firejail, or our own
// supervisor for Landlock.
import { readFileSync } from 'node:fs';
import type { Readable, Writable } from 'node:stream';
import {
  allPids,
  exitCodeOf,
  printable,
  PROCESS_GROUP,
  processStat,
  signalQuietly,
  spawnExactly,
  UserError,
} from '@llm-proxy/base';
import { TERMINAL_SIGNALS, type Launch, type RunningSandbox } from '../plan/sandbox.ts';
import { shimCommand, type ShimSettings } from './shim.ts';

// The tool is started with these descriptors. 0 and 1 are the command's own stdin and stdout.
/** A pipe for the tool's own error messages. */
const TOOL_STDERR_FD = 2;
/** A pipe on which the shim reports its pid in the sandbox. That also proves that the sandbox was made. */
const PID_FD = 3;
/** Becomes the command's stderr once the sandbox is made. */
const COMMAND_STDERR_FD = 4;
/** The first of the pipes that carry `SandboxTool.inputs`. */
export const FIRST_INPUT_FD = 5;

/** Runs before the shim: reports the pid, puts the command's stderr in place, and closes the two extra descriptors. */
const PRELUDE = `echo $$ >&${PID_FD} || exit 125; exec 2>&${COMMAND_STDERR_FD} ${PID_FD}>&- ${COMMAND_STDERR_FD}>&-`;

const MAX_COMPLAINT_LENGTH = 2000;

/** An index into what `processStat` returns. */
const STAT_PARENT = 1;

export const behindShim = (command: string[], launch: ShimSettings): string[] => shimCommand(command, launch, PRELUDE);

export interface SandboxTool {
  name: string;
  /** The tool and its arguments. The command that it runs must come from `behindShim`. */
  argv: string[];
  /** Readable by the tool from FIRST_INPUT_FD on. */
  inputs: (string | Buffer)[];
  /** Whether the command has no PID namespace of its own. */
  sharesPids?: boolean;
  /** Says what to do about the tool's error message. */
  cure: (complaint: string) => string;
}

/** Runs a command under its tool, and tells the tool's failure from the command's. */
export function runUnderTool(tool: SandboxTool, stdio: Launch['stdio'], sharesTerminal: boolean): RunningSandbox {
  const [file = '', ...args] = tool.argv;
  const [stdin, stdout, stderr] = stdio;
  const inputPipes = tool.inputs.map(() => 'pipe' as const);
  const descriptors = [stdin, stdout, 'pipe', 'pipe', stderr, ...inputPipes] as const;
  // The tool stays in the sandbox as its first process, where the agent can read its environment. So it gets none.
  const child = spawnExactly(file, args, [...descriptors], { env: {}, cwd: '/', detached: !sharesTerminal });
  const streams = child.stdio as unknown as (Readable & Writable)[];
  tool.inputs.forEach((input, index) => streams[FIRST_INPUT_FD + index]?.end(input).resume());

  let complaint = '';
  let innerPid: string | undefined;
  let stoppedBy: NodeJS.Signals | undefined;
  streams[TOOL_STDERR_FD]?.on('data', (chunk: Buffer) => {
    complaint = (complaint + chunk.toString()).slice(0, MAX_COMPLAINT_LENGTH);
  });
  streams[PID_FD]?.on('data', (chunk: Buffer) => {
    innerPid ??= chunk.toString().trim();
  });

  const ended = new Promise<number>((resolve, reject) => {
    child.on('error', (error) => (complaint = error.message));
    child.on('close', (code, signal) => {
      if (stoppedBy) return resolve(exitCodeOf(null, stoppedBy));
      if (innerPid) return resolve(exitCodeOf(code, signal));
      const cause = printable(complaint.trim().replaceAll('\n', ' ')) || `exit code ${exitCodeOf(code, signal)}`;
      reject(
        new UserError('sandbox_failed', `${tool.name} could not make the sandbox (${cause}). ${tool.cure(complaint)}`),
      );
    });
  });

  const signal = (name: NodeJS.Signals): void => {
    if (child.pid === undefined || child.exitCode !== null || child.signalCode !== null) return;
    const family = descendants(child.pid);
    const pidInside = (pid: number): string | undefined => (tool.sharesPids ? String(pid) : pidInSandbox(pid));
    const command = family.find(({ pid }) => innerPid !== undefined && pidInside(pid) === innerPid);
    if (command && name !== 'SIGKILL') return signalCommand(command, name);
    // A command that has not started cannot handle a signal, so the sandbox is killed and the signal is reported.
    const endsSandbox = name === 'SIGKILL' || (!innerPid && name !== 'SIGWINCH');
    if (!endsSandbox) return;
    stoppedBy = name;
    for (const { pid } of [...family, { pid: child.pid }]) signalQuietly(pid, 'SIGKILL');
  };
  return { process: child, stderr: streams[COMMAND_STDERR_FD] ?? null, ended, signal, sharesTerminal };
}

interface ProcessIds {
  pid: number;
  parent: number;
  group: number;
}

function signalCommand({ pid, group }: ProcessIds, name: NodeJS.Signals): void {
  if (!TERMINAL_SIGNALS.includes(name)) return signalQuietly(pid, name);
  const ourGroup = Number(processStat('self')?.[PROCESS_GROUP]);
  if (group !== ourGroup) return signalQuietly(-group, name);
  // On a terminal the command shares our group with the rest of the user's pipeline, so its processes are signalled one
  // by one. The command comes first, so that a program which it starts in the meantime is still found.
  signalQuietly(pid, name);
  for (const member of descendants(pid)) if (member.group === group) signalQuietly(member.pid, name);
}

/** Children come before grandchildren. */
function descendants(root: number): ProcessIds[] {
  const all = allPids().flatMap((pid) => {
    const stat = processStat(pid);
    return stat ? [{ pid, parent: Number(stat[STAT_PARENT]), group: Number(stat[PROCESS_GROUP]) }] : [];
  });
  const family = all.filter(({ parent }) => parent === root);
  // The loop also visits the processes that it appends.
  for (const member of family) family.push(...all.filter(({ parent }) => parent === member.pid));
  return family;
}

/** NSpid lists a process's pid in each PID namespace, from ours to the innermost. */
function pidInSandbox(pid: number): string | undefined {
  try {
    return /^NSpid:\s+\d+\s+(?:\d+\s+)*(\d+)$/m.exec(readFileSync(`/proc/${pid}/status`, 'latin1'))?.[1];
  } catch {
    return undefined;
  }
}
