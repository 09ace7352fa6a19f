import { existsSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { Chain } from './chain.ts';
import { readLines, type Line } from './lines.ts';
import type { AuditRecord, Totals } from './records.ts';
import { Tally } from './tally.ts';
import { describeGaps, TranscriptGaps } from './transcript-gaps.ts';
import { transcriptPathOf, TranscriptReader } from './transcript.ts';

const CARRIAGE_RETURN = 0x0d;

export interface Verdict {
  /** `unsealed` is what a crash or a running proxy leaves; `edited` is a state that neither of them can leave. */
  state: 'sealed' | 'unsealed' | 'edited';
  message: string;
  records: number;
  /** How many times the run was started again after a crash. */
  crashes: number;
  head: string | null;
  /** How many calls the transcript does not hold whole, by cause. */
  transcriptGaps?: Record<string, number>;
}

/** Checks a log, and its transcript if that is beside it. */
export function verify(path: string, expectedHead?: string): Verdict {
  const reader = existsSync(transcriptPathOf(path)) ? new TranscriptReader(path) : undefined;
  const gaps = new TranscriptGaps();
  let fault: string | undefined;
  let lines = 0;
  let end = 0;
  let firstChanged: number | undefined;
  try {
    const verdict = verifyLog(path, expectedHead, (record) => {
      gaps.add(record);
      if (record.type === 'fault' && record.of === 'transcript') fault = String(record.error);
      if (record.type !== 'transcript') return;
      lines++;
      if (reader && (record.at !== end || !reader.bytesOf(record))) firstChanged ??= lines;
      end = record.at + record.bytes;
    });
    if (verdict.state === 'edited') return verdict;
    // A transcript's line is written before its record, so a crash can leave an extra line. A sealed run has none.
    if (reader && reader.size > end && verdict.state === 'sealed') firstChanged ??= lines + 1;
    if (firstChanged !== undefined) {
      const message = `Line ${firstChanged} of the transcript was changed, added or removed.`;
      return { ...verdict, state: 'edited', message };
    }

    const sentences = [verdict.message];
    const lacking = describeGaps(gaps.byCause, fault);
    if (reader) sentences.push(`Its transcript's ${lines} lines are ${lacking ? 'as they were written' : 'whole'}.`);
    else if (lines > 0) sentences.push('Its transcript is not beside it, and was not checked.');
    if (lacking) sentences.push(lacking);
    return { ...verdict, message: sentences.join(' '), ...(gaps.byCause && { transcriptGaps: gaps.byCause }) };
  } finally {
    reader?.close();
  }
}

/** Checks the log alone, and shows `visit` each record up to the first that is wrong. */
function verifyLog(path: string, expectedHead: string | undefined, visit: (record: AuditRecord) => void): Verdict {
  const chain = new Chain();
  const tally = new Tally();
  let last: Line | undefined;
  let crashes = 0;
  const verdict = (state: Verdict['state'], message: string): Verdict => {
    return { state, message, records: chain.nextSeq, crashes, head: chain.head };
  };

  for (const line of readLines(path)) {
    const { record } = line;
    const fault = chain.follow(line) ?? checkLineEnd(line);
    if (fault) return verdict('edited', `Line ${chain.lines}: ${fault}.`);
    if (record?.type === 'stop' && !sameTotals(record.totals, tally.totals)) {
      return verdict('edited', `Line ${chain.lines}: its totals are not those of the records before it.`);
    }
    if (record?.type === 'start' && last && last.record?.type !== 'stop') crashes++;
    if (record) {
      tally.add(record);
      visit(record);
    }
    last = line;
  }

  if (chain.torn && last?.terminated) return verdict('edited', `Line ${chain.lines}: it is not an audit record.`);
  if (expectedHead !== undefined && expectedHead !== chain.head) {
    return verdict('edited', 'The last line does not have the given head: the log was cut, continued or rewritten.');
  }
  if (!last) return verdict('unsealed', 'The log is empty.');
  if (!last.terminated) return verdict('unsealed', 'The chain is whole up to a torn last line, as a crash leaves it.');
  if (last.record?.type !== 'stop') {
    return verdict(
      'unsealed',
      'The chain is whole but has no seal: the proxy still runs, it crashed, or the end was cut off.',
    );
  }
  const restarts = crashes > 0 ? ` It was continued after ${crashes === 1 ? 'a crash' : `${crashes} crashes`}.` : '';
  return verdict('sealed', `The chain of ${chain.nextSeq} records is whole and sealed.${restarts}`);
}

function checkLineEnd({ bytes }: Line): string | undefined {
  return bytes.at(-1) === CARRIAGE_RETURN
    ? 'it ends in CRLF, so its line ends were converted; use the original file'
    : undefined;
}

/** Compares the sums by name, so that totals may gain fields without older logs failing. */
function sameTotals(written: Totals | undefined, counted: Totals): boolean {
  const sums = ['requests', 'refusals', 'usage', 'costUsd', 'unpricedRequests', 'dropped'] as const;
  return sums.every((sum) => isDeepStrictEqual(written?.[sum], counted[sum]));
}
