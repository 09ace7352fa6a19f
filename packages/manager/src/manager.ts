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
  ProxyOptions,
  RunInfo,
  RunListing,
  RunOptions,
  RunRef,
  RunResult,
  StartOptions,
  SweepResult,
} from './options/library-types.ts';
import type { Sources } from './options/sources.ts';
import { bridgeEnv } from './sandboxing/bridge-env.ts';
import { prepareCommand, type CommandStart } from './sandboxing/prepare-command.ts';
import { resolveCommand } from './sandboxing/resolve-command.ts';
import { resolveProxyConfig, secretsOf, type ProxyConfig } from './settings/proxy-config.ts';
import { resolveOrNameRun, resolveRun } from './settings/run-identity.ts';
import { listingOf, recentOf } from './state/listing.ts';
import { statusOf, type RunState, type RunStore } from './state/run-store.ts';
import { removeLeftovers } from './state/runtime-dir.ts';
import { openScope, type Scope } from './state/scope.ts';

export interface CommandLineHooks {
  /** Started before the flags were read. */
  spareProxy?: ProxyProcess;
  /** A config file may be a pipe, so it is read only once. */
  onSources?: (sources: Sources) => void;
  onRunStart?: (start: CommandStart, limits: Limits) => void;
  /** The command ran and was then ended by us, so `run` rejects, though there is a summary. */
  onCutShort?: (summary: Summary, changes: Changes | undefined) => void;
}

const CUT_SHORT = ['host_ended', 'mask_lost'];

/** Starts and stops runs' proxies, and runs commands in sandboxes behind them. Failures are `LlmProxyError`s. */
export class LlmProxyManager {
  readonly #paths: Pick<ManagerOptions, 'config' | 'stateDir'>;
  readonly #env: Environment;
  readonly #warn: (message: string) => void;
  readonly #started = new Map<string, RunState>();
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
    // Fixed now, so that a later change of folder does not move them.
    const fix = (path?: string): string | undefined => path?.trim() && resolve(expandHome(path, homeOf(this.#env)));
    this.#paths = { config: fix(options.config), stateDir: fix(options.stateDir) };
    this.#warn = options.onWarning ?? ((message) => process.emitWarning(message));
  }

  /** Starts a run's proxy and returns when it listens. It outlives this process, until `stop` or its `ttl`. */
  async start(options: StartOptions = {}): Promise<RunInfo> {
    const scope = await this.#open(options);
    debugOptions({ ...RUN_OPTIONS, ...PROXY_OPTIONS }, options, scope.sources);
    const config = await this.#configure(resolveRun(options, scope.sources), options, scope);
    const { state } = await this.#launch(config, scope, false);
    const { runId, attempt, host, socketPath, auditLogPath } = state;
    const egress = state.egress && {
      egress: { socketPath: state.egress.socketPath, caBundlePath: state.egress.caBundlePath },
    };
    return {
      runId,
      attempt,
      pid: host.pid,
      socketPath,
      socketDir: dirname(socketPath),
      auditLogPath,
      ...egress,
      ...(state.services && { forwards: state.services }),
      env: bridgeEnv(state),
    };
  }

  /** Runs a command in a sandbox whose only way out is the proxy of a running run. */
  async exec(options: ExecOptions): Promise<ExecResult> {
    const { run, ...scope } = await this.#locate(options);
    debugOptions({ ...RUN_OPTIONS, ...SANDBOX_OPTIONS }, options, scope.sources);
    const state = scope.store.get(run);
    if (statusOf(state) !== 'running') {
      throw new UserError('not_running', `Run ${label(state)} has ${statusOf(state)}. Start it again, or use run.`);
    }
    const { checkSecrets, ended, close } = await connectControl(state);
    try {
      const command = await prepareCommand(resolveCommand(options, scope.sources, this.#warn), {
        ...scope,
        run,
        warn: this.#warn,
        checkSecrets,
      });
      return await command(state, ended);
    } finally {
      close();
    }
  }

  /** `start`, `exec` and `stop` in one. If this process dies, the sandbox ends and the log is sealed all the same. */
  async run(options: RunOptions): Promise<RunResult> {
    const scope = await this.#open(options);
    const run = resolveOrNameRun(options, scope.sources);
    debugOptions(FILE_OPTIONS, options, scope.sources);
    const resolved = resolveCommand(options, scope.sources, this.#warn);
    const config = await this.#configure(run, options, scope, resolved.writable);
    const { onCutShort } = this.#hooks;
    let lastChanges: Changes | undefined;
    const command = await prepareCommand(resolved, {
      ...scope,
      run,
      warn: this.#warn,
      checkSecrets: async (texts) => texts.map((text) => holdsSecret(text, secretsOf(config))),
      stdinHeldKey: config.keyWasOnStdin,
      onFailure: onCutShort && ((changes) => (lastChanges = changes)),
      onStart: (start) => this.#hooks.onRunStart?.(start, config.settings.limits),
    });
    const { state, ended } = await this.#launch(config, scope, true);
    try {
      const result = await command(state, ended).finally(() => this.#end(state, ended));
      return { ...result, summary: readSummary(state.auditLogPath) };
    } catch (error) {
      if (lastChanges || CUT_SHORT.includes(errorCode(error) ?? ''))
        onCutShort?.(readSummary(state.auditLogPath), lastChanges);
      throw error;
    }
  }

  /** Lets calls in flight end, seals the log and returns its summary. It can be repeated. */
  async stop(run: RunRef | string = {}): Promise<Summary> {
    const { run: identity, store } = await this.#locate(run);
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
    return applyWork(store.storageOf(store.get(run)), this.#env, typeof given === 'string' ? undefined : given.branch);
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
    return recentOf(store.all(this.#warn), sources.read(RECENT_OPTIONS, options), (state) => state.startedAt).map(
      listingOf,
    );
  }

  /** Removes what crashed runs left. It touches no running run and no log. */
  async sweep(): Promise<SweepResult> {
    const runs: RunIdentity[] = [];
    for (const state of (await this.#open()).store.all(this.#warn)) {
      if (statusOf(state) !== 'running' && (await removeLeftovers(state)))
        runs.push({ runId: state.runId, attempt: state.attempt });
    }
    return { runs, containers: await sweepSandboxes(this.#env) };
  }

  async #open({ config = this.#paths.config }: RunRef = {}): Promise<Scope> {
    const scope = await openScope({ ...this.#paths, config }, this.#env);
    this.#hooks.onSources?.(scope.sources);
    return scope;
  }

  #configure(
    run: RunIdentity,
    options: ProxyOptions,
    { store, sources }: Scope,
    writable?: string[],
  ): Promise<ProxyConfig> {
    return resolveProxyConfig(run, options, store.stateDir, sources, this.#warn, writable);
  }

  async #launch(config: ProxyConfig, { store }: Scope, endsWithParent: boolean): Promise<LaunchedProxy> {
    const spare = this.#hooks.spareProxy;
    this.#hooks.spareProxy = undefined;
    const host = await launchProxy(config, endsWithParent, this.#env, spare);
    this.#started.set(label(host.state), host.state);
    if (store.stateDir !== this.#paths.stateDir) this.#stores.set(label(host.state), store);
    return host;
  }

  /** A run that this manager started is found again, even if the config file of that call chose its state folder. */
  async #locate(given: RunRef | string): Promise<Scope & { run: RunIdentity }> {
    const ref = typeof given === 'string' ? { runId: given } : given;
    const { sources, store } = await this.#open(ref);
    const run = resolveRun(ref, sources);
    return { run, sources, store: (ref.config ? undefined : this.#stores.get(label(run))) ?? store };
  }

  async #end(state: RunState, ended?: Promise<unknown>): Promise<void> {
    await stopProxy(state, ended);
    debug('the proxy has ended');
    await removeLeftovers(state);
    this.#started.delete(label(state));
  }
}
