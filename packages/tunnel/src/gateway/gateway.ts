import { createServer, type IncomingMessage, type OutgoingHttpHeaders, type Server } from 'node:http';
import type { Duplex } from 'node:stream';
import { TLSSocket } from 'node:tls';
import { FloodGate, type EgressEntry, type EgressRequest, type Recorder } from '@llm-proxy/audit';
import { authorityOf, describeError } from '@llm-proxy/base';
import { findRule, type Rule } from '../rules/rule.ts';
import { Denial, deny, parseConnect, readHead, type Target } from '../wire/connect-head.ts';
import { ESTABLISHED } from '../wire/protocol.ts';
import {
  findDestination,
  systemProxy,
  systemResolver,
  type Destination,
  type ProxyChooser,
  type Resolver,
} from './address-guard.ts';
import type { CertificateAuthority } from './certificate-authority.ts';
import { failureOf, forwardRequest, sendDenial, type Outgoing, type Traffic } from './forward-request.ts';
import { forwardWebSocket } from './forward-websocket.ts';
import { admitByRule, admitRequest, outgoingHeaders, RuleDenial } from './request-policy.ts';
import { Route, type Added } from './route.ts';
import type { Session } from './tokens.ts';

const IDLE_TUNNEL_MS = 15 * 60_000;
const MAX_LOGGED_PATH = 1024;
const MAX_PIPELINED = 16;
/** Past this a timer would fire at once. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

interface Tunnel {
  target: Target;
  route: Route;
  /** `--allow-host` names the host. */
  mayRead: boolean;
  destination: Destination;
  session: Session | undefined;
  /** Its requests go one at a time, so that pipelining cannot multiply connections. */
  turn: Promise<unknown>;
  waiting: number;
}

/** Ends TLS for the hosts that the rules name, adds their credentials, and records each request. Both doors lead here. */
export class Gateway {
  readonly rules: Rule[];
  private readonly readable: Rule[];
  private readonly routes: Map<Rule, Route>;
  private readonly refusals: FloodGate;
  private readonly http: Server;
  private readonly tunnels = new WeakMap<Duplex, Tunnel>();
  private readonly streams = new Set<Duplex>();
  private readonly exchanges = new Set<Promise<void>>();
  private closed = false;

  constructor(
    rules: Rule[],
    private readonly authority: CertificateAuthority,
    private readonly log: Recorder,
    private readonly resolve: Resolver = systemResolver,
    private readonly chooseProxy: ProxyChooser = systemProxy,
  ) {
    this.rules = rules.filter(({ readOnly }) => !readOnly);
    this.readable = rules.filter(({ readOnly }) => readOnly);
    const routeFor = (rule: Rule): Route =>
      new Route(rule, (renewed) => log.append({ type: 'renewal', host: rule.host, ...renewed }));
    this.routes = new Map(rules.map((rule) => [rule, routeFor(rule)]));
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
      const reading = findRule(this.readable, target);
      const rule = findRule(this.rules, target) ?? reading;
      const route = rule && this.routes.get(rule);
      if (!route)
        throw new Denial(
          403,
          'host_not_allowed',
          `No rule names ${authorityOf(target)}. Add a rule, or --allow-host to read from it.`,
        );
      const destination = await findDestination(route.rule, target, this.resolve, this.chooseProxy);
      const secureContext = await this.authority.contextFor(target.host);
      await new Promise((resolve) => stream.write(ESTABLISHED, resolve));
      if (stream.destroyed || this.closed) return void stream.destroy();

      const secure = new TLSSocket(stream, { isServer: true, secureContext, ALPNProtocols: ['http/1.1'] }).on(
        'error',
        () => {},
      );
      // A wildcard was meant for public hosts, and must not open all of a private one.
      const mayRead = reading !== undefined && (!rule.connectTo || reading.host === target.host);
      this.tunnels.set(secure, { target, route, mayRead, destination, session, turn: Promise.resolve(), waiting: 0 });
      stream.on('close', () => secure.destroy());
      if (session) this.closeAtExpiry(secure, session);
      this.http.emit('connection', secure);
    } catch (error) {
      if (!(error instanceof Denial)) return void stream.destroy();
      this.recordRefusal(error, {
        host: target?.host ?? null,
        port: target?.port ?? null,
        method: 'CONNECT',
        path: null,
        sessionId: session?.id,
        ...(error.status === 502 && { cause: failureOf(error).cause }),
      });
      deny(stream, error);
    }
  }

  recordRefusal(
    { status, code }: Denial,
    request: EgressRequest & Pick<EgressEntry, 'rule' | 'lacks' | 'cause'> = {
      host: null,
      port: null,
      method: null,
      path: null,
    },
  ): void {
    this.refusals.refuse({ type: 'egress', ...request, status, bytes: 0, bytesSent: 0, injected: [], code });
  }

  /** All that the rules have injected. */
  get secrets(): string[] {
    return [...this.routes.values()].flatMap(({ secrets }) => secrets);
  }

  /** Cuts every tunnel, and returns when all that passed is on record. */
  async close(): Promise<void> {
    this.closed = true;
    for (const stream of this.streams) stream.destroy();
    for (const route of this.routes.values()) route.close();
    await Promise.all(this.exchanges);
    this.refusals.flush();
  }

  private inTurn(
    req: IncomingMessage,
    forward: (outgoing: Outgoing) => Promise<Traffic>,
    refuse: (denial: Denial) => void,
  ): void {
    const tunnel = this.tunnels.get(req.socket);
    if (!tunnel || tunnel.waiting >= MAX_PIPELINED) return void req.socket.destroy();
    tunnel.waiting++;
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
    let added: Added = { headers: {} };
    try {
      if (session && session.expires <= Date.now())
        throw new Denial(403, 'token_expired', "The tunnel's token has expired. Get a new one.");
      admitRequest(req, target);
      if (admitByRule(req, route, tunnel.mayRead) === 'by rule') added = await route.added();
      if (req.socket.destroyed) return;
      this.recordOpening(request);
    } catch (error) {
      if (!(error instanceof Denial)) throw error;
      const { host, readOnly } = route.rule;
      this.recordRefusal(error, {
        ...request,
        ...(error instanceof RuleDenial && { lacks: error.lacks, rule: readOnly ? undefined : host }),
        ...(error.status === 502 && { cause: failureOf(error).cause }),
      });
      return refuse(error);
    }
    const headersWith = ({ headers }: Added): OutgoingHttpHeaders =>
      outgoingHeaders(req.headers, target, headers, route.secrets.length > 0);
    const { renew } = added;
    const traffic = await forward({
      route,
      dialling: route.dialling(target, tunnel.destination),
      headers: headersWith(added),
      renew: renew && ((verdict) => renew(verdict).then((anew) => anew && headersWith(anew))),
    });
    const injected = Object.keys(route.rule.inject).filter((name) => name in added.headers);
    this.log.append({ type: 'egress', ...request, ...traffic, injected } satisfies EgressEntry);
  }

  /** A client that kept the tunnel open then makes a new one, with the relay's new token. */
  private closeAtExpiry(secure: Duplex, { expires }: Session): void {
    const close = (): void => {
      const tunnel = this.tunnels.get(secure);
      if (tunnel?.waiting) void tunnel.turn.then(close);
      else secure.end();
    };
    const timer = setTimeout(close, Math.min(expires - Date.now(), LONGEST_TIMER_MS)).unref();
    secure.on('close', () => clearTimeout(timer));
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
