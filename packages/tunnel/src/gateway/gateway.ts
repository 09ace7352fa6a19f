import { createServer, type IncomingMessage, type Server } from 'node:http';
import type { Duplex } from 'node:stream';
import { TLSSocket } from 'node:tls';
import { FloodGate, type EgressEntry, type EgressRequest, type Recorder } from '@llm-proxy/audit';
import { describeError } from '@llm-proxy/base';
import { findRule, type Rule } from '../rules/rule.ts';
import { authorityOf, Denial, deny, parseConnect, readHead, type Target } from '../wire/connect-head.ts';
import { ESTABLISHED } from '../wire/protocol.ts';
import { findDestination, systemResolver, type Destination, type Resolver } from './address-guard.ts';
import type { CertificateAuthority } from './certificate-authority.ts';
import { forwardRequest, sendDenial, type Outgoing, type Traffic } from './forward-request.ts';
import { forwardWebSocket } from './forward-websocket.ts';
import { admitRequest, outgoingHeaders } from './request-policy.ts';
import { Route } from './route.ts';
import type { Session } from './tokens.ts';

const IDLE_TUNNEL_MS = 15 * 60_000;
const MAX_LOGGED_PATH = 1024;
const MAX_PIPELINED = 16;

interface Tunnel {
  target: Target;
  route: Route;
  destination: Destination;
  session: Session | undefined;
  /** Its requests go one at a time, so that pipelining cannot multiply connections. */
  turn: Promise<unknown>;
  waiting: number;
}

/** Ends TLS for the hosts that the rules name, adds their credentials, and records each request. Both doors lead here. */
export class Gateway {
  private readonly routes: Map<Rule, Route>;
  private readonly refusals: FloodGate;
  private readonly http: Server;
  private readonly tunnels = new WeakMap<Duplex, Tunnel>();
  private readonly streams = new Set<Duplex>();
  private readonly exchanges = new Set<Promise<void>>();
  private closed = false;

  constructor(
    private readonly rules: Rule[],
    private readonly authority: CertificateAuthority,
    private readonly log: Recorder,
    private readonly resolve: Resolver = systemResolver,
  ) {
    this.routes = new Map(rules.map((rule) => [rule, new Route(rule)]));
    this.refusals = new FloodGate(log);
    this.http = createServer({ keepAliveTimeout: 0, requestTimeout: 0, requireHostHeader: false }, (req, res) => {
      this.inTurn(
        req,
        (outgoing) => forwardRequest(req, res, outgoing),
        (denial) => sendDenial(res, denial),
      );
    });
    this.http.setTimeout(IDLE_TUNNEL_MS);
    this.http.on('upgrade', (req, socket, head) => {
      this.inTurn(
        req,
        (outgoing) => forwardWebSocket(req, socket, head, outgoing),
        (denial) => deny(socket, denial),
      );
    });
  }

  /** Takes a connection whose first bytes are a CONNECT. `authenticate` sees that header, and throws to refuse it. */
  async accept(stream: Duplex, authenticate?: (head: string) => Session): Promise<void> {
    this.streams.add(stream.on('error', () => {}).on('close', () => this.streams.delete(stream)));
    let target: Target | undefined;
    let session: Session | undefined;
    try {
      const head = await readHead(stream);
      target = parseConnect(head);
      session = authenticate?.(head);
      const rule = findRule(this.rules, target);
      const route = rule && this.routes.get(rule);
      if (!route)
        throw new Denial(403, 'host_not_allowed', `No rule names ${authorityOf(target)}. Add it to the rules file.`);
      const destination = await findDestination(route.rule, target, this.resolve);
      const secureContext = await this.authority.contextFor(target.host);
      await new Promise((resolve) => stream.write(ESTABLISHED, resolve));
      if (stream.destroyed || this.closed) return void stream.destroy();

      const secure = new TLSSocket(stream, { isServer: true, secureContext, ALPNProtocols: ['http/1.1'] }).on(
        'error',
        () => {},
      );
      this.tunnels.set(secure, { target, route, destination, session, turn: Promise.resolve(), waiting: 0 });
      stream.on('close', () => secure.destroy());
      this.http.emit('connection', secure);
    } catch (error) {
      if (!(error instanceof Denial)) return void stream.destroy();
      this.recordRefusal(error, {
        host: target?.host ?? null,
        port: target?.port ?? null,
        method: 'CONNECT',
        path: null,
        sessionId: session?.id,
      });
      deny(stream, error);
    }
  }

  recordRefusal(
    { status, code }: Denial,
    request: EgressRequest = { host: null, port: null, method: null, path: null },
  ): void {
    this.refusals.refuse({ type: 'egress', ...request, status, bytes: 0, bytesSent: 0, injected: [], code });
  }

  /** Cuts every tunnel, and returns when all that passed is on record. */
  async close(): Promise<void> {
    this.closed = true;
    for (const stream of this.streams) stream.destroy();
    for (const { agent } of this.routes.values()) agent.destroy();
    await Promise.all(this.exchanges);
    this.refusals.flush();
  }

  private inTurn(
    req: IncomingMessage,
    forward: (outgoing: Outgoing) => Promise<Traffic>,
    refuse: (denial: Denial) => void,
  ): void {
    const tunnel = this.tunnels.get(req.socket);
    if (!tunnel || ++tunnel.waiting > MAX_PIPELINED) return void req.socket.destroy();
    const exchange = tunnel.turn
      .then(() => this.exchange(req, tunnel, forward, refuse))
      .catch(() => void req.socket.destroy())
      .finally(() => {
        tunnel.waiting--;
        this.exchanges.delete(exchange);
      });
    this.exchanges.add(exchange);
    tunnel.turn = exchange;
  }

  /** The whole path of one request inside a tunnel. */
  private async exchange(
    req: IncomingMessage,
    tunnel: Tunnel,
    forward: (outgoing: Outgoing) => Promise<Traffic>,
    refuse: (denial: Denial) => void,
  ): Promise<void> {
    if (req.socket.destroyed) return;
    const { target, route, session } = tunnel;
    const path = (req.url ?? '').replace(/[?#].*/s, '').slice(0, MAX_LOGGED_PATH);
    const request: EgressRequest = { ...target, method: req.method ?? null, path, sessionId: session?.id };
    try {
      if (session && session.expires <= Date.now())
        throw new Denial(403, 'token_expired', "The tunnel's token has expired. Get a new one.");
      admitRequest(req, target, route.rule, route.allowsPath);
      // Any other protocol would carry requests that no rule sees.
      if (
        (req as { upgrade?: boolean }).upgrade &&
        (req.method !== 'GET' || req.headers.upgrade?.toLowerCase() !== 'websocket')
      ) {
        throw new Denial(403, 'upgrade_not_allowed', 'The only upgrade that passes is to a WebSocket.');
      }
      this.recordOpening(request);
    } catch (error) {
      if (!(error instanceof Denial)) throw error;
      this.recordRefusal(error, request);
      return refuse(error);
    }
    const traffic = await forward({
      route,
      dialling: route.dialling(target, tunnel.destination),
      headers: outgoingHeaders(req.headers, target, route.rule),
    });
    this.log.append({
      type: 'egress',
      ...request,
      ...traffic,
      injected: Object.keys(route.rule.inject),
    } satisfies EgressEntry);
  }

  private recordOpening(request: EgressRequest): void {
    try {
      this.log.append({ type: 'egress_open', ...request });
    } catch (error) {
      throw new Denial(
        503,
        'audit_unavailable',
        `The audit log cannot be written (${describeError(error)}), so the request did not leave.`,
      );
    }
  }
}
