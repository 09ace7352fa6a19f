// A transcript as turns: one for each call, with what is new in its request, and its reply.
import {
  CallGaps,
  readLines,
  type AuditRecord,
  type Item,
  type ItemLine,
  type RequestEntry,
  type ResponseEntry,
  type TranscriptEntry,
} from '@llm-proxy/audit';
import { describeError } from '@llm-proxy/base';
import { Novelty, Occurrences, offersTools, openingOf } from './novelty.ts';
import { StoredLines, type Body } from './stored-lines.ts';
import { taskIn, Threads, type Thread } from './threads.ts';

export interface Turn {
  number: number;
  callId: string;
  time: string;
  model: string;
  /** Unknown in format 1, and where the request was not stored. */
  thread?: Thread;
  /** Whether a step of it has been given already. */
  hasBegun: boolean;
}

/** More of a turn's items, or its end. */
export interface Step {
  turn: Turn;
  line?: ItemLine;
  end?: ResponseEntry;
  /** Why the call is not stored whole. */
  gap?: string;
}

interface OpenCall {
  turn: Turn;
  route: string;
  occurrences: Occurrences;
  opening: string;
}

export class TurnReader {
  private readonly lines: StoredLines;
  private readonly novelty = new Novelty();
  private readonly threads: Threads;
  private readonly open = new Map<string, OpenCall>();
  private readonly gaps = new CallGaps();
  private count = 0;

  constructor(auditLogPath: string, usesTools = false) {
    this.lines = new StoredLines(auditLogPath);
    this.threads = new Threads(usesTools);
  }

  /** Takes the log's records in order. */
  take(record: AuditRecord): Step[] {
    const gaps = this.gaps.take(record);
    switch (record.type) {
      case 'request':
        this.begin(record);
        return [];
      case 'transcript':
        return this.lineSteps(record);
      case 'response':
        return this.endSteps(record.callId, { end: record, gap: gaps[0]?.cause });
      default:
        return gaps.flatMap(({ callId, cause }) => this.endSteps(callId, { gap: cause }));
    }
  }

  /** The last steps of the calls that the log leaves open. */
  finish(): Step[] {
    return this.gaps.open.flatMap(({ callId, cause }) => this.endSteps(callId, { gap: cause }));
  }

  close(): void {
    this.lines.close();
  }

  private begin({ callId, time, model, route }: RequestEntry & { time: string }): void {
    if (model === null) return;
    const turn = { number: ++this.count, callId, time, model, hasBegun: false };
    this.open.set(callId, { turn, route, occurrences: new Occurrences(), opening: '' });
  }

  private lineSteps(entry: TranscriptEntry): Step[] {
    const call = this.open.get(entry.callId);
    if (!call) return [];
    const stored = this.lines.read(entry, call.turn.number);
    const items = stored.v === 1 ? stored.items : this.itemsOrText(stored, call);
    if (items.length === 0) return [];
    return [stepOf(call.turn, { line: { v: 1, callId: entry.callId, part: stored.part, items } })];
  }

  private endSteps(callId: string, ending: Pick<Step, 'end' | 'gap'>): Step[] {
    const call = this.open.get(callId);
    this.open.delete(callId);
    return call ? [stepOf(call.turn, ending)] : [];
  }

  /** The agent chooses a request's shape. One that breaks a reader must hide neither itself nor the calls after it. */
  private itemsOrText(body: Body, call: OpenCall): Item[] {
    try {
      return this.itemsIn(body, call);
    } catch {
      return [{ role: body.part === 'request' ? 'user' : 'assistant', type: 'other', text: body.bytes.toString() }];
    }
  }

  private itemsIn({ part, bytes }: Body, call: OpenCall): Item[] {
    if (part === 'request') {
      const request = this.novelty.inRequest(bytes, call.occurrences);
      call.turn.thread = this.threads.threadOf(request, call.route);
      call.opening = openingOf(request.fingerprints);
      return request.items;
    }
    const reply = this.novelty.inReply(bytes, call.occurrences);
    if (call.turn.thread) this.threads.noteReply(call.turn.thread, call.opening, reply);
    return reply.items;
  }
}

function stepOf(turn: Turn, news: Omit<Step, 'turn'>): Step {
  const step = { turn: { ...turn }, ...news };
  turn.hasBegun = true;
  return step;
}

/** The steps of a run, and last the reason if they cannot all be read. */
export function* stepsOf(auditLogPath: string, usesTools = false): Generator<Step | string> {
  let turns: TurnReader | undefined;
  try {
    turns = new TurnReader(auditLogPath, usesTools);
    for (const { record } of readLines(auditLogPath)) if (record) yield* turns.take(record);
    yield* turns.finish();
  } catch (error) {
    yield describeError(error);
  } finally {
    turns?.close();
  }
}

/** What the user asked for in this step, if it is a request of the main conversation. */
export function taskOf({ turn, line }: Step): string {
  const isMain = (turn.thread?.kind ?? 'main') === 'main';
  return isMain && line?.part === 'request' ? taskIn(line.items) : '';
}

export interface Preview {
  task: string;
  usesTools: boolean;
}

/** Reads ahead to the first call that offers tools, since an agent may make a side call before it begins its task. */
export function lookAhead(auditLogPath: string): Preview {
  let firstTask = '';
  for (const step of stepsOf(auditLogPath)) {
    if (typeof step === 'string') break;
    firstTask ||= taskOf(step);
    if (offersTools(step.line?.items ?? []) && step.turn.thread?.kind !== 'side')
      return { task: taskOf(step) || firstTask, usesTools: true };
  }
  return { task: firstTask, usesTools: false };
}
