// The gateway ends TLS for the hosts that the rules name, checks each request, adds the rule's credentials, and
// records what passed. A connection from either listener enters at `accept`, and each request in it at `serveRequest`.
import { createServer, type IncomingMessage, type OutgoingHttpHeaders, type Server } from 'node:http';
import type { Duplex } from 'node:stream';
import { TLSSocket, type SecureContext } from 'node:tls';
import { RefusalThrottle, type EgressEntry, type EgressRequest, type Recorder } from '@llm-proxy/audit';
import { authorityOf, describeError, type KeyVerdict } from '@llm-proxy/base';
import { findRule, type Rule } from '../rules/rule.ts';
import { Denial, deny, parseConnect, readHead, type Target } from '../wire/connect-head.ts';
import { ESTABLISHED } from '../wire/protocol.ts';
import { ActiveRule, type AddedHeaders } from './active-rule.ts';
import {
  findDestination,
  systemProxy,
  systemResolver,
  type Destination,
  type ProxyChooser,
  type Resolver,
} from './address-guard.ts';
import type { CertificateAuthority } from './certificate-authority.ts';
import { failureOf, sendDenial, type OutgoingRequest, type Outcome } from './exchange.ts';
import { forwardRequest } from './forward-request.ts';
import { forwardWebSocket } from './forward-websocket.ts';
import { admitByRule, admitRequest, outgoingHeaders, RuleDenial } from './request-policy.ts';
import type { Session } from './tokens.ts';

const IDLE_TUNNEL_MS = 15 * 60_000;
const MAX_LOGGED_PATH = 1024;
const MAX_PIPELINED = 16;
/** Node fires a longer timer at once. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** One accepted CONNECT. */
interface Tunnel {
  target: Target;
  activeRule: ActiveRule;
  destination: Destination;
  /** Undefined on the Unix socket, which needs no token. */
  session: Session | undefined;
  /** Resolves when the last queued request has ended. */
  queueEnd: Promise<unknown>;
  /** The requests in the queue, including the one that is being served. */
  queueLength: number;
}

type Forward = (outgoing: OutgoingRequest) => Promise<Outcome>;
type Refuse = (denial: Denial) => void;
type RefusedRequest = EgressRequest & Pick<EgressEntry, 'rule' | 'lacks' | 'cause'>;

interface RuleChoice {
  activeRule: ActiveRule;
  /** Whether `--allow-host` covers the target, so that a download may pass where the rule does not allow it. */
  mayRead: boolean;
}

const UNKNOWN_REQUEST: RefusedRequest = { host: null, port: null, method: null, path: null };

export class Gateway {
  /** The rules of the rules file, without those of `--allow-host`. */
  readonly rules: Rule[];
  /** Says how to allow a host that no rule names. */
  cureForHost: (authority: string) => string = () => 'Add a rule, or --allow-host to read from it.';
  private readonly readOnlyRules: Rule[] = [];
  private readonly activeRules = new Map<Rule, ActiveRule>();
  private readonly refusals: RefusalThrottle;
  /** Never listens. It parses the HTTP inside each tunnel. */
  private readonly http: Server;
  private readonly tunnels = new WeakMap<Duplex, Tunnel>();
  private readonly connections = new Set<Duplex>();
  private readonly pendingRequests = new Set<Promise<void>>();
  private closed = false;

  constructor(
    rules: Rule[],
    private readonly authority: CertificateAuthority,
    private readonly log: Recorder,
    private readonly resolve: Resolver = systemResolver,
    private readonly chooseProxy: ProxyChooser = systemProxy,
  ) {
    this.rules = rules.filter(({ readOnly }) => !readOnly);
    for (const rule of rules) this.activate(rule);
    this.refusals = new RefusalThrottle(log);
    this.http = createServer({ keepAliveTimeout: 0, requestTimeout: 0, requireHostHeader: false }, (req, res) => {
      const forward: Forward = (outgoing) => forwardRequest(req, res, outgoing);
      this.enqueue(req, forward, (denial) => sendDenial(res, denial));
    });
    this.http.setTimeout(IDLE_TUNNEL_MS);
    this.http.on('upgrade', (req, socket, head) => {
      const forward: Forward = (outgoing) => forwardWebSocket(req, socket, head, outgoing);
      this.enqueue(req, forward, (denial) => deny(socket, denial));
    });
  }

  /** Adds a rule of `--allow-host` while the gateway runs. */
  allowReading({ host, port }: Target): void {
    this.activate({ host, port, readOnly: true, inject: {}, secrets: [] });
  }

  private activate(rule: Rule): void {
    if (rule.readOnly) this.readOnlyRules.push(rule);
    const activeRule = new ActiveRule(rule, (report) =>
      this.log.append({ type: 'renewal', host: rule.host, ...report }),
    );
    this.activeRules.set(rule, activeRule);
  }

  /** Takes a connection whose first bytes are a CONNECT. `authenticate` sees that head, and throws to refuse it. */
  async accept(stream: Duplex, authenticate?: (head: string) => Session): Promise<void> {
    stream.on('error', () => {});
    stream.on('close', () => this.connections.delete(stream));
    this.connections.add(stream);
    let target: Target | undefined;
    let session: Session | undefined;
    try {
      const head = await readHead(stream);
      target = parseConnect(head);
      session = authenticate?.(head);
      const { activeRule } = this.chooseRule(target);
      const destination = await findDestination(activeRule.rule, target, this.resolve, this.chooseProxy);
      const secureContext = await this.authority.contextFor(target.host);
      await new Promise((resolve) => stream.write(ESTABLISHED, resolve));
      if (stream.destroyed || this.closed) {
        stream.destroy();
        return;
      }
      const tunnel = { target, activeRule, destination, session, queueEnd: Promise.resolve(), queueLength: 0 };
      this.startTls(stream, secureContext, tunnel);
    } catch (error) {
      if (!(error instanceof Denial)) {
        stream.destroy();
        return;
      }
      this.recordRefusal(error, {
        host: target?.host ?? null,
        port: target?.port ?? null,
        method: 'CONNECT',
        path: null,
        sessionId: session?.id,
        ...loggedCause(error),
      });
      deny(stream, error);
    }
  }

  recordRefusal({ status, code }: Denial, request = UNKNOWN_REQUEST): void {
    this.refusals.refuse({ type: 'egress', ...request, status, bytes: 0, bytesSent: 0, injected: [], code });
  }

  /** Every credential that the rules inject, or have injected. */
  get secrets(): string[] {
    return [...this.activeRules.values()].flatMap(({ secrets }) => secrets);
  }

  /** Cuts every tunnel, and returns when every request is in the log. */
  async close(): Promise<void> {
    this.closed = true;
    for (const stream of this.connections) stream.destroy();
    for (const activeRule of this.activeRules.values()) activeRule.close();
    await Promise.all(this.pendingRequests);
    this.refusals.flush();
  }

  /** A rule of the rules file wins over `--allow-host`. Throws if neither covers the target. */
  private chooseRule(target: Target): RuleChoice {
    const readOnlyRule = findRule(this.readOnlyRules, target);
    const rule = findRule(this.rules, target) ?? readOnlyRule;
    const activeRule = rule && this.activeRules.get(rule);
    if (!activeRule) {
      const message = `No rule names ${authorityOf(target)}. ${this.cureForHost(authorityOf(target))}`;
      throw new Denial(403, 'host_not_allowed', message);
    }
    // connectTo may lead to a private server.
    // A wildcard in --allow-host is meant for public hosts, and must not open it.
    const mayRead = readOnlyRule !== undefined && (!rule.connectTo || readOnlyRule.host === target.host);
    return { activeRule, mayRead };
  }

  /** Answers the client's TLS handshake as the target, and hands the decrypted stream to the HTTP parser. */
  private startTls(stream: Duplex, secureContext: SecureContext, tunnel: Tunnel): void {
    const tlsSocket = new TLSSocket(stream, { isServer: true, secureContext, ALPNProtocols: ['http/1.1'] });
    tlsSocket.on('error', () => {});
    this.tunnels.set(tlsSocket, tunnel);
    stream.on('close', () => tlsSocket.destroy());
    if (tunnel.session) closeAtExpiry(tlsSocket, tunnel, tunnel.session.expires);
    this.http.emit('connection', tlsSocket);
  }

  /** Serves a tunnel's requests one at a time, so that pipelining cannot multiply the connections to the host. */
  private enqueue(req: IncomingMessage, forward: Forward, refuse: Refuse): void {
    const tunnel = this.tunnels.get(req.socket);
    if (!tunnel || tunnel.queueLength >= MAX_PIPELINED) {
      req.socket.destroy();
      return;
    }
    tunnel.queueLength++;
    const served = tunnel.queueEnd
      .then(() => this.serveRequest(req, tunnel, forward, refuse))
      .catch(() => {
        req.socket.destroy();
      })
      .finally(() => {
        tunnel.queueLength--;
        this.pendingRequests.delete(served);
      });
    this.pendingRequests.add(served);
    tunnel.queueEnd = served;
  }

  /** The whole path of one request inside a tunnel: check it, add credentials, log it, forward it, log the outcome. */
  private async serveRequest(req: IncomingMessage, tunnel: Tunnel, forward: Forward, refuse: Refuse): Promise<void> {
    if (req.socket.destroyed) return;
    const { target, activeRule, session } = tunnel;
    const path = loggedPath(req);
    const request: EgressRequest = { ...target, method: req.method ?? null, path, sessionId: session?.id };
    let added: AddedHeaders = { headers: {} };
    try {
      if (session && session.expires <= Date.now())
        throw new Denial(403, 'token_expired', "The tunnel's token has expired. Get a new one.");
      admitRequest(req, target);
      // Asked anew for each request, since a host can be allowed while its tunnel is open.
      const { mayRead } = this.chooseRule(target);
      const admission = admitByRule(req, activeRule.rule, activeRule.allowsPath, mayRead);
      if (admission === 'with rule headers') added = await activeRule.headersToAdd();
      if (req.socket.destroyed) return;
      this.recordOpening(request);
    } catch (error) {
      if (!(error instanceof Denial)) throw error;
      const { host, readOnly } = activeRule.rule;
      this.recordRefusal(error, {
        ...request,
        ...(error instanceof RuleDenial && { lacks: error.lacks, rule: readOnly ? undefined : host }),
        ...loggedCause(error),
      });
      return refuse(error);
    }
    const outcome = await forward(buildOutgoing(req, tunnel, added));
    const injected = Object.keys(activeRule.rule.inject).filter((name) => name in added.headers);
    this.log.append({ type: 'egress', ...request, ...outcome, injected } satisfies EgressEntry);
  }

  /** A request that cannot be logged does not leave. */
  private recordOpening(request: EgressRequest): void {
    try {
      this.log.append({ type: 'egress_open', ...request });
    } catch (error) {
      const message = `The audit log cannot be written (${describeError(error)}), so the request did not leave.`;
      throw new Denial(503, 'audit_unavailable', message);
    }
  }
}

function buildOutgoing(req: IncomingMessage, tunnel: Tunnel, added: AddedHeaders): OutgoingRequest {
  const { target, activeRule, destination } = tunnel;
  const headersWith = ({ headers }: AddedHeaders): OutgoingHttpHeaders =>
    outgoingHeaders(req.headers, target, headers, activeRule.hasSecrets);
  const renew = async (verdict: KeyVerdict): Promise<OutgoingHttpHeaders | undefined> => {
    const renewed = await added.renew?.(verdict);
    return renewed && headersWith(renewed);
  };
  return {
    activeRule,
    connectOptions: activeRule.connectOptions(target, destination),
    headers: headersWith(added),
    renew: added.renew ? renew : undefined,
  };
}

/** The query is left out, because it may hold private data. */
const loggedPath = ({ url = '' }: IncomingMessage): string => url.replace(/[?#].*/s, '').slice(0, MAX_LOGGED_PATH);

/** The code of a 502 does not say what went wrong, so the log gets its message too. */
const loggedCause = (denial: Denial): Pick<EgressEntry, 'cause'> =>
  denial.status === 502 ? { cause: failureOf(denial).cause } : {};

/** Ends a tunnel once its token has expired and its queue is empty. The client then opens one with the new token. */
function closeAtExpiry(tlsSocket: Duplex, tunnel: Tunnel, expires: number): void {
  const closeWhenIdle = (): void => {
    if (tunnel.queueLength > 0) void tunnel.queueEnd.then(closeWhenIdle);
    else tlsSocket.end();
  };
  const timer = setTimeout(closeWhenIdle, Math.min(expires - Date.now(), LONGEST_TIMER_MS)).unref();
  tlsSocket.on('close', () => clearTimeout(timer));
}
