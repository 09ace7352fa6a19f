import { dirname } from 'node:path';
import { label, type RunIdentity, type Summary } from '@llm-proxy/audit';
import { holdsSecret, resolveStateDir, SHORTEST_SECRET, UserError, type Environment } from '@llm-proxy/base';
import { readSummary } from '@llm-proxy/report';
import { sweepSandboxes, type ExecResult } from '@llm-proxy/sandbox';
import { connectControl } from './host-process/control.ts';
import { launchHost, stopHost, type LaunchedHost } from './host-process/launch.ts';
import type { HostProcess } from './host-process/spawn-host.ts';
import type {
  ExecOptions,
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
import { bridgeEnv } from './sandboxing/bridge-env.ts';
import { prepareCommand } from './sandboxing/prepare-command.ts';
import { resolveHostConfig, secretsOf, type HostConfig } from './settings/host-config.ts';
import { resolveOrNameRun, resolveRun } from './settings/run-identity.ts';
import { RunStore, statusOf, type RunState } from './state/run-store.ts';
import { removeLeftovers } from './state/runtime-dir.ts';

/** Starts and stops runs' proxies, and runs commands in sandboxes behind them. Failures are `LlmProxyError`s. */
export class LlmProxyManager {
  readonly #store: RunStore;
  readonly #env: Environment;
  readonly #warn: (message: string) => void;
  readonly #started = new Map<string, RunState>();

  #spareHost: HostProcess | undefined;

  /** @internal For the command line, which starts a host before it has read its flags. */
  static withSpareHost(options: ManagerOptions, spareHost: HostProcess | undefined): LlmProxyManager {
    const manager = new LlmProxyManager(options);
    manager.#spareHost = spareHost;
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
    this.#store = new RunStore(resolveStateDir(options.stateDir, this.#env));
    this.#warn = options.onWarning ?? ((message) => process.emitWarning(message));
  }

  /** Starts a run's proxy and returns when it listens. It outlives this process, until `stop` or its `ttl`. */
  async start(options: StartOptions = {}): Promise<RunInfo> {
    const config = await this.#configure(resolveRun(options, this.#env), options);
    const { state } = await this.#launch(config, false);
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
      env: bridgeEnv(state),
    };
  }

  /** Runs a command in a sandbox whose only way out is the proxy of a running run. */
  async exec(options: ExecOptions): Promise<ExecResult> {
    const state = this.#find(options);
    if (statusOf(state) !== 'running') {
      throw new UserError('not_running', `Run ${label(state)} has ${statusOf(state)}. Start it again, or use run.`);
    }
    const { checkSecrets, ended, close } = await connectControl(state);
    try {
      const command = await prepareCommand(options, {
        store: this.#store,
        env: this.#env,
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
    const config = await this.#configure(resolveOrNameRun(options, this.#env), options);
    const command = await prepareCommand(options, {
      store: this.#store,
      env: this.#env,
      warn: this.#warn,
      checkSecrets: async (texts) => texts.map((text) => holdsSecret(text, secretsOf(config))),
      stdinHeldKey: /^(-|\/dev\/stdin|\/(dev|proc\/self)\/fd\/0)$/.test(options.keyFile ?? ''),
    });
    const { state, ended } = await this.#launch(config, true);
    const result = await command(state, ended).finally(() => this.#end(state, ended));
    return { ...result, summary: readSummary(state.auditLogPath) };
  }

  /** Lets calls in flight end, seals the log and returns its summary. It can be repeated. */
  async stop(run: RunRef | string = {}): Promise<Summary> {
    const state = this.#find(run);
    await this.#end(state);
    return readSummary(state.auditLogPath);
  }

  /** Stops the runs that this manager started, and no others. */
  async stopAll(): Promise<Summary[]> {
    const states = [...this.#started.values()];
    await Promise.all(states.map((state) => this.#end(state)));
    return states.map((state) => readSummary(state.auditLogPath));
  }

  async isRunning(run: RunRef | string = {}): Promise<boolean> {
    const state = this.#store.find(this.#identify(run));
    return state !== undefined && statusOf(state) === 'running';
  }

  /** Every run in the state folder, oldest first. */
  async list(): Promise<RunListing[]> {
    return this.#store.all(this.#warn).map((state) => {
      const { runId, attempt, startedAt, auditLogPath } = state;
      const status = statusOf(state);
      const live =
        status === 'running' ? { pid: state.host.pid, socketPath: state.socketPath } : { pid: null, socketPath: null };
      return { runId, attempt, status, ...live, startedAt, auditLogPath };
    });
  }

  /** Removes what crashed runs left. It touches no running run and no log. */
  async sweep(): Promise<SweepResult> {
    const runs: RunIdentity[] = [];
    for (const state of this.#store.all(this.#warn)) {
      if (statusOf(state) !== 'running' && (await removeLeftovers(state)))
        runs.push({ runId: state.runId, attempt: state.attempt });
    }
    return { runs, containers: await sweepSandboxes(this.#env) };
  }

  async #configure(run: RunIdentity, options: ProxyOptions): Promise<HostConfig> {
    const config = await resolveHostConfig(run, options, this.#store.stateDir, this.#env);
    if (secretsOf(config).some((secret) => secret !== '' && secret.length < SHORTEST_SECRET)) {
      this.#warn(
        `A key or injected value of under ${SHORTEST_SECRET} characters cannot be told from ordinary text, so it is not masked. Use a longer one.`,
      );
    }
    return config;
  }

  async #launch(config: HostConfig, endsWithParent: boolean): Promise<LaunchedHost> {
    const spare = this.#spareHost;
    this.#spareHost = undefined;
    const host = await launchHost(config, endsWithParent, this.#env, spare);
    this.#started.set(label(host.state), host.state);
    return host;
  }

  #identify(run: RunRef | string): RunIdentity {
    return resolveRun(typeof run === 'string' ? { runId: run } : run, this.#env);
  }

  #find(run: RunRef | string): RunState {
    return this.#store.get(this.#identify(run));
  }

  async #end(state: RunState, ended?: Promise<unknown>): Promise<void> {
    await stopHost(state, ended);
    await removeLeftovers(state);
    this.#started.delete(label(state));
  }
}
