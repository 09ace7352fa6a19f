import { existsSync, mkdirSync, rmSync } from 'node:fs';
import type { Server } from 'node:net';
import { dirname, join, resolve } from 'node:path';
import { AuditLog } from '@llm-proxy/audit';
import {
  authorityOf,
  attempt,
  listen,
  listenPrivately,
  parseDuration,
  parseWhole,
  protectMemory,
  quoted,
  tryLock,
  UsageError,
  type Environment,
} from '@llm-proxy/base';
import { obtainCredentials } from '../rules/credentials.ts';
import { readRules } from '../rules/read-rules.ts';
import { KEEPALIVE_MS } from '../wire/protocol.ts';
import { CertificateAuthority } from './certificate-authority.ts';
import { Gateway } from './gateway.ts';
import { gatewayFolder, makeOnce, readPem, signingSecret, type StoreOptions } from './key-store.ts';
import { createSocketListener } from './socket-listener.ts';
import { createWebSocketListener } from './websocket-listener.ts';

const CA_DAYS = 3650;
const DEFAULT_PORT = 8081;

export interface GatewayOptions extends StoreOptions {
  rules: string;
  host?: string;
  port?: string;
  socket?: string;
  ca?: string;
  tlsCert?: string;
  tlsKey?: string;
  auditLog?: string;
  keepalive?: string;
}

export interface ServingGateway {
  address: { url: string; socketPath: string | null; auditLogPath: string };
  stop: () => Promise<void>;
}

const startupStep = <T>(what: string, cure: string, step: () => Promise<T> | T): Promise<T> =>
  attempt('gateway_failed', what, cure, step);

/** The gateway as a process of its own, with a stored CA and a log of its own. */
export async function serveGateway(
  options: GatewayOptions,
  env: Environment,
  version: string,
): Promise<ServingGateway> {
  protectMemory();
  const { host = '127.0.0.1' } = options;
  const { rules } = readRules(options.rules, env);
  await obtainCredentials(rules, env, []);
  const wantedPort = parseWhole(options.port ?? DEFAULT_PORT, '--port', 0, 65535);
  const keepaliveMs = options.keepalive === undefined ? KEEPALIVE_MS : parseDuration(options.keepalive, '--keepalive');
  const tls = readListenerTls(options);
  const secret = await signingSecret(options, env);
  const authority = await openAuthority(options, env);

  const auditLogPath = resolve(options.auditLog ?? defaultLogPath(options, env));
  const logIsNew = !existsSync(auditLogPath);
  const log = await openLog(auditLogPath);

  const gateway = new Gateway(rules, authority, log);
  const listeners: Server[] = [];
  const socketPath = options.socket === undefined ? null : resolve(options.socket);
  try {
    const webSocketListener = await startupStep(
      'use --tls-cert and --tls-key',
      'They must be a certificate and its key, in PEM.',
      () => createWebSocketListener(gateway, { secret, certificatePem: authority.certificatePem, keepaliveMs, tls }),
    );
    listeners.push(webSocketListener);
    const port = await startupStep(`listen on ${quoted(host)}, port ${wantedPort}`, 'Change --host or --port.', () =>
      listen(webSocketListener, { host, port: wantedPort }),
    );
    if (socketPath) {
      const socketListener = createSocketListener(gateway);
      await startupStep(`listen on ${quoted(socketPath)}`, 'Choose another --socket.', () =>
        listenPrivately(socketListener, socketPath),
      );
      listeners.push(socketListener);
    }
    log.append({
      type: 'start',
      upstream: rules.map(authorityOf).join(' '),
      upstreamKind: 'egress',
      limits: {},
      version,
    });
    const stop = async (): Promise<void> => {
      for (const listener of listeners) listener.close();
      await gateway.close();
      log.seal('stopped');
    };
    return {
      address: { url: `${tls ? 'https' : 'http'}://${authorityOf({ host, port })}`, socketPath, auditLogPath },
      stop,
    };
  } catch (error) {
    for (const listener of listeners) listener.close();
    if (logIsNew) rmSync(auditLogPath);
    throw error;
  }
}

function readListenerTls({ tlsCert, tlsKey }: GatewayOptions): { cert: string; key: string } | undefined {
  if ((tlsCert === undefined) !== (tlsKey === undefined))
    throw new UsageError('--tls-cert and --tls-key go together. Give both, or neither.');
  if (!tlsCert || !tlsKey) return undefined;
  return { cert: readPem(tlsCert, '--tls-cert'), key: readPem(tlsKey, '--tls-key') };
}

function defaultLogPath(options: StoreOptions, env: Environment): string {
  const startedAt = new Date().toISOString().replaceAll(':', '');
  return join(gatewayFolder(options, env), 'logs', `${startedAt}-${process.pid}.jsonl`);
}

function openLog(path: string): Promise<AuditLog> {
  const cure = 'Give each replica a writable --audit-log of its own.';
  return startupStep(`write the audit log ${quoted(path)}`, cure, () => {
    mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
    return new AuditLog(path, { runId: 'gateway', attempt: 0 }, { lock: tryLock });
  });
}

async function openAuthority(options: GatewayOptions, env: Environment): Promise<CertificateAuthority> {
  const path = options.ca ?? join(gatewayFolder(options, env), 'ca.pem');
  if (options.ca === undefined)
    await makeOnce(path, async () => (await CertificateAuthority.create(CA_DAYS)).certificateAndKeyPem);
  return startupStep(`use the CA in ${quoted(path)}`, 'Replace it, or name another with --ca.', () =>
    CertificateAuthority.load(readPem(path, 'the CA')),
  );
}
