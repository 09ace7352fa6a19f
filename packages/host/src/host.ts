import { randomUUID } from 'node:crypto';
import type { Agent, IncomingMessage, Server, ServerResponse } from 'node:http';
import { FloodGate, type Recorder, type RequestEntry, type ResponseEntry } from '@llm-proxy/audit';
import { debugStack, describeError, Keyring } from '@llm-proxy/base';
import { BodyMemory, type BodyLease } from './admit/body-memory.ts';
import { sendError } from './admit/error-reply.ts';
import { createBoundedServer } from './admit/http-server.ts';
import { modelMatcher, modelRefusal } from './admit/models.ts';
import { rewriteBody, type RewrittenBody } from './admit/request-body.ts';
import { admitRoute, HEALTH, MODEL_LIST, upstreamPath } from './admit/routes.ts';
import type { BodyText } from './json/body-text.ts';
import type { Recent } from './json/parse-json.ts';
import { readBody } from './read-body.ts';
import { isSpent, Refusal } from './refusal.ts';
import type { ProxySettings } from './settings.ts';
import { catalogueFor } from './spend/catalogue.ts';
import type { History } from './spend/history.ts';
import { Ledger, notBilled } from './spend/ledger.ts';
import { isSpentUpstream } from './upstream/failure-cause.ts';
import { Forwarder, type UpstreamCall } from './upstream/forwarder.ts';
import { keyedCall } from './upstream/keyed-call.ts';
import { filterModelList } from './upstream/model-list.ts';
import { headerBuilder, type HeaderBuilder } from './upstream/outgoing-headers.ts';
import { ReplyCarrier, type CallRecording } from './upstream/reply-carrier.ts';
import { UpstreamBudget } from './upstream/upstream-budget.ts';
import { upstreamGetter } from './upstream/upstream-get.ts';

/** A busy LiteLLM is slow to list its prices, and a call would rather wait than fail. */
const PATIENCE = { timeoutMs: 120_000, repeats: 3 };
/** Calls that their clients have left hold no place among the server's connections, so they have a limit of their own. */
const MOST_READ_ON = 512;

/** One run's proxy. `serve` is the whole path of a call. */
export class Host {
  readonly server: Server;
  /** Called with each answer that says that a budget is spent. */
  onSpent: (() => void) | undefined;
  /** Records each call for --transcript. It cannot change one. */
  recordCall: ((callId: string, request: BodyText) => CallRecording) | undefined;
  private readonly forwarder: Forwarder;
  private readonly headersFor: HeaderBuilder;
  private readonly refusals: FloodGate;
  private readonly upstreamBudget: UpstreamBudget;
  private readonly closing = new AbortController();
  private readonly ledger: Ledger;
  private readonly allowsModel: (model: string) => boolean;
  private readonly recent: Recent = new Map();
  private readonly memory = new BodyMemory();
  /** Not a Set: one that changes on every call makes garbage collection measurably dearer. */
  private readonly carriers: ReplyCarrier[] = [];
  private calls = 0;
  private onIdle: (() => void) | undefined;
  /** Responses that the log would not take. No call leaves until they are in. */
  private readonly unrecorded: ResponseEntry[] = [];
  private stopping = false;

  constructor(
    private readonly settings: ProxySettings,
    private readonly log: Recorder,
    private readonly history: History,
    agent: Agent,
    private readonly keys = new Keyring(settings),
  ) {
    const get = upstreamGetter(settings.upstream, keys, agent, { ...PATIENCE, stop: this.closing.signal });
    this.ledger = new Ledger(settings, catalogueFor(settings, get), history);
    this.upstreamBudget = new UpstreamBudget(get);
    this.allowsModel = modelMatcher(settings.limits.models);
    this.forwarder = new Forwarder(new URL(settings.upstream.url), agent, settings.upstream.socketPath);
    this.headersFor = headerBuilder(settings);
    this.refusals = new FloodGate(log);
    this.server = createBoundedServer(
      (req, res) => void this.accept(req, res),
      ({ status, code }) => this.refusals.refuse({ type: 'refusal', status, code }),
    );
  }

  /** Asks for what the first call under a budget would have to wait for. */
  prepare(): void {
    this.ledger.prepare();
  }

  private async serve(
    req: IncomingMessage,
    res: ServerResponse,
    lease: BodyLease,
    gone: Promise<unknown>,
  ): Promise<void> {
    const { settings, history } = this;
    const url = req.url ?? '';

    // Admit
    const route = admitRoute(req.method ?? '', url, settings.upstream.kind);
    if (route === HEALTH) return void res.setHeader('content-type', 'application/json').end('{"status":"ok"}');
    if ((req.headers['content-encoding'] ?? 'identity') !== 'identity') {
      throw new Refusal('encoding_not_supported', 'A compressed body cannot be checked. Send it uncompressed.');
    }

    // Rewrite
    const body = route.api && rewriteBody(await readBody(req, lease.grow), route.api, settings, route, this.recent);
    const model = body?.model ?? route.model;
    if (model !== undefined && !this.allowsModel(model)) throw modelRefusal(model, settings.limits.models);
    history.stored.admit(body?.comparedIds ?? []);
    const storedTokens = history.stored.admit(body?.storedIds ?? []);

    // Reserve
    const tab = body && route.api?.billing && (await this.ledger.open(body, route.api.billing, storedTokens, gone));

    // Record. Nothing is awaited from here until the call has left, so parallel calls cannot slip past a limit.
    const callId = randomUUID();
    let auditHash: string;
    try {
      auditHash = this.permit(res, {
        type: 'request',
        callId,
        method: route.method,
        route: route.path,
        ...describe(body),
        ...tab?.noted,
      });
    } catch (refusal) {
      await tab?.close();
      throw refusal;
    }

    // Forward
    const path = upstreamPath(route, url, settings.upstream.kind);
    const clientHeaders = req.headers;
    const text = (tab ?? body)?.text;
    const send = (key: string): UpstreamCall => {
      if (res.destroyed) throw new Error('the client has left');
      const headers = this.headersFor(clientHeaders, { callId, auditHash }, key);
      return this.forwarder.send(req, res, { path, headers, body: text?.pieces });
    };
    const call = this.upstreamBudget.send(() => keyedCall(this.keys, send));
    const makeTap = route === MODEL_LIST && settings.limits.models ? () => filterModelList(this.allowsModel) : tab?.tap;
    const recording = text && this.recordCall?.(callId, text);
    const readsOn = (hasBegun: boolean): boolean =>
      tab?.closingStopsBill(hasBegun) === false && this.carriers.length <= MOST_READ_ON;
    const carrier = new ReplyCarrier(call, res, this.keys.mask, settings.upstream.silenceMs, {
      makeTap,
      recording,
      readsOn,
    });
    this.carriers.push(carrier);
    const ending = await carrier.ended;
    this.upstreamBudget.ended(call);
    this.carriers.splice(this.carriers.indexOf(carrier), 1);
    const transcriptGap = recording?.end();

    // Meter
    const { status, outcome, durationMs, firstByteMs, cause } = ending;
    const bill = tab ? await tab.close(ending) : notBilled();
    this.recordResponse({
      type: 'response',
      callId,
      status,
      outcome,
      durationMs,
      firstByteMs,
      cause,
      ...bill,
      transcriptGap,
    });
    if (isSpentUpstream(cause)) this.onSpent?.();
  }

  /** Lets calls in flight end, cuts those that outlast the grace, and returns when all are on record. */
  async drain(graceMs: number): Promise<void> {
    this.stopping = true;
    this.server.close();
    const cut = setTimeout(() => {
      for (const carrier of this.carriers) carrier.stop();
      // These end a wait for prices too.
      this.closing.abort();
      this.forwarder.close();
      this.keys.close();
      setImmediate(() => this.server.closeAllConnections());
    }, graceMs);
    if (this.calls > 0) await new Promise<void>((resolve) => (this.onIdle = resolve));
    clearTimeout(cut);
    this.server.closeAllConnections();
    this.closing.abort();
    this.forwarder.close();
    this.keys.close();
    this.recordResponse();
    this.refusals.flush();
  }

  /** False when the log has not taken every call's `response` record. */
  get hasRecordedAll(): boolean {
    return this.unrecorded.length === 0;
  }

  private async accept(req: IncomingMessage, res: ServerResponse): Promise<void> {
    this.calls++;
    const lease = this.memory.lease();
    // A call lasts until its reply has left too, so that stopping does not cut off its end.
    const replied = new Promise((resolve) => res.on('close', resolve));
    try {
      await this.serve(req, res, lease, replied);
    } catch (error) {
      this.refuse(res, error);
    }
    lease.release();
    await replied;
    if (--this.calls === 0) this.onIdle?.();
  }

  private refuse(res: ServerResponse, error: unknown): void {
    if (!(error instanceof Refusal)) debugStack('a call failed', error);
    const clientGaveUp = error instanceof Refusal && error.code === 'prices_too_slow';
    if (res.headersSent || (res.req.socket.destroyed && !clientGaveUp)) return void res.destroy();
    const refusal =
      error instanceof Refusal
        ? error
        : new Refusal('internal_error', `The proxy failed: ${this.keys.mask.text(describeError(error))}.`);
    const { status, code, subject } = refusal;
    const path = subject.path && this.keys.mask.text(subject.path);
    this.refusals.refuse({ type: 'refusal', status, code, ...subject, path });
    if (isSpent(refusal)) this.onSpent?.();
    sendError(res, refusal);
  }

  /** The last checks, and the record without which no call leaves. Returns that record's hash. */
  private permit(res: ServerResponse, entry: RequestEntry): string {
    if (this.stopping || res.destroyed) throw new Refusal('stopping', 'The run is stopping, and takes no more calls.');
    this.history.requests.check(Date.now());
    try {
      this.writeUnrecorded();
      const auditHash = this.log.append(entry);
      this.history.requests.count(Date.now());
      return auditHash;
    } catch (error) {
      const message = `The audit log cannot be written (${describeError(error)}), so the call did not leave. On the host, free disk space or put the --audit-log file back.`;
      throw new Refusal('audit_unavailable', message);
    }
  }

  private recordResponse(...entries: ResponseEntry[]): void {
    this.unrecorded.push(...entries);
    try {
      this.writeUnrecorded();
    } catch {
      // The next request tries again, and is refused if it fails.
    }
  }

  private writeUnrecorded(): void {
    for (; this.unrecorded[0]; this.unrecorded.shift()) this.log.append(this.unrecorded[0]);
  }
}

function describe(body: RewrittenBody | undefined): Pick<RequestEntry, 'model' | 'stream' | 'dropped'> {
  return { model: body?.model ?? null, stream: body?.stream ?? false, dropped: body?.dropped ?? [] };
}
