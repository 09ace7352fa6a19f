import { readdirSync, readFileSync } from 'node:fs';
import type { Readable, Writable } from 'node:stream';
import { exitCodeOf, printable, processStat, signalQuietly, spawnExactly, UserError } from '@llm-proxy/base';
import { TERMINAL_SIGNALS, type Launch, type RunningSandbox } from '../plan/sandbox.ts';
import { shimCommand } from './shim.ts';

/** Descriptors 0 to 4 are the command's three, with the tool's own stderr and the sign of life between them. */
export const FIRST_INPUT_FD = 5;

// Tells us the command's pid in the sandbox, and swaps the tool's stderr for the user's.
const PRELUDE = 'echo $$ >&3 || exit 125; exec 2>&4 3>&- 4>&-';

export const behindShim = (command: string[], launch: Pick<Launch, 'files' | 'env'>): string[] =>
  shimCommand(command, launch, PRELUDE);

export interface NamespaceTool {
  name: string;
  /** The tool and its arguments. They must lead to `behindShim`. */
  argv: string[];
  /** Readable by the tool from FIRST_INPUT_FD on. */
  inputs: (string | Buffer)[];
  cure: (complaint: string) => string;
}

/** Runs a command under a tool that makes namespaces, and tells the tool's failure from the command's. */
export function runInNamespaces(tool: NamespaceTool, stdio: Launch['stdio'], sharesTerminal: boolean): RunningSandbox {
  const [file = '', ...args] = tool.argv;
  const descriptors = [
    stdio[0],
    stdio[1],
    'pipe',
    'pipe',
    stdio[2],
    ...tool.inputs.map(() => 'pipe' as const),
  ] as const;
  // The tool stays in the sandbox as its first process, where its environment can be read.
  const child = spawnExactly(file, args, [...descriptors], { env: {}, cwd: '/', detached: !sharesTerminal });
  const streams = child.stdio as unknown as (Readable & Writable)[];
  tool.inputs.forEach((input, index) => streams[FIRST_INPUT_FD + index]?.end(input).resume());

  let complaint = '';
  let innerPid: string | undefined;
  let stoppedBy: NodeJS.Signals | undefined;
  streams[2]?.on('data', (chunk: Buffer) => (complaint = (complaint + chunk.toString()).slice(0, 2000)));
  streams[3]?.on('data', (chunk: Buffer) => (innerPid ??= chunk.toString().trim()));

  const ended = new Promise<number>((resolve, reject) => {
    child.on('error', (error) => (complaint = error.message));
    child.on('close', (code, signal) => {
      if (stoppedBy || innerPid) return resolve(stoppedBy ? exitCodeOf(null, stoppedBy) : exitCodeOf(code, signal));
      const cause = printable(complaint.trim().replaceAll('\n', ' ')) || `exit code ${exitCodeOf(code, signal)}`;
      reject(
        new UserError('sandbox_failed', `${tool.name} could not make the sandbox (${cause}). ${tool.cure(complaint)}`),
      );
    });
  });

  const signal = (name: NodeJS.Signals): void => {
    if (child.pid === undefined || child.exitCode !== null || child.signalCode !== null) return;
    const family = descendants(child.pid);
    const command = family.find(({ pid }) => innerPid !== undefined && pidInSandbox(pid) === innerPid);
    if (command && name !== 'SIGKILL') return signalCommand(command, name);
    // A command that has not started cannot handle a signal, so the sandbox is ended in its name.
    const endsSandbox = name === 'SIGKILL' || (!innerPid && name !== 'SIGWINCH');
    if (!endsSandbox) return;
    stoppedBy = name;
    for (const { pid } of [...family, { pid: child.pid }]) signalQuietly(pid, 'SIGKILL');
  };
  return { process: child, stderr: streams[4] ?? null, ended, signal, sharesTerminal };
}

interface Member {
  pid: number;
  parent: number;
  group: number;
}

function signalCommand({ pid, group }: Member, name: NodeJS.Signals): void {
  if (!TERMINAL_SIGNALS.includes(name)) return signalQuietly(pid, name);
  const ourGroup = Number(processStat('self')?.[2]);
  if (group !== ourGroup) return signalQuietly(-group, name);
  // On a terminal the command is in our own group, with the rest of the user's pipeline, so its processes are listed.
  // It is signalled first: a program that it starts meanwhile is then on the list.
  signalQuietly(pid, name);
  for (const member of descendants(pid)) if (member.group === group) signalQuietly(member.pid, name);
}

/** Nearest first. */
function descendants(root: number): Member[] {
  const all = readdirSync('/proc').flatMap((name) => {
    const stat = /^\d+$/.test(name) ? processStat(name) : undefined;
    return stat ? [{ pid: Number(name), parent: Number(stat[1]), group: Number(stat[2]) }] : [];
  });
  const family = all.filter(({ parent }) => parent === root);
  for (const member of family) family.push(...all.filter(({ parent }) => parent === member.pid));
  return family;
}

function pidInSandbox(pid: number): string | undefined {
  try {
    return /^NSpid:\s+\d+\s+(?:\d+\s+)*(\d+)$/m.exec(readFileSync(`/proc/${pid}/status`, 'latin1'))?.[1];
  } catch {
    return undefined;
  }
}
