// Compares one run's logs with its spend rows. It reads no file and sends no request.
import type { RunIdentity } from '@llm-proxy/audit';
import { count, dollars, plural } from '@llm-proxy/report';
import { finding, roundedSum, type Finding, type ReconciledRun } from './findings.ts';
import { groupBy } from './group-by.ts';
import type { CallLog, LoggedCall } from './logged-calls.ts';
import type { SpendRow } from './spend-rows.ts';

/** LiteLLM 1.108 writes rows in batches, within a minute as it is usually set up. */
const ROW_IS_DUE_MS = 10 * 60_000;
/** The two sides multiply the same rates in different orders. */
const TOLERANCE = { usd: 1e-9, share: 1e-6 };
/** Where a cost comes from LiteLLM's own figure or prices, or is known to be nothing. */
const EXACT_SOURCES = ['litellm', 'model_info', 'not_billed'];

type RowsByCall = Map<string, SpendRow[]>;

/** A run has several logs if its id was used twice. `now` is when the rows were asked for. */
export function compareRun(
  { runId, attempt }: RunIdentity,
  logs: CallLog[],
  rows: SpendRow[],
  now: number,
): ReconciledRun {
  const rowsByCall = groupBy(rows, ({ callId }) => callId);
  const calls = logs.flatMap((log) => [...log.calls.values()]);
  const unlogged = rows.filter(({ callId }) => !logs.some((log) => log.calls.has(callId)));
  return {
    runId,
    attempt,
    logs: logs.map(({ path }) => path),
    calls: calls.length,
    rows: rows.length,
    vouchedCalls: calls.filter((call) => isVouchedFor(call, rowsByCall)).length,
    loggedUsd: roundedSum(calls.map(({ response }) => response?.costUsd ?? 0)),
    billedUsd: roundedSum(rows.map(({ spendUsd }) => spendUsd)),
    findings: [
      ...(logs.length > 0 ? unlogged.map(notInLog) : [noLog(rows)]),
      ...logs
        .flatMap(({ editedCopies }) => editedCopies)
        .map((path) => finding('log_edited', `The copy ${path} does not verify.`)),
      ...logs.flatMap((log) => checkChain(log, rowsByCall)),
      ...calls.flatMap((call) => checkCost(call, rowsByCall.get(call.callId) ?? [], now)),
    ],
  };
}

function notInLog({ callId, time, model, spendUsd, auditHash }: SpendRow): Finding {
  const how = auditHash
    ? 'It carries a hash, so it was cut from the log, or is in another log of this run'
    : 'It was made around the proxy, or cut from the log';
  const message = `Call ${callId} (${model}, ${time}) was billed ${dollars(spendUsd)} and is not in the log. ${how}.`;
  return finding('not_in_log', message, { callId, billedUsd: spendUsd });
}

function noLog(rows: SpendRow[]): Finding {
  const billedUsd = roundedSum(rows.map(({ spendUsd }) => spendUsd));
  const billed = `${dollars(billedUsd)} for ${plural(rows.length, 'call')} since ${rows[0]?.time}`;
  return finding('no_log', `This run has no log. LiteLLM billed ${billed}.`, { billedUsd });
}

const hashesOf = ({ callId }: LoggedCall, rows: RowsByCall): string[] =>
  (rows.get(callId) ?? []).flatMap(({ auditHash }) => auditHash ?? []);

const isVouchedFor = (call: LoggedCall, rows: RowsByCall): boolean => hashesOf(call, rows).includes(call.hash);

/** A record's hash covers all the lines before it, so the last hash that LiteLLM holds vouches for the log up to there. */
function checkChain({ path, verdict, lines, calls }: CallLog, rows: RowsByCall): Finding[] {
  if (verdict.state === 'edited') return [finding('log_edited', `${path} does not verify. ${verdict.message}`)];
  const all = [...calls.values()];
  const changed = all.find((call) => hashesOf(call, rows).some((hash) => hash !== call.hash));
  const lastVouched = all.findLast((call) => isVouchedFor(call, rows) && call.line < (changed?.line ?? Infinity));
  if (changed) {
    const where = `between lines ${count((lastVouched?.line ?? 0) + 1)} and ${count(changed.line)}`;
    const message = `${path} is not the log that was written: LiteLLM holds another hash. It first differs ${where}.`;
    return [finding('hash_differs', message, { callId: changed.callId })];
  }

  const findings: Finding[] = [];
  if (verdict.state === 'unsealed')
    findings.push(finding('not_sealed', 'The log is not sealed: the run goes on, it crashed, or its end was cut off.'));
  if (lastVouched) {
    const rest = `${plural(lines - lastVouched.line, 'record')} after line ${count(lastVouched.line)}`;
    findings.push(finding('after_last_hash', `No hash covers the ${rest}, which is the last call that has one.`));
  } else {
    findings.push(whyNoHash(all, rows));
  }
  return findings;
}

function whyNoHash(calls: LoggedCall[], rows: RowsByCall): Finding {
  if (calls.some(({ callId }) => rows.has(callId))) {
    const causes = "it is of an earlier release, or its calls failed or took Gemini's route";
    return finding('no_hash', `No row holds a hash of this log, so only its costs were checked: ${causes}.`);
  }
  if (calls.length > 0 && calls.every(({ viaLiteLlm }) => !viaLiteLlm))
    return finding('not_litellm', 'The log says that its calls did not go to LiteLLM, so nothing vouches for it.');
  return finding('no_hash', 'None of its calls has a row, so nothing vouches for this log.');
}

function checkCost(call: LoggedCall, rows: SpendRow[], now: number): Finding[] {
  const { callId, response } = call;
  const loggedUsd = response?.costUsd ?? null;
  const billedUsd = roundedSum(rows.map(({ spendUsd }) => spendUsd));
  const facts = { callId, loggedUsd, billedUsd };
  const isEstimate = isEstimated(call);

  if (rows.length === 0) {
    if (!call.viaLiteLlm || response?.costSource === 'not_billed') return [];
    const logged = `Call ${callId}, logged at ${dollars(loggedUsd)},`;
    if (Math.abs(now - call.time) < ROW_IS_DUE_MS)
      return [finding('no_row_yet', `${logged} has no row yet. Try again in a minute.`, facts)];
    // LiteLLM may write no row for a call that was broken off.
    if (response?.outcome !== 'completed')
      return [finding('estimate_differs', `${logged} did not complete, and has no row.`, facts)];
    const causes = 'it went to another LiteLLM, its row was lost or deleted, or the key does not see it';
    return [finding('no_row', `${logged} has no row: ${causes}.`, facts)];
  }

  if (Math.abs(billedUsd - (loggedUsd ?? 0)) <= TOLERANCE.usd + TOLERANCE.share * billedUsd) return [];
  // No estimate explains a second bill under one call's id.
  const bills = rows.filter(({ spendUsd }) => spendUsd > 0).length;
  const billed = `Call ${callId} was billed ${exactly(billedUsd)}${bills > 1 ? ` in ${bills} rows` : ''}`;
  return isEstimate && bills <= 1
    ? [finding('estimate_differs', `${billed}, and the log's estimate is ${exactly(loggedUsd)}.`, facts)]
    : [finding('cost_differs', `${billed}, and the log says ${exactly(loggedUsd)}.`, facts)];
}

function isEstimated({ response }: LoggedCall): boolean {
  if (!response || response.estimated || response.partial) return true;
  return !EXACT_SOURCES.includes(response.costSource ?? '');
}

/** Prints all digits, because two costs that differ could look alike once rounded. */
const exactly = (usd: number | null): string =>
  usd === null ? 'unknown' : `$${usd.toFixed(12).replace(/\.?0+$/, '')}`;
