import { EventEmitter } from 'node:events';
import { chmodSync, existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import type { Server } from 'node:net';
import { dirname, join } from 'node:path';
import { AuditLog, label, TRANSCRIPT_FORMAT, type AuditRecord, type RunIdentity } from '@llm-proxy/audit';
import {
  attempt,
  birthOf,
  describeError,
  framesOf,
  Keyring,
  listen,
  listenPrivately,
  quoted,
  SecretMask,
  tryLock,
  UserError,
  VERSION,
} from '@llm-proxy/base';
import { History, Host, upstreamAgent, type ProxySettings } from '@llm-proxy/host';
import { createDemoUpstream } from '../demo/demo-upstream.ts';
import { DEMO } from '../options/proxy-values.ts';
import { secretsOf, type ProxyConfig } from '../settings/proxy-config.ts';
import { offerOf } from '../settings/offer.ts';
import { guardPaths } from '../state/guarded-paths.ts';
import { noteCommandPaths } from '../state/key-command-paths.ts';
import { RunStore, type RunState } from '../state/run-store.ts';
import { makeRuntimeDir, removeLeftovers, runtimeFiles } from '../state/runtime-dir.ts';
import { claimRun, makeFolders, type Undo } from './claim-run.ts';
import { createControlServer } from './control.ts';
import { Observers } from './observers.ts';
import { moveOldTranscript } from './old-transcript.ts';

export interface StopCause {
  reason: 'stopped' | 'ttl' | 'runner_gone' | 'internal_error';
  /** How long calls in flight may still take. */
  graceMs: number;
}

export interface OpenRun {
  state: RunState;
  /** `uncaught` is read once the calls have ended. */
  close: (cause: StopCause, uncaught: unknown[]) => Promise<void>;
}

const MAX_FAULT_LENGTH = 200;

/** Brings a run up, or leaves the machine as it was. */
export async function openRun(config: ProxyConfig): Promise<OpenRun> {
  const undo: Undo = [];
  try {
    return await bringUp(config, undo);
  } catch (error) {
    for (const step of undo.reverse()) tryTo(step);
    throw error;
  }
}

async function bringUp(config: ProxyConfig, undo: Undo): Promise<OpenRun> {
  const { upstream, limits, tags } = config.settings;
  const run = { runId: config.settings.runId, attempt: config.settings.attempt };
  const store = new RunStore(config.stateDir);
  claimRun(run, store.folderOf(run), undo);
  const previous = store.find(run);
  if (previous) await removeLeftovers(previous);

  const auditLogPath = chooseLog(config, previous) ?? join(store.folderOf(run), 'audit.jsonl');
  const history = new History(limits);
  const observers = new Observers(config);
  const replay = (record: AuditRecord): void => (history.add(record), observers.replay(record));
  const auditLog = writingLog(auditLogPath, () => openLog(auditLogPath, run, replay, undo));
  const oldTranscript = writingLog(auditLogPath, () => moveOldTranscript(auditLogPath, undo));
  const log = await observers.watchLog(auditLog);

  const runtimeDir = makeRuntimeDir();
  const removeRuntimeDir = (): void => rmSync(runtimeDir, { recursive: true, force: true });
  undo.push(removeRuntimeDir);
  const files = runtimeFiles(runtimeDir);
  mkdirSync(dirname(files.socket));
  writeFileSync(files.empty, '');
  // A container's user may not be ours.
  chmodSync(files.empty, 0o444);
  const egress =
    config.egress &&
    (await (await import('../egress/open-egress.ts')).openEgress(config.egress.rules, log, runtimeDir));
  const { keyCommand } = config.settings;
  const keys = new Keyring(
    { ...config.settings, keyCommand: keyCommand && { ...keyCommand, notesFolder: runtimeDir } },
    { onRenewal: (renewed) => log.append({ type: 'renewal', ...renewed }) },
  );
  const secrets = (): string[] => [...secretsOf(config), ...keys.secrets, ...(egress?.secrets() ?? [])];
  const budget = new EventEmitter().setMaxListeners(0);
  await listen(createControlServer(secrets, log, budget), { path: files.control });

  let settings: ProxySettings = config.settings;
  if (upstream.url === DEMO) {
    await listen(createDemoUpstream(), { path: files.demo });
    settings = { ...settings, upstream: { ...upstream, url: 'http://demo', socketPath: files.demo } };
  }
  const upstreamUrl = upstream.url === DEMO ? undefined : new URL(upstream.url);
  const services =
    config.services.length === 0
      ? undefined
      : await (
          await import('../services/open-services.ts')
        ).openServices(config.services, upstreamUrl, log, runtimeDir);
  const host = new Host(settings, log, history, await upstreamAgent(new URL(settings.upstream.url)), keys);
  host.onSpent = () => budget.emit('spent');
  if (config.keyCommandPaths) noteCommandPaths(runtimeDir, config.keyCommandPaths);
  const socketPath = config.socketPath ?? files.socket;
  await listenOnSocket(host.server, socketPath, undo);

  const state: RunState = {
    v: 1,
    ...run,
    host: { pid: process.pid, birth: birthOf(process.pid) ?? '' },
    startedAt: new Date().toISOString(),
    socketPath,
    runtimeDir,
    auditLogPath,
    secretFiles: [...config.keyFiles, ...(config.egress?.files ?? []), ...(oldTranscript ? [oldTranscript] : [])],
    configFile: config.configFile,
    egress: egress?.state,
    services: services?.state,
    port: config.port,
    offer: offerOf(config.settings),
  };
  guardPaths(store, state);
  store.save(state);
  undo.push(() => (previous ? store.save(previous) : rmSync(join(store.folderOf(run), 'state.json'))));
  writingLog(auditLogPath, () => {
    log.append({
      type: 'start',
      upstream: upstream.url,
      upstreamKind: upstream.kind,
      limits,
      version: VERSION,
      ...(tags?.length && { tags }),
      ...(config.transcript && { transcript: TRANSCRIPT_FORMAT }),
      oldTranscript,
    });
  });

  host.prepare();
  await observers.watchCalls(host, log, auditLogPath, secrets);

  const close = async ({ reason, graceMs }: StopCause, uncaught: unknown[]): Promise<void> => {
    await Promise.all([host.drain(graceMs), egress?.close(), services?.close()]);
    await observers.close(log).catch(() => {});
    // On a full disk the run stays unsealed, and shows as crashed. A seal would say that no cost is missing.
    tryTo(() => {
      if (uncaught.length > 0) log.append({ type: 'fault', of: 'proxy', error: describeBug(uncaught[0], secrets()) });
      if (!host.hasRecordedAll) return;
      auditLog.seal(reason);
      store.save({ ...state, stoppedAt: new Date().toISOString() });
    });
    removeRuntimeDir();
  };
  return { state, close };
}

/** For the log, which holds no prompt: what a message has in quotes may be the agent's text, and is left out. */
function describeBug(error: unknown, secrets: string[]): string {
  if (!(error instanceof Error)) return 'something that is no Error was thrown';
  const message = new SecretMask(secrets).text(error.message).replace(/["'`].*/s, '...');
  return `${error.name}: ${message.slice(0, MAX_FAULT_LENGTH)} ${framesOf(error)[0] ?? ''}`.trimEnd();
}

/** A run has one log, since its spend is read from it. */
function chooseLog({ auditLogPath }: ProxyConfig, previous: RunState | undefined): string | undefined {
  if (!previous || !existsSync(previous.auditLogPath)) return auditLogPath;
  if (auditLogPath === undefined || auditLogPath === previous.auditLogPath) return previous.auditLogPath;
  throw new UserError(
    'log_conflict',
    `Run ${label(previous)} already has the log ${quoted(previous.auditLogPath)}. Leave out --audit-log to continue it, or use another --attempt.`,
  );
}

function openLog(path: string, run: RunIdentity, replay: (record: AuditRecord) => void, undo: Undo): AuditLog {
  makeFolders(dirname(path), undo);
  const isNew = !existsSync(path);
  const log = new AuditLog(path, run, { lock: tryLock, replay });
  if (isNew) undo.push(() => rmSync(path));
  return log;
}

function writingLog<T>(path: string, write: () => T): T {
  try {
    return write();
  } catch (error) {
    const cure = 'Give each run a writable file of its own with --audit-log (ACCESS_LOG_PATH), or move this one aside.';
    throw new UserError(
      'log_unwritable',
      `Cannot write the audit log ${quoted(path)}: ${describeError(error)}. ${cure}`,
    );
  }
}

async function listenOnSocket(server: Server, path: string, undo: Undo): Promise<void> {
  await attempt('socket_unusable', `listen on ${quoted(path)}`, 'Choose another --socket (SOCKET_PATH).', async () => {
    makeFolders(dirname(path), undo);
    await listenPrivately(server, path);
    undo.push(() => server.close());
  });
}

function tryTo(step: () => void): void {
  try {
    step();
  } catch {
    // The steps after it are still worth taking.
  }
}
