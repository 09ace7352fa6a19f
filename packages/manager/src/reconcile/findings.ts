/**
 * Each kind of finding, with its weight. A `difference` fails the command. An `estimate` is a cost that the log never
 * claimed to know. What is `unchecked` may be true or not.
 */
export const FINDING_WEIGHTS = {
  not_in_log: 'difference',
  hash_differs: 'difference',
  log_edited: 'difference',
  cost_differs: 'difference',
  no_row: 'difference',
  no_log: 'difference',
  estimate_differs: 'estimate',
  no_row_yet: 'unchecked',
  no_hash: 'unchecked',
  after_last_hash: 'unchecked',
  not_sealed: 'unchecked',
  not_litellm: 'unchecked',
} as const;

export type FindingKind = keyof typeof FINDING_WEIGHTS;

export interface Finding {
  kind: FindingKind;
  weight: (typeof FINDING_WEIGHTS)[FindingKind];
  message: string;
  callId?: string;
  loggedUsd?: number | null;
  billedUsd?: number;
}

export const finding = (kind: FindingKind, message: string, facts: Partial<Finding> = {}): Finding => ({
  kind,
  weight: FINDING_WEIGHTS[kind],
  message,
  ...facts,
});

export interface ReconciledRun {
  runId: string;
  attempt: number;
  logs: string[];
  /** Calls in its logs, rows in LiteLLM, and rows whose hash is that of their record. */
  calls: number;
  rows: number;
  vouchedCalls: number;
  loggedUsd: number;
  billedUsd: number;
  findings: Finding[];
}

/** Without the noise that adding binary fractions leaves. */
export const roundedSum = (values: number[]): number =>
  Number(values.reduce((sum, value) => sum + value, 0).toFixed(10));
