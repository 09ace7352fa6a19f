import { dirname, resolve } from 'node:path';
import { label, type Limits, type RunIdentity, type Summary } from '@llm-proxy/audit';
import {
  asksForDebugging,
  debug,
  startDebugging,
  errorCode,
  expandHome,
  holdsSecret,
  homeOf,
  ownTurn,
  realPath,
  UserError,
  type Environment,
} from '@llm-proxy/base';
import { readSummary } from '@llm-proxy/report';
import { sweepSandboxes } from '@llm-proxy/sandbox';
import { applyWork, diffWork, discardWork, undoWork, type Changes } from '@llm-proxy/workspace';
import { connectControl } from './proxy-process/control.ts';
import { launchProxy, stopProxy, type LaunchedProxy } from './proxy-process/launch.ts';
import type { ProxyProcess } from './proxy-process/spawn-proxy.ts';
import { debugOptions } from './debug-lines.ts';
import { FILE_OPTIONS, PROXY_OPTIONS, RECENT_OPTIONS, RUN_OPTIONS, SANDBOX_OPTIONS } from './options/declared.ts';
import type {
  ApplyOptions,
  DiffOptions,
  ExecOptions,
  ExecResult,
  ListOptions,
  ManagerOptions,
  RunInfo,
  RunListing,
  RunOptions,
  RunRef,
  RunResult,
  StartOptions,
  SweepResult,
  UpdateOptions,
  UpdateResult,
} from './options/library-types.ts';
import type { Sources } from './options/sources.ts';
import { bridgeEnv } from './sandboxing/bridge-env.ts';
import { prepareCommand, type CommandStart } from './sandboxing/prepare-command.ts';
import { resolveCommand } from './sandboxing/resolve-command.ts';
import { probeUpstream } from './settings/probe-upstream.ts';
import { resolveProxyConfig, secretsOf, type ProxyConfig } from './settings/proxy-config.ts';
import { resolveOrNameRun, resolveRun } from './settings/run-identity.ts';
import { chooseRun } from './state/choose-run.ts';
import { listingOf, recentOf } from './state/listing.ts';
import { statusOf, type RunState, type RunStore } from './state/run-store.ts';
import { removeLeftovers } from './state/runtime-dir.ts';
import { openSourcesAndStore, type SourcesAndStore } from './state/sources-and-store.ts';

export interface CommandLineHooks {
  /** A proxy process that was started before the flags were read, to save time. */
  spareProxy?: ProxyProcess;
  /** Shares the sources with the command line, which cannot read the config file again: it may be a pipe. */
  onSources?: (sources: Sources) => void;
  /** Takes what is worth saying but is no warning. With it, a run that is not named is the newest of this folder. */
  onNotice?: (message: string) => void;
  onRunStart?: (start: CommandStart, limits: Limits) => void;
  /** `run` is about to reject although the command did start, so there is still a summary to print. */
  onCutShort?: (summary: Summary, changes: Changes | undefined) => void;
}

/** The codes of the errors with which we end a command that is already running. */
const CUT_SHORT_CODES = ['host_ended', 'mask_lost'];

/** Starts and stops runs' proxies, and runs commands in sandboxes behind them. Failures are `LlmProxyError`s. */
export class LlmProxyManager {
  readonly #paths: Pick<ManagerOptions, 'config' | 'stateDir'>;
  readonly #env: Environment;
  readonly #warn: (message: string) => void;
  /** By label, the runs that this manager has started and not yet stopped. */
  readonly #started = new Map<string, RunState>();
  /** By label, the store of each run that was started outside the constructor's `stateDir`. */
  readonly #stores = new Map<string, RunStore>();

  #hooks: CommandLineHooks = {};

  /** @internal */
  static forCommandLine(options: ManagerOptions, hooks: CommandLineHooks): LlmProxyManager {
    const manager = new LlmProxyManager(options);
    manager.#hooks = { ...hooks };
    return manager;
  }

  constructor(options: ManagerOptions = {}) {
    if (process.platform !== 'linux') {
      throw new UserError(
        'unsupported_platform',
        'The per-run bridge needs Linux. Use a Linux machine or VM, or WSL 2.',
      );
    }
    this.#env = options.env ?? process.env;
    if (asksForDebugging(this.#env)) startDebugging();
    // Made absolute now, so that a later `process.chdir` does not move them.
    const absolute = (path?: string): string | undefined =>
      path?.trim() && resolve(expandHome(path, homeOf(this.#env)));
    this.#paths = { config: absolute(options.config), stateDir: absolute(options.stateDir) };
    this.#warn = options.onWarning ?? ((message) => process.emitWarning(message));
  }

  /** Starts a run's proxy and returns when it listens. It outlives this process, until `stop` or its `ttl`. */
  async start(options: StartOptions = {}): Promise<RunInfo> {
    const { sources, store } = await this.#open(options);
    debugOptions({ ...RUN_OPTIONS, ...PROXY_OPTIONS }, options, sources);
    const run = resolveRun(options, sources);
    const config = await resolveProxyConfig(run, options, store.stateDir, sources, this.#warn);
    const { state } = await this.#launch({ ...config, folder: realPath('.') }, store, { endsWithParent: false });
    return runInfoOf(state);
  }

  /** Runs a command in a sandbox whose only way out is the proxy of a running run. */
  async exec(options: ExecOptions): Promise<ExecResult> {
    const { run, sources, store } = await this.#locate(options, { needsProxy: true });
    debugOptions({ ...RUN_OPTIONS, ...SANDBOX_OPTIONS }, options, sources);
    const state = requireRunning(store.get(run));
    const { checkSecrets, ended, close } = await connectControl(state);
    try {
      const resolved = resolveCommand(options, sources, this.#warn);
      const runCommand = await prepareCommand(resolved, {
        sources,
        store,
        run,
        warn: this.#warn,
        onNotice: this.#hooks.onNotice,
        checkSecrets,
      });
      return await runCommand(state, ended);
    } finally {
      close();
    }
  }

  /** `start`, `exec` and `stop` in one. If this process dies, the sandbox ends and the log is sealed all the same. */
  async run(options: RunOptions): Promise<RunResult> {
    const { sources, store } = await this.#open(options);
    const run = resolveOrNameRun(options, sources);
    debugOptions(FILE_OPTIONS, options, sources);
    const resolved = resolveCommand(options, sources, this.#warn);
    const config = await resolveProxyConfig(run, options, store.stateDir, sources, this.#warn, resolved.writable);
    const { onCutShort } = this.#hooks;
    let changesBeforeFailure: Changes | undefined;
    const keepChanges = (changes: Changes): void => {
      changesBeforeFailure = changes;
    };
    const runCommand = await prepareCommand(resolved, {
      sources,
      store,
      run,
      warn: this.#warn,
      onNotice: this.#hooks.onNotice,
      checkSecrets: async (texts) => texts.map((text) => holdsSecret(text, secretsOf(config))),
      stdinHeldKey: config.keyWasOnStdin,
      onFailure: onCutShort ? keepChanges : undefined,
      onStart: (start) => this.#hooks.onRunStart?.(start, config.settings.limits),
    });
    const folder = resolved.request.workdir;
    const [{ state, ended }, unreachable] = await Promise.all([
      this.#launch({ ...config, folder }, store, { endsWithParent: true }),
      probeUpstream(config.settings.upstream),
    ]);
    if (unreachable) this.#warn(unreachable);
    try {
      const result = await runCommand(state, ended).finally(() => this.#end(state, ended));
      return { ...result, summary: readSummary(state.auditLogPath) };
    } catch (error) {
      const commandHadStarted = changesBeforeFailure !== undefined || CUT_SHORT_CODES.includes(errorCode(error) ?? '');
      if (commandHadStarted) onCutShort?.(readSummary(state.auditLogPath), changesBeforeFailure);
      throw error;
    }
  }

  /** Changes the limits, the `ttl` or the allowed hosts of a running run. The change holds from its next call. */
  async update(options: UpdateOptions): Promise<UpdateResult> {
    const { run, sources, store } = await this.#locate(options, { needsProxy: true });
    const { readUpdate, requestUpdate } = await import('./proxy-process/request-update.ts');
    const request = await readUpdate(options, sources);
    return requestUpdate(requireRunning(store.get(run)), request);
  }

  /** Lets calls in flight end, seals the log and returns its summary. It can be repeated. */
  async stop(run: RunRef | string = {}): Promise<Summary> {
    const { run: identity, store } = await this.#locate(run, { needsProxy: true });
    const state = store.get(identity);
    await this.#end(state);
    return readSummary(state.auditLogPath);
  }

  /** The patch of a run's copy, in bytes since files need not be UTF-8. */
  async diff(options: DiffOptions = {}): Promise<Uint8Array> {
    const { run, store } = await this.#locate(options);
    return diffWork(store.storageOf(store.get(run)), this.#env, options.stat ?? false);
  }

  /** Merges a run's copy into the real folder, and finishes what a killed command left. One result for each. */
  async apply(given: ApplyOptions | string = {}): Promise<Changes[]> {
    const { run, store } = await this.#locate(given);
    const branch = typeof given === 'string' ? undefined : given.branch;
    return applyWork(store.storageOf(store.get(run)), this.#env, branch);
  }

  /** Puts the real folders back as they were before a run. One result for each command that had changed them. */
  async undo(given: RunRef | string = {}): Promise<Changes[]> {
    const { run, store } = await this.#locate(given);
    return undoWork(store.storageOf(store.get(run)), this.#env);
  }

  /** Drops a run's copy, its work that has not come back, and what was kept of it. Returns what it dropped. */
  async discard(given: RunRef | string = {}): Promise<Changes[]> {
    const { run, store } = await this.#locate(given);
    return discardWork(store.storageOf(store.get(run)), this.#env);
  }

  /** Stops the runs that this manager started, and no others. */
  async stopAll(): Promise<Summary[]> {
    const states = [...this.#started.values()];
    await Promise.all(states.map((state) => this.#end(state)));
    return states.map((state) => readSummary(state.auditLogPath));
  }

  async isRunning(run: RunRef | string = {}): Promise<boolean> {
    const { run: identity, store } = await this.#locate(run);
    const state = store.find(identity);
    return state !== undefined && statusOf(state) === 'running';
  }

  /** The runs in the state folder, oldest first. */
  async list(options: ListOptions = {}): Promise<RunListing[]> {
    const { store, sources } = await this.#open();
    const states = store.all(this.#warn);
    const recent = recentOf(states, sources.read(RECENT_OPTIONS, options), (state) => state.startedAt);
    return recent.map(listingOf);
  }

  /** Removes what crashed runs left. It touches no running run and no log. */
  async sweep(): Promise<SweepResult> {
    const { store } = await this.#open();
    const runs: RunIdentity[] = [];
    for (const state of store.all(this.#warn)) {
      if (statusOf(state) === 'running') continue;
      const hadLeftovers = await removeLeftovers(state);
      if (hadLeftovers) runs.push({ runId: state.runId, attempt: state.attempt });
    }
    return { runs, containers: await sweepSandboxes(this.#env) };
  }

  async #open({ config = this.#paths.config }: RunRef = {}): Promise<SourcesAndStore> {
    await ownTurn();
    const opened = await openSourcesAndStore({ ...this.#paths, config }, this.#env);
    this.#hooks.onSources?.(opened.sources);
    return opened;
  }

  async #launch(
    config: ProxyConfig,
    store: RunStore,
    { endsWithParent }: { endsWithParent: boolean },
  ): Promise<LaunchedProxy> {
    const spare = this.#hooks.spareProxy;
    this.#hooks.spareProxy = undefined;
    const proxy = await launchProxy(config, endsWithParent, this.#env, spare);
    const name = label(proxy.state);
    this.#started.set(name, proxy.state);
    if (store.stateDir !== this.#paths.stateDir) this.#stores.set(name, store);
    return proxy;
  }

  /** Finds a run's store. The config file given to `start` may have chosen it, and need not be given again. */
  async #locate(
    given: RunRef | string,
    needs = { needsProxy: false },
  ): Promise<SourcesAndStore & { run: RunIdentity }> {
    const ref = typeof given === 'string' ? { runId: given } : given;
    const { sources, store } = await this.#open(ref);
    const { onNotice } = this.#hooks;
    const run = onNotice ? chooseRun(ref, { sources, store }, onNotice, needs) : resolveRun(ref, sources);
    const storeAtStart = ref.config ? undefined : this.#stores.get(label(run));
    return { run, sources, store: storeAtStart ?? store };
  }

  async #end(state: RunState, ended?: Promise<unknown>): Promise<void> {
    await stopProxy(state, ended);
    debug('the proxy has ended');
    await removeLeftovers(state);
    this.#started.delete(label(state));
  }
}

function requireRunning(state: RunState): RunState {
  if (statusOf(state) === 'running') return state;
  throw new UserError('not_running', `Run ${label(state)} has ${statusOf(state)}. Start it again, or use run.`);
}

function runInfoOf(state: RunState): RunInfo {
  const { runId, attempt, host: proxy, socketPath, auditLogPath, egress, services } = state;
  return {
    runId,
    attempt,
    pid: proxy.pid,
    socketPath,
    socketDir: dirname(socketPath),
    auditLogPath,
    ...(egress && { egress: { socketPath: egress.socketPath, caBundlePath: egress.caBundlePath } }),
    ...(services && { forwards: services }),
    env: bridgeEnv(state),
  };
}
