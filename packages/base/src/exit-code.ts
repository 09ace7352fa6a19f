import { constants } from 'node:os';

/** What a wrapper passes on to the command that it runs. */
export const FORWARDED_SIGNALS = ['SIGINT', 'SIGQUIT', 'SIGTERM', 'SIGHUP', 'SIGUSR1', 'SIGUSR2'] as const;

/** As a shell gives it: 128+N for signal N. */
export const exitCodeOf = (code: number | null | undefined, signal: NodeJS.Signals | null | undefined): number =>
  code ?? 128 + constants.signals[signal ?? 'SIGKILL'];
