// Everything that the proxy's process sets up for a run, in order, and how it is closed again.
import { EventEmitter } from 'node:events';
import { chmodSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import type { Server } from 'node:net';
import { dirname, join } from 'node:path';
import { TRANSCRIPT_FORMAT, type AuditLog, type AuditRecord, type Recorder, type StartEntry } from '@llm-proxy/audit';
import {
  attempt,
  birthOf,
  framesOf,
  Keyring,
  listen,
  listenPrivately,
  quoted,
  SecretMask,
  VERSION,
} from '@llm-proxy/base';
import { History, Host, upstreamAgent, type ProxySettings } from '@llm-proxy/host';
import { createDemoUpstream } from '../demo/demo-upstream.ts';
import type { OpenEgress } from '../egress/open-egress.ts';
import { DEMO } from '../options/proxy-values.ts';
import type { OpenServices } from '../services/open-services.ts';
import { secretsOf, type ProxyConfig } from '../settings/proxy-config.ts';
import { agentHintsOf } from '../settings/agent-hints.ts';
import { registerGuardedPaths } from '../state/guarded-paths.ts';
import { noteCommandPaths } from '../state/key-command-paths.ts';
import { RunStore, type RunState } from '../state/run-store.ts';
import { makeRuntimeDir, removeLeftovers, runtimeFiles } from '../state/runtime-dir.ts';
import { claimRun } from './claim-run.ts';
import { createControlServer } from './control.ts';
import { Observers } from './observers.ts';
import { moveOldTranscript } from './old-transcript.ts';
import { chooseLogPath, openLog, writingLog } from './open-log.ts';
import { makeFolders, type Rollback } from './rollback.ts';
import { updateRun, type Updatable, type UpdateReply, type UpdateRequest } from './update-run.ts';

export interface StopCause {
  reason: 'stopped' | 'ttl' | 'runner_gone' | 'internal_error';
  /** How long calls in flight may still take. */
  graceMs: number;
}

export interface OpenRun {
  state: RunState;
  /** `uncaught` is read only after the calls have ended, so it may still grow while they drain. */
  close: (cause: StopCause, uncaught: unknown[]) => Promise<void>;
}

const MAX_FAULT_LENGTH = 200;

/** Starts serving a run. If any step fails, what the earlier steps made is removed. */
export async function openRun(config: ProxyConfig, setTtl: Updatable['setTtl']): Promise<OpenRun> {
  const rollback: Rollback = [];
  try {
    return await startServing(config, setTtl, rollback);
  } catch (error) {
    for (const step of rollback.reverse()) ignoringFailure(step);
    throw error;
  }
}

async function startServing(config: ProxyConfig, setTtl: Updatable['setTtl'], rollback: Rollback): Promise<OpenRun> {
  const run = { runId: config.settings.runId, attempt: config.settings.attempt };
  const store = new RunStore(config.stateDir);
  claimRun(run, store.folderOf(run), rollback);
  const previous = store.find(run);
  if (previous) await removeLeftovers(previous);

  const auditLogPath = chooseLogPath(config.auditLogPath, previous) ?? join(store.folderOf(run), 'audit.jsonl');
  const { history, observers, auditLog, oldTranscript } = continueLog(auditLogPath, config, rollback);
  const log = await observers.watchLog(auditLog);

  const runtimeDir = prepareRuntimeDir(rollback);
  const files = runtimeFiles(runtimeDir);
  const egress = await openEgressIfAsked(config, log, runtimeDir);
  const keys = createKeyring(config.settings, log, runtimeDir);
  // A function, because keys and credentials are renewed while the run lasts.
  const secrets = (): string[] => [...secretsOf(config), ...keys.secrets, ...(egress?.secrets() ?? [])];

  const settings = await startDemoIfAsked(config.settings, files.demo);
  const services = await openServicesIfAsked(config, log, runtimeDir);
  const httpAgent = await upstreamAgent(new URL(settings.upstream.url));
  const proxy = new Host(settings, log, history, httpAgent, keys);
  const budgetEvents = new EventEmitter().setMaxListeners(0);
  proxy.onSpent = () => budgetEvents.emit('spent');
  let isStopping = false;
  const saveState = (): void => ignoringFailure(() => store.save(state));
  const update = (request: UpdateRequest): UpdateReply =>
    isStopping
      ? { error: 'The run is stopping. Start it again.' }
      : updateRun(request, { limits: settings.limits, proxy, egress, log, setTtl, saveState });
  await listen(createControlServer(secrets, log, budgetEvents, update), { path: files.control });
  if (config.keyCommandPaths) noteCommandPaths(runtimeDir, config.keyCommandPaths);
  const socketPath = config.socketPath ?? files.socket;
  await listenOnSocket(proxy.server, socketPath, rollback);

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
    offer: agentHintsOf(config.settings),
    folder: config.folder,
    acceptsUpdates: true,
  };
  publishState(store, state, previous, rollback);
  writingLog(auditLogPath, () => log.append(startEntryOf(config, oldTranscript)));

  proxy.prepare();
  await observers.watchCalls(proxy, log, auditLogPath, secrets);

  const close = async ({ reason, graceMs }: StopCause, uncaught: unknown[]): Promise<void> => {
    isStopping = true;
    await Promise.all([proxy.drain(graceMs), egress?.close(), services?.close()]);
    await observers.close(log).catch(() => {});
    ignoringFailure(() => {
      if (uncaught.length > 0) log.append({ type: 'fault', of: 'proxy', error: describeBug(uncaught[0], secrets()) });
      // A seal says that no cost is missing. So after a full disk the log stays unsealed, and the run shows as crashed.
      if (!proxy.hasRecordedAll) return;
      auditLog.seal(reason);
      store.save({ ...state, stoppedAt: new Date().toISOString() });
    });
    ignoringFailure(() => removeRuntimeDir(runtimeDir));
  };
  return { state, close };
}

/** Opens the log, and reads back what the run's earlier starts have used. */
function continueLog(
  path: string,
  config: ProxyConfig,
  rollback: Rollback,
): { history: History; observers: Observers; auditLog: AuditLog; oldTranscript: string | undefined } {
  const { runId, attempt: attemptNumber, limits } = config.settings;
  const history = new History(limits);
  const observers = new Observers(config);
  const replay = (record: AuditRecord): void => {
    history.add(record);
    observers.replay(record);
  };
  const auditLog = writingLog(path, () => openLog(path, { runId, attempt: attemptNumber }, replay, rollback));
  const oldTranscript = writingLog(path, () => moveOldTranscript(path, rollback));
  return { history, observers, auditLog, oldTranscript };
}

/** Makes the folder for the run's sockets, with the empty file that sandboxes mount over the files that they hide. */
function prepareRuntimeDir(rollback: Rollback): string {
  const runtimeDir = makeRuntimeDir();
  rollback.push(() => removeRuntimeDir(runtimeDir));
  const files = runtimeFiles(runtimeDir);
  mkdirSync(dirname(files.socket));
  writeFileSync(files.empty, '');
  // Readable by all, because a container may run as another user.
  chmodSync(files.empty, 0o444);
  return runtimeDir;
}

function removeRuntimeDir(runtimeDir: string): void {
  rmSync(runtimeDir, { recursive: true, force: true });
}

async function openEgressIfAsked(
  { egress, settings }: ProxyConfig,
  log: Recorder,
  runtimeDir: string,
): Promise<OpenEgress | undefined> {
  if (!egress) return undefined;
  const { openEgress } = await import('../egress/open-egress.ts');
  return openEgress(settings, egress.rules, log, runtimeDir);
}

function createKeyring(settings: ProxySettings, log: Recorder, runtimeDir: string): Keyring {
  const keyCommand = settings.keyCommand && { ...settings.keyCommand, notesFolder: runtimeDir };
  return new Keyring(
    { ...settings, keyCommand },
    { onRenewal: (renewed) => log.append({ type: 'renewal', ...renewed }) },
  );
}

/** Returns the settings to use. With `--upstream demo`, they point at the demo's socket. */
async function startDemoIfAsked(settings: ProxySettings, socketPath: string): Promise<ProxySettings> {
  if (settings.upstream.url !== DEMO) return settings;
  await listen(createDemoUpstream(), { path: socketPath });
  return { ...settings, upstream: { ...settings.upstream, url: 'http://demo', socketPath } };
}

async function openServicesIfAsked(
  { services, settings: { upstream } }: ProxyConfig,
  log: Recorder,
  runtimeDir: string,
): Promise<OpenServices | undefined> {
  if (services.length === 0) return undefined;
  const upstreamUrl = upstream.url === DEMO ? undefined : new URL(upstream.url);
  const { openServices } = await import('../services/open-services.ts');
  return openServices(services, upstreamUrl, log, runtimeDir);
}

async function listenOnSocket(server: Server, path: string, rollback: Rollback): Promise<void> {
  await attempt('socket_unusable', `listen on ${quoted(path)}`, 'Choose another --socket (SOCKET_PATH).', async () => {
    makeFolders(dirname(path), rollback);
    await listenPrivately(server, path);
    rollback.push(() => server.close());
  });
}

/** Once the state is saved, `exec` can start a sandbox. So the files to hide from sandboxes are registered first. */
function publishState(store: RunStore, state: RunState, previous: RunState | undefined, rollback: Rollback): void {
  registerGuardedPaths(store, state);
  store.save(state);
  rollback.push(() => {
    if (previous) store.save(previous);
    else rmSync(join(store.folderOf(state), 'state.json'));
  });
}

function startEntryOf({ settings, transcript }: ProxyConfig, oldTranscript: string | undefined): StartEntry {
  const { upstream, limits, tags } = settings;
  return {
    type: 'start',
    upstream: upstream.url,
    upstreamKind: upstream.kind,
    limits,
    version: VERSION,
    ...(tags?.length && { tags }),
    ...(transcript && { transcript: TRANSCRIPT_FORMAT }),
    oldTranscript,
  };
}

/** The log must hold no prompt. An error's message may quote the agent's text, so it is cut at the first quote mark. */
function describeBug(error: unknown, secrets: string[]): string {
  if (!(error instanceof Error)) return 'something that is no Error was thrown';
  const masked = new SecretMask(secrets).text(error.message);
  const message = masked.replace(/["'`].*/s, '...').slice(0, MAX_FAULT_LENGTH);
  const topFrame = framesOf(error)[0] ?? '';
  return `${error.name}: ${message} ${topFrame}`.trimEnd();
}

function ignoringFailure(step: () => void): void {
  try {
    step();
  } catch {
    // The rest of the clean-up must still happen.
  }
}
