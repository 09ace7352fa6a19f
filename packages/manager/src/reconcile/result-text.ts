import { label } from '@llm-proxy/audit';
import { printable } from '@llm-proxy/base';
import { count, dollars, plural } from '@llm-proxy/report';
import { roundedSum, type Finding, type ReconciledRun } from './findings.ts';

const MAX_LINES_OF_A_KIND = 10;
const HEADINGS = { difference: 'DIFFERS', estimate: 'estimate', unchecked: 'not checked' };

/** What `reconcile --json` prints, beside the files that were skipped. */
export interface Reconciliation extends Pick<
  ReconciledRun,
  'calls' | 'rows' | 'vouchedCalls' | 'loggedUsd' | 'billedUsd'
> {
  ok: boolean;
  differences: number;
  runs: ReconciledRun[];
}

export function addUp(runs: ReconciledRun[]): Reconciliation {
  const differences = runs.flatMap(({ findings }) => findings).filter(({ weight }) => weight === 'difference').length;
  return {
    ok: differences === 0,
    differences,
    calls: roundedSum(runs.map(({ calls }) => calls)),
    rows: roundedSum(runs.map(({ rows }) => rows)),
    vouchedCalls: roundedSum(runs.map(({ vouchedCalls }) => vouchedCalls)),
    loggedUsd: roundedSum(runs.map(({ loggedUsd }) => loggedUsd)),
    billedUsd: roundedSum(runs.map(({ billedUsd }) => billedUsd)),
    runs,
  };
}

export function resultText(result: Reconciliation, lookedForMissingLogs: boolean): string {
  const { runs, differences } = result;
  const findings = runs.flatMap((run) => run.findings);
  const pending = findings.filter(({ kind }) => kind === 'no_row_yet').length;
  const hasTails = findings.some(({ kind }) => kind === 'after_last_hash');
  const lines = [
    ...runs.flatMap(runLines),
    '',
    `${plural(runs.length, 'run')}: ${figures(result)}.`,
    hasTails && "Not checked: the records after each log's last hashed call. Only verify --head can vouch for those.",
    !lookedForMissingLogs && 'Not checked: whether a run has no log at all. --since looks for those.',
    differences > 0 ? `${plural(differences, 'difference')}.` : 'No difference.',
    pending > 0 && `${plural(pending, 'call')} had no row yet.`,
  ];
  return lines.flatMap((line) => (line === false ? [] : printable(line))).join('\n');
}

function figures({ calls, vouchedCalls, loggedUsd, billedUsd }: ReconciledRun | Reconciliation): string {
  return `${plural(calls, 'call')}, ${count(vouchedCalls)} vouched for by hash; logged ${dollars(loggedUsd)}, billed ${dollars(billedUsd)}`;
}

function runLines(run: ReconciledRun): string[] {
  // Every log has records after its last call, so that is said once for all.
  const findings = run.findings.filter(({ kind }) => kind !== 'after_last_hash');
  const kinds = [...new Set(findings.map(({ kind }) => kind))];
  const lines = kinds.flatMap((kind) => kindLines(findings.filter((one) => one.kind === kind)));
  return [`${label(run)}: ${figures(run)}`, ...lines];
}

function kindLines(alike: Finding[]): string[] {
  const lines = alike.slice(0, MAX_LINES_OF_A_KIND).map(({ weight, message }) => `  ${HEADINGS[weight]}: ${message}`);
  const more = alike.length - lines.length;
  return more > 0 ? [...lines, `  and ${count(more)} more like that. --json lists them all.`] : lines;
}
