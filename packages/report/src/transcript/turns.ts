// A transcript as turns: one for each call, with what is new in its request, and its reply.
import { readLines, type AuditRecord, type Item, type ItemLine, type ResponseEntry } from '@llm-proxy/audit';
import { describeError } from '@llm-proxy/base';
import { Novelty, Occurrences } from './novelty.ts';
import { StoredLines, type Body } from './stored-lines.ts';
import { offersTools, openingOf, taskIn, Threads, type Thread } from './threads.ts';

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
  private count = 0;

  constructor(auditLogPath: string, usesTools = false) {
    this.lines = new StoredLines(auditLogPath);
    this.threads = new Threads(usesTools);
  }

  /** Takes the log's records in order. */
  take(record: AuditRecord): Step | undefined {
    if (record.type === 'request' && record.model !== null) {
      const { callId, time, model, route } = record;
      const turn = { number: ++this.count, callId, time, model, hasBegun: false };
      this.open.set(callId, { turn, route, occurrences: new Occurrences(), opening: '' });
    }
    if (record.type !== 'transcript' && record.type !== 'response') return undefined;
    const call = this.open.get(record.callId);
    if (!call) return undefined;
    if (record.type === 'response') {
      this.open.delete(record.callId);
      return stepOf(call.turn, { end: record });
    }
    const stored = this.lines.read(record, call.turn.number);
    const items = stored.v === 1 ? stored.items : this.itemsIn(stored, call);
    if (items.length === 0) return undefined;
    return stepOf(call.turn, { line: { v: 1, callId: record.callId, part: stored.part, items } });
  }

  close(): void {
    this.lines.close();
  }

  private itemsIn({ part, bytes }: Body, call: OpenCall): Item[] {
    if (part === 'request') {
      const request = this.novelty.inRequest(bytes, call.occurrences);
      call.turn.thread = this.threads.threadOf(request, call.route);
      call.opening = openingOf(request.marks);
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
    for (const { record } of readLines(auditLogPath)) {
      const step = record && turns.take(record);
      if (step) yield step;
    }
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

export interface Outlook {
  task: string;
  usesTools: boolean;
}

/** Reads ahead to the first call that offers tools, since an agent may make a side call before it begins its task. */
export function lookAhead(auditLogPath: string): Outlook {
  let firstTask = '';
  for (const step of stepsOf(auditLogPath)) {
    if (typeof step === 'string') break;
    firstTask ||= taskOf(step);
    if (offersTools(step.line?.items ?? []) && step.turn.thread?.kind !== 'side')
      return { task: taskOf(step) || firstTask, usesTools: true };
  }
  return { task: firstTask, usesTools: false };
}
