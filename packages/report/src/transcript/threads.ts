// Tells a run's conversations apart. No API says which a call belongs to, so this goes by what the call repeats.
// It decides only how a turn is labelled and folded, never whether it is shown.
import type { Item } from '@llm-proxy/audit';
import { MAX_REMEMBERED } from './details.ts';
import { isObject, parseExactly } from './exact-json.ts';
import { offersTools, openingOf, type Fingerprint, type NewInReply, type NewInRequest } from './novelty.ts';
import { usersWords } from './reminders.ts';

export interface Thread {
  /** A `side` call is one that an agent makes for itself, such as for a title. */
  kind: 'main' | 'sub-agent' | 'side';
  /** Among the threads of its kind, from 1. */
  number: number;
  /** The words that began it. */
  task: string;
}

/** The arguments in which agents' tools give a sub-agent its task. */
const DELEGATION = /^(prompt|message|task|objective|instructions?|request)$/;
const SHORTEST_DELEGATION = 8;
const MAX_DELEGATIONS = 200;
const COUNTS_TOKENS = /(count_tokens|countTokens|input_tokens)$/;

/** The user's last words among these items. Those before may be an agent's examples. */
export const taskIn = (items: Item[]): string => items.map(usersWords).findLast(Boolean) ?? '';

export class Threads {
  private readonly byKey = new Map<string, Thread>();
  private readonly counts = { main: 0, 'sub-agent': 0, side: 0 };
  /** Tasks that a model has handed out, and no call has taken up. */
  private delegations: string[] = [];

  /** In a run that uses tools, a call that offers none is a side call. */
  constructor(private usesTools: boolean) {}

  threadOf(request: NewInRequest, route: string): Thread {
    const { items, fingerprints, continues } = request;
    const task = taskIn(items);
    this.usesTools ||= offersTools(fingerprints);
    if (COUNTS_TOKENS.test(route)) return this.begin('side', task);
    if (this.byKey.size > MAX_REMEMBERED) this.byKey.clear();

    const opening = openingOf(fingerprints);
    const lastAnswer = fingerprints.findLast(({ role }) => role === 'assistant');
    const isSide = this.usesTools && !offersTools(fingerprints) && continues === undefined;
    const openingKey = `${opening} ${isSide}`;
    // A sub-agent may start from a copy of its parent's history, so its task is looked for first.
    const thread =
      (!isSide && this.takeDelegation(task) ? this.begin('sub-agent', task) : undefined) ??
      this.byKey.get(`reply ${continues}`) ??
      this.byKey.get(answerKey(opening, lastAnswer)) ??
      this.byKey.get(openingKey) ??
      this.begin(isSide ? 'side' : 'main', task);
    if (!this.byKey.has(openingKey)) this.byKey.set(openingKey, thread);
    return thread;
  }

  noteReply(thread: Thread, opening: string, { items, fingerprints, id }: NewInReply): void {
    const lastAnswer = fingerprints.findLast(({ role }) => role === 'assistant');
    // No call continues a side call, though one may get the same answer.
    if (lastAnswer && thread.kind !== 'side') this.byKey.set(answerKey(opening, lastAnswer), thread);
    if (id !== undefined) this.byKey.set(`reply ${id}`, thread);
    this.delegations = [...this.delegations, ...items.flatMap(delegationsIn)].slice(-MAX_DELEGATIONS);
  }

  private begin(kind: Thread['kind'], task: string): Thread {
    return { kind, number: ++this.counts[kind], task };
  }

  private takeDelegation(task: string): boolean {
    const at = this.delegations.findIndex((delegation) => task.includes(delegation));
    if (at !== -1) this.delegations.splice(at, 1);
    return at !== -1;
  }
}

const answerKey = (opening: string, answer: Fingerprint | undefined): string =>
  `${opening} ${answer?.digest} ${answer?.id}`;

function delegationsIn({ type, text }: Item): string[] {
  const input = type === 'tool_call' ? parseExactly(text) : undefined;
  return Object.entries<unknown>(isObject(input) ? input : {})
    .flatMap(([name, value]) => (DELEGATION.test(name) && typeof value === 'string' ? value.trim() : []))
    .filter((task) => task.length >= SHORTEST_DELEGATION);
}
