import { randomUUID } from 'node:crypto';
import type { Agent, IncomingMessage, Server, ServerResponse } from 'node:http';
import { RefusalThrottle, type Limits, type Recorder, type RequestEntry, type ResponseEntry } from '@llm-proxy/audit';
import { debug, debugStack, describeError, Keyring } from '@llm-proxy/base';
import { BodyMemory, type BodyLease } from './admit/body-memory.ts';
import { sendError } from './admit/error-reply.ts';
import { createBoundedServer } from './admit/http-server.ts';
import { modelMatcher, modelRefusal } from './admit/models.ts';
import { rewriteBody, type RewrittenBody } from './admit/request-body.ts';
import { admitRoute, HEALTH, MODEL_LIST, upstreamPath, type Route } from './admit/routes.ts';
import type { BodyText } from './json/body-text.ts';
import type { MemberCache } from './json/parse-json.ts';
import { readBody } from './read-body.ts';
import { isSpent, Refusal, withUpdateHint } from './refusal.ts';
import type { ProxySettings } from './settings.ts';
import { catalogueFor } from './spend/catalogue.ts';
import type { History } from './spend/history.ts';
import { Ledger, notBilled, type Reservation, type Settlement } from './spend/ledger.ts';
import { isSpentUpstream } from './upstream/failure-cause.ts';
import { Forwarder, type UpstreamCall } from './upstream/forwarder.ts';
import { keyedCall } from './upstream/keyed-call.ts';
import { filterModelList } from './upstream/model-list.ts';
import { headerBuilder, type CallIdentity, type HeaderBuilder } from './upstream/outgoing-headers.ts';
import { ReplyCarrier, type CallRecording, type Ending } from './upstream/reply-carrier.ts';
import { UpstreamBudget } from './upstream/upstream-budget.ts';
import { upstreamGetter } from './upstream/upstream-get.ts';

/** A busy LiteLLM (1.108.22) is slow to list its prices, and it is better for a call to wait than to fail. */
const LOOKUP_RETRIES = { timeoutMs: 120_000, repeats: 3 };
/**
 * A call whose client has left no longer counts against the server's limit on connections. So that an agent cannot
 * pile such calls up, one is read to its end only while at most this many calls are in flight.
 */
const MAX_CALLS_TO_KEEP_READING = 512;

/** One run's proxy. `serve` is the whole path of a call. */
export class Host {
  readonly server: Server;
  /** Called whenever a call is turned down, by us or by the upstream, because a budget is spent. */
  onSpent: (() => void) | undefined;
  /** Records each call for --transcript. It cannot change the call. */
  recordCall: ((callId: string, request: BodyText) => CallRecording) | undefined;
  private readonly forwarder: Forwarder;
  private readonly headersFor: HeaderBuilder;
  private readonly refusals: RefusalThrottle;
  private readonly upstreamBudget: UpstreamBudget;
  private readonly closing = new AbortController();
  private readonly ledger: Ledger;
  private allowsModel: (model: string) => boolean;
  private readonly memberCache: MemberCache = new Map();
  private readonly bodyMemory = new BodyMemory();
  /** The replies in flight. A Set that changes on every call would make garbage collection measurably slower. */
  private readonly carriers: ReplyCarrier[] = [];
  private openRequests = 0;
  private onIdle: (() => void) | undefined;
  /** Response records that could not be written to the log. New calls are refused until they have been. */
  private readonly unrecorded: ResponseEntry[] = [];
  private stopping = false;

  constructor(
    private readonly settings: ProxySettings,
    private readonly log: Recorder,
    private readonly history: History,
    agent: Agent,
    private readonly keys = new Keyring(settings),
  ) {
    const get = upstreamGetter(settings.upstream, keys, agent, { ...LOOKUP_RETRIES, stop: this.closing.signal });
    this.ledger = new Ledger(settings, catalogueFor(settings, get), history);
    this.upstreamBudget = new UpstreamBudget(get);
    this.allowsModel = modelMatcher(settings.limits.models);
    this.forwarder = new Forwarder(new URL(settings.upstream.url), agent, settings.upstream.socketPath);
    this.headersFor = headerBuilder(settings);
    this.refusals = new RefusalThrottle(log);
    this.server = createBoundedServer(
      (req, res) => {
        void this.accept(req, res);
      },
      ({ status, code }) => this.refusals.refuse({ type: 'refusal', status, code }),
    );
  }

  /** Starts to fetch prices, so that the first call under a budget need not wait for them. */
  prepare(): void {
    this.ledger.prepare();
  }

  get hasUnpricedCall(): boolean {
    return this.ledger.hasUnpricedCall;
  }

  /** The limits are changed in place, because the budget and the request counts hold the same object. */
  setLimits(limits: Limits): void {
    Object.assign(this.settings.limits, limits);
    this.allowsModel = modelMatcher(limits.models);
    this.ledger.onLimitsChanged();
  }

  /** Any step before the fifth may throw a Refusal, and then the call does not leave. */
  private async serve(
    req: IncomingMessage,
    res: ServerResponse,
    lease: BodyLease,
    clientClosed: Promise<unknown>,
  ): Promise<void> {
    const { settings, history } = this;
    const url = req.url ?? '';

    // 1. Admit only a listed route.
    const route = admitRoute(req.method ?? '', url, settings.upstream.kind);
    if (route === HEALTH) {
      res.setHeader('content-type', 'application/json').end('{"status":"ok"}');
      return;
    }
    refuseCompressedBody(req);

    // 2. Rewrite the body so that only what is allowed remains, and check its model.
    const { api } = route;
    const body = api && rewriteBody(await readBody(req, lease.grow), api, settings, route, this.memberCache);
    const model = body?.model ?? route.model;
    if (model !== undefined && !this.allowsModel(model)) throw modelRefusal(model, settings.limits.models);
    // Each stored response that it names must be this run's. Only those in `storedIds` add to the call's input.
    history.stored.admit(body?.comparedIds ?? []);
    const storedTokens = history.stored.admit(body?.storedIds ?? []);

    // 3. Reserve the call's estimated input and its maximum output. A free route needs no reservation. A call whose
    // client left while it waited for the budget gets none, and `checkMayLeave` must stop it.
    let reservation: Reservation | undefined;
    if (body && api?.billing) reservation = await this.ledger.reserve(body, api.billing, storedTokens, clientClosed);

    // 4. Record the request. Nothing is awaited between checking --max-requests and --rate and counting this call, so
    // parallel calls cannot slip past them.
    const callId = randomUUID();
    let auditHash: string;
    try {
      this.checkMayLeave(res);
      auditHash = this.recordRequest(requestEntry(callId, route, body, reservation));
    } catch (refusal) {
      await reservation?.settle();
      throw refusal;
    }

    // 5. Forward the call with the key, and carry the reply back with the key masked.
    const path = upstreamPath(route, url, settings.upstream.kind);
    const text = reservation?.text ?? body?.text;
    const call = this.sendUpstream(req, res, path, text, { callId, auditHash });
    const recording = text && this.recordCall?.(callId, text);
    const ending = await this.carryReply(call, res, route, reservation, recording);
    const transcriptGap = recording?.end();

    // 6. Replace the reservation with the bill, and record the response.
    const settlement = reservation ? await reservation.settle(ending) : notBilled();
    this.recordResponse(responseEntry(callId, ending, settlement, transcriptGap));
    debug(`${route.path}: ${ending.status} ${ending.outcome} in ${ending.durationMs} ms`);
    if (isSpentUpstream(ending.cause)) this.onSpent?.();
  }

  private checkMayLeave(res: ServerResponse): void {
    // For a client that has left, `refuse` neither sends nor records this refusal.
    if (this.stopping || res.destroyed) throw new Refusal('stopping', 'The run is stopping, and takes no more calls.');
    this.history.requests.check(Date.now());
  }

  /** Writes the record without which no call leaves, and returns its hash. */
  private recordRequest(entry: RequestEntry): string {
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

  /** Sends again after a stale key, or when calls in flight have filled LiteLLM's budget. A rejected try costs nothing. */
  private sendUpstream(
    req: IncomingMessage,
    res: ServerResponse,
    path: string,
    text: BodyText | undefined,
    identity: CallIdentity,
  ): UpstreamCall {
    // The forwarder overwrites `req.headers`, and a second attempt needs the client's own.
    const clientHeaders = req.headers;
    const sendWithKey = (key: string): UpstreamCall => {
      if (res.destroyed) throw new Error('the client has left');
      const headers = this.headersFor(clientHeaders, identity, key);
      return this.forwarder.send(req, res, { path, headers, body: text?.pieces });
    };
    return this.upstreamBudget.send(() => keyedCall(this.keys, sendWithKey));
  }

  private async carryReply(
    call: UpstreamCall,
    res: ServerResponse,
    route: Route,
    reservation: Reservation | undefined,
    recording: CallRecording | undefined,
  ): Promise<Ending> {
    const { limits, upstream } = this.settings;
    const filtersModelList = route === MODEL_LIST && limits.models;
    const makeTap = filtersModelList ? () => filterModelList(this.allowsModel) : reservation?.makeTap;
    const keepsReading = (replyHasBegun: boolean): boolean => {
      if (!reservation || reservation.closingStopsBill(replyHasBegun)) return false;
      return this.carriers.length <= MAX_CALLS_TO_KEEP_READING;
    };
    const hooks = { makeTap, recording, keepsReading };
    const carrier = new ReplyCarrier(call, res, this.keys.mask, upstream.silenceMs, hooks);

    this.carriers.push(carrier);
    const ending = await carrier.ended;
    this.upstreamBudget.ended(call);
    this.carriers.splice(this.carriers.indexOf(carrier), 1);
    return ending;
  }

  private recordResponse(entry: ResponseEntry): void {
    this.unrecorded.push(entry);
    this.tryToWriteUnrecorded();
  }

  private tryToWriteUnrecorded(): void {
    try {
      this.writeUnrecorded();
    } catch {
      // The next request tries again, and is refused if that fails.
    }
  }

  private writeUnrecorded(): void {
    while (this.unrecorded[0]) {
      this.log.append(this.unrecorded[0]);
      // An entry leaves the queue only once it is written, so that a failed write loses nothing.
      this.unrecorded.shift();
    }
  }

  /** Lets calls in flight end, cuts those that outlast the grace, and returns when all are on record. */
  async drain(graceMs: number): Promise<void> {
    this.stopping = true;
    this.server.close();
    const graceTimer = setTimeout(() => {
      for (const carrier of this.carriers) carrier.stop();
      this.closeUpstream();
      setImmediate(() => this.server.closeAllConnections());
    }, graceMs);
    if (this.openRequests > 0) await new Promise<void>((resolve) => (this.onIdle = resolve));
    clearTimeout(graceTimer);
    this.server.closeAllConnections();
    this.closeUpstream();
    this.tryToWriteUnrecorded();
    this.refusals.flush();
  }

  /** This also ends the calls that are still waiting for prices. */
  private closeUpstream(): void {
    this.closing.abort();
    this.forwarder.close();
    this.keys.close();
  }

  /** False when the log has not taken every call's `response` record. */
  get hasRecordedAll(): boolean {
    return this.unrecorded.length === 0;
  }

  private async accept(req: IncomingMessage, res: ServerResponse): Promise<void> {
    this.openRequests++;
    const lease = this.bodyMemory.lease();
    // Resolves when the whole reply has been sent, or when the client leaves before that.
    const clientClosed = new Promise((resolve) => res.on('close', resolve));
    try {
      await this.serve(req, res, lease, clientClosed);
    } catch (error) {
      this.refuse(res, error);
    }
    lease.release();
    // The request stays open until its reply has been sent, so that `drain` does not cut off the reply's end.
    await clientClosed;
    this.openRequests--;
    if (this.openRequests === 0) this.onIdle?.();
  }

  private refuse(res: ServerResponse, error: unknown): void {
    if (!(error instanceof Refusal)) debugStack('a call failed', error);
    // A client that left while we waited for prices is still recorded, so that the log says why its call failed.
    const leftWaitingForPrices = error instanceof Refusal && error.code === 'prices_too_slow';
    if (res.headersSent || (res.req.socket.destroyed && !leftWaitingForPrices)) {
      res.destroy();
      return;
    }
    const refusal = error instanceof Refusal ? error : this.internalError(error);
    const { status, code, subject } = refusal;
    const path = subject.path && this.keys.mask.text(subject.path);
    this.refusals.refuse({ type: 'refusal', status, code, ...subject, path });
    if (isSpent(refusal)) this.onSpent?.();
    sendError(res, withUpdateHint(refusal, this.settings));
  }

  private internalError(error: unknown): Refusal {
    const reason = this.keys.mask.text(describeError(error));
    return new Refusal('internal_error', `The proxy failed: ${reason}.`);
  }
}

function refuseCompressedBody(req: IncomingMessage): void {
  const encoding = req.headers['content-encoding'] ?? 'identity';
  if (encoding !== 'identity') {
    throw new Refusal('encoding_not_supported', 'A compressed body cannot be checked. Send it uncompressed.');
  }
}

function requestEntry(
  callId: string,
  route: Route,
  body: RewrittenBody | undefined,
  reservation: Reservation | undefined,
): RequestEntry {
  return {
    type: 'request',
    callId,
    method: route.method,
    route: route.path,
    model: body?.model ?? null,
    stream: body?.stream ?? false,
    dropped: body?.dropped ?? [],
    ...reservation?.requestFields,
  };
}

function responseEntry(
  callId: string,
  { status, outcome, durationMs, firstByteMs, cause }: Ending,
  settlement: Settlement,
  transcriptGap: string | undefined,
): ResponseEntry {
  // The settlement overrides `outcome` and `cause` when it found an error inside a reply of status 200.
  return { type: 'response', callId, status, outcome, durationMs, firstByteMs, cause, ...settlement, transcriptGap };
}
