import type { Readable } from 'node:stream';
import { FORWARDED_SIGNALS, UserError, cameFromKeyboard } from '@llm-proxy/base';
import type { Launch, RunningSandbox } from '../plan/sandbox.ts';

/** The time between SIGTERM and SIGKILL. */
const KILL_AFTER_MS = 5000;
/** After the budget is spent, the agent has this long to show the refusal and end by itself. */
const BUDGET_GRACE_MS = 1000;
const MAX_CAPTURED_BYTES = 64 * 1024 * 1024;
const EXIT_BUDGET_SPENT = 123;
const EXIT_TIMED_OUT = 124;
const EXIT_INTERRUPTED = 130;

export interface ExecResult {
  /** The command's own, 128+N for signal N, 123 for `stopAtLimit`, 124 for a timeout, or 127 for no such command. */
  exitCode: number;
  timedOut: boolean;
  /** Present when `stopAtLimit` was given and a spent budget refused a call. */
  stoppedAtLimit?: true;
  /** Present when `forwardSignals` was given and a Ctrl-C on the terminal ended the command. */
  interrupted?: true;
  /** Empty unless `stdio` is `capture`. */
  stdout: string;
  stderr: string;
}

/** The command's streams, and the events that end it early. */
export interface Supervision extends Pick<Launch, 'stdio' | 'onTerminal'> {
  signal?: AbortSignal;
  forwardSignals?: boolean;
  input?: string;
  timeoutMs: number | undefined;
  proxyEnded: Promise<unknown>;
  budgetSpent?: Promise<unknown>;
}

/**
 * Waits for the command, and ends it when its time is up, its caller says so, its budget is spent, or its proxy is
 * gone.
 */
export async function supervise(sandbox: RunningSandbox, supervision: Supervision): Promise<ExecResult> {
  const { timeoutMs, signal, forwardSignals, onTerminal } = supervision;
  const resizes = onTerminal && !sandbox.sharesTerminal ? (['SIGWINCH'] as const) : [];
  const forwarded = forwardSignals ? [...FORWARDED_SIGNALS, ...resizes] : [];
  const timers: NodeJS.Timeout[] = [];
  let cause: 'timeout' | 'abort' | 'proxy' | 'limit' | 'exit' | undefined;
  const end = (why: typeof cause): void => {
    if (cause) return;
    cause = why;
    sandbox.signal('SIGTERM');
    timers.push(setTimeout(() => sandbox.signal('SIGKILL'), KILL_AFTER_MS));
  };
  const abort = (): void => end('abort');
  let sawCtrlC = false;
  const forward = (name: NodeJS.Signals): void => {
    sawCtrlC ||= name === 'SIGINT' && cameFromKeyboard(name);
    const commandHasItAlready = sandbox.sharesTerminal && cameFromKeyboard(name);
    if (!commandHasItAlready) sandbox.signal(name);
  };

  if (timeoutMs !== undefined) timers.push(setTimeout(() => end('timeout'), timeoutMs));
  if (signal?.aborted) abort();
  signal?.addEventListener('abort', abort);
  void supervision.proxyEnded.then(() => end('proxy'));
  let isSpent = false;
  void supervision.budgetSpent?.then(() => {
    if (cause) return;
    isSpent = true;
    timers.push(setTimeout(() => end('limit'), BUDGET_GRACE_MS));
  });
  for (const name of forwarded) process.on(name, forward);
  sandbox.process.stdin?.end(supervision.input);
  const stdout = capture(sandbox.process.stdout);
  const stderr = capture(sandbox.stderr);

  try {
    let exitCode = await sandbox.ended;
    if (cause === 'proxy') {
      throw new UserError(
        'host_ended',
        "The run's proxy was stopped, crashed or reached its --ttl, so the command was ended. Start the run again.",
      );
    }
    const timedOut = cause === 'timeout';
    if (timedOut) exitCode = EXIT_TIMED_OUT;
    else if (isSpent) exitCode = EXIT_BUDGET_SPENT;
    return {
      exitCode,
      timedOut,
      ...(isSpent && !timedOut ? { stoppedAtLimit: true } : {}),
      ...(sawCtrlC && exitCode === EXIT_INTERRUPTED ? { interrupted: true } : {}),
      stdout: stdout(),
      stderr: stderr(),
    };
  } finally {
    // With a cause set, a proxy or budget that ends later sends no signal and starts no timer.
    cause ??= 'exit';
    for (const timer of timers) clearTimeout(timer);
    signal?.removeEventListener('abort', abort);
    for (const name of forwarded) process.off(name, forward);
  }
}

function capture(stream: Readable | null): () => string {
  const chunks: Buffer[] = [];
  let size = 0;
  stream?.on('data', (chunk: Buffer) => {
    size += chunk.length;
    if (size <= MAX_CAPTURED_BYTES) chunks.push(chunk);
  });
  return () => Buffer.concat(chunks).toString();
}
