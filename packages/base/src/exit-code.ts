import { constants } from 'node:os';

/** The signals that a wrapper passes on to the command that it runs. */
export const FORWARDED_SIGNALS = ['SIGINT', 'SIGQUIT', 'SIGTERM', 'SIGHUP', 'SIGUSR1', 'SIGUSR2'] as const;

/** An exit code as a shell reports it: 128+N for signal N. */
export const exitCodeOf = (code: number | null | undefined, signal: NodeJS.Signals | null | undefined): number =>
  code ?? 128 + constants.signals[signal ?? 'SIGKILL'];
