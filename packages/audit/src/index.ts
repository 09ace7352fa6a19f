export { AuditLog } from './audit-log.ts';
export { boundChanges, type ChangeSummary } from './changes.ts';
export { FloodGate } from './flood-gate.ts';
export { readLines, type Line } from './lines.ts';
export * from './records.ts';
export { summarise, type Summary } from './summary.ts';
export { Tally, type Details, type EgressTrouble } from './tally.ts';
export { verify, type Verdict } from './verify.ts';
export { CAUSES, type Cause } from './causes.ts';
