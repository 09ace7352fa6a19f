import { isUtf8 } from 'node:buffer';
import { CallGaps, readLines, type CallPart, type RequestEntry, type ResponseEntry } from '@llm-proxy/audit';
import { printable, quoted, UserError } from '@llm-proxy/base';
import { StoredLines } from './stored-lines.ts';
import { behindBars } from './text.ts';
import { endWords, gapWords, SHORT_ID_LENGTH } from './words.ts';

export interface StoredCall {
  turn: number;
  request: RequestEntry;
  /** Missing while the call is in flight, and after a crash. */
  response?: ResponseEntry;
  bodies: Partial<Record<CallPart, Buffer>>;
  /** Why it is not stored whole. */
  gap?: string;
}

/** `which` is a call's id, the first eight or more characters of it, or its turn's number. */
export function readCall(auditLogPath: string, which: string): StoredCall {
  const isWanted = (callId: string, turn: number): boolean =>
    which.length < SHORT_ID_LENGTH ? which === String(turn) : String(callId).startsWith(which.toLowerCase());
  const lines = new StoredLines(auditLogPath);
  let call: StoredCall | undefined;
  let turn = 0;
  const gaps = new CallGaps();
  try {
    for (const { record } of readLines(auditLogPath)) {
      const gap = record && gaps.take(record).find(({ callId }) => callId === call?.request.callId);
      if (call && gap) call.gap = gap.cause;
      if (record?.type === 'request' && record.model !== null) {
        turn++;
        if (!call && isWanted(record.callId, turn)) call = { turn, request: record, bodies: {} };
      } else if (record?.type === 'transcript') {
        // Every line is read, since the wanted one may refer to any before it.
        const stored = lines.read(record, turn);
        if (record.callId !== call?.request.callId) continue;
        if (stored.v === 1) throw inFormat1(which);
        call.bodies[stored.part] = stored.bytes;
      } else if (record?.type === 'response' && record.callId === call?.request.callId) {
        return { ...call, response: record };
      }
    }
  } finally {
    lines.close();
  }
  if (call) return { gap: gaps.open[0]?.cause, ...call };
  throw new UserError(
    'no_such_call',
    `The transcript has no call ${quoted(which)}. Give a turn's number, or the id in its heading.`,
  );
}

const inFormat1 = (which: string): UserError =>
  new UserError(
    'no_such_call',
    `Call ${quoted(which)} was stored by an earlier release, which did not keep its bytes. transcript --full shows all that was kept.`,
  );

export function callText({ turn, request, response, bodies, gap }: StoredCall): string {
  const body = (bytes: Buffer | undefined): string[] => {
    if (!bytes) return ['(not stored)'];
    return bytes.length > 0
      ? behindBars(bytes.toString())
      : ['(none came, or it was an error about the key, which is not stored)'];
  };
  return [
    `== Turn ${turn}: ${request.model}, call ${request.callId}`,
    `== Request: ${request.method} ${request.route}`,
    ...body(bodies.request),
    response ? `== Reply: ${response.status ?? 'no status'}, ${endWords(response)}` : '== Reply: not finished',
    ...body(bodies.reply),
    ...(gap ? [gapWords(gap)] : []),
  ]
    .map(printable)
    .join('\n');
}

/** Each body exactly: as text, as base64 if it is not UTF-8, or null if it was not stored. */
export function callJson({
  turn,
  request: { callId, method, route, model },
  response,
  bodies,
  gap,
}: StoredCall): object {
  const exactly = (bytes: Buffer | undefined): unknown => {
    if (!bytes) return null;
    return isUtf8(bytes) ? bytes.toString() : { base64: bytes.toString('base64') };
  };
  const { status = null, outcome = null, cause = null } = response ?? {};
  const [request, reply] = [bodies.request, bodies.reply].map(exactly);
  return { callId, turn, method, route, model, status, outcome, cause, gap: gap ?? null, request, reply };
}
