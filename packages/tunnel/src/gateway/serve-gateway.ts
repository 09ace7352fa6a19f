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
import { createSocketDoor } from './socket-door.ts';
import { createWebSocketDoor } from './websocket-door.ts';

const CA_DAYS = 3650;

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

const trying = <T>(what: string, cure: string, step: () => Promise<T> | T): Promise<T> =>
  attempt('gateway_failed', what, cure, step);

/** The gateway as a process of its own, with a stored CA and a log of its own. */
export async function serveGateway(
  options: GatewayOptions,
  env: Environment,
  version: string,
): Promise<ServingGateway> {
  protectMemory();
  const { host = '127.0.0.1', tlsCert, tlsKey } = options;
  const { rules } = readRules(options.rules, env);
  await obtainCredentials(rules, env, []);
  const wantedPort = parseWhole(options.port ?? 8081, '--port', 0, 65535);
  const keepaliveMs = options.keepalive === undefined ? KEEPALIVE_MS : parseDuration(options.keepalive, '--keepalive');
  if ((tlsCert === undefined) !== (tlsKey === undefined))
    throw new UsageError('--tls-cert and --tls-key go together. Give both, or neither.');
  const tls =
    tlsCert && tlsKey ? { cert: readPem(tlsCert, '--tls-cert'), key: readPem(tlsKey, '--tls-key') } : undefined;
  const secret = await signingSecret(options, env);
  const authority = await openAuthority(options, env);

  const name = `${new Date().toISOString().replaceAll(':', '')}-${process.pid}.jsonl`;
  const auditLogPath = resolve(options.auditLog ?? join(gatewayFolder(options, env), 'logs', name));
  const logIsNew = !existsSync(auditLogPath);
  const log = await trying(
    `write the audit log ${quoted(auditLogPath)}`,
    'Give each replica a writable --audit-log of its own.',
    () => {
      mkdirSync(dirname(auditLogPath), { recursive: true, mode: 0o700 });
      return new AuditLog(auditLogPath, { runId: 'gateway', attempt: 0 }, { lock: tryLock });
    },
  );

  const gateway = new Gateway(rules, authority, log);
  const doors: Server[] = [];
  const socketPath = options.socket === undefined ? null : resolve(options.socket);
  try {
    const door = await trying('use --tls-cert and --tls-key', 'They must be a certificate and its key, in PEM.', () =>
      createWebSocketDoor(gateway, { secret, certificatePem: authority.certificatePem, keepaliveMs, tls }),
    );
    doors.push(door);
    const port = await trying(`listen on ${quoted(host)}, port ${wantedPort}`, 'Change --host or --port.', () =>
      listen(door, { host, port: wantedPort }),
    );
    if (socketPath) {
      const local = createSocketDoor(gateway);
      await trying(`listen on ${quoted(socketPath)}`, 'Choose another --socket.', () =>
        listenPrivately(local, socketPath),
      );
      doors.push(local);
    }
    log.append({
      type: 'start',
      upstream: rules.map(authorityOf).join(' '),
      upstreamKind: 'egress',
      limits: {},
      version,
    });
    const stop = async (): Promise<void> => {
      for (const each of doors) each.close();
      await gateway.close();
      log.seal('stopped');
    };
    return {
      address: { url: `${tls ? 'https' : 'http'}://${authorityOf({ host, port })}`, socketPath, auditLogPath },
      stop,
    };
  } catch (error) {
    for (const each of doors) each.close();
    if (logIsNew) rmSync(auditLogPath);
    throw error;
  }
}

async function openAuthority(options: GatewayOptions, env: Environment): Promise<CertificateAuthority> {
  const path = options.ca ?? join(gatewayFolder(options, env), 'ca.pem');
  if (options.ca === undefined)
    await makeOnce(path, async () => (await CertificateAuthority.create(CA_DAYS)).withKeyPem);
  return trying(`use the CA in ${quoted(path)}`, 'Replace it, or name another with --ca.', () =>
    CertificateAuthority.load(readPem(path, 'the CA')),
  );
}
