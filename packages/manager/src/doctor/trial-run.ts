// The one run behind `doctor -- COMMAND`: first the command as the user gave it, and then the tries.
import { join } from 'node:path';
import { holdsSecret, setting, uniqueSuffix } from '@llm-proxy/base';
import { readSummary } from '@llm-proxy/report';
import { LLM_PORT, refuseMountsInside } from '@llm-proxy/sandbox';
import { discardWork, hasStoredWork, removeTree } from '@llm-proxy/workspace';
import type { ExecResult, RunOptions } from '../options/library-types.ts';
import { DEMO } from '../options/proxy-values.ts';
import { launchProxy, stopProxy, type LaunchedProxy } from '../proxy-process/launch.ts';
import { prepareCommand, runFoldersOf } from '../sandboxing/prepare-command.ts';
import { resolveCommand, type ResolvedCommand } from '../sandboxing/resolve-command.ts';
import { KEY_VARIABLES } from '../settings/key.ts';
import { resolveProxyConfig, secretsOf, type ProxyConfig } from '../settings/proxy-config.ts';
import { resolveUpstream } from '../settings/upstream.ts';
import type { RunState } from '../state/run-store.ts';
import { removeLeftovers } from '../state/runtime-dir.ts';
import type { SourcesAndStore } from '../state/sources-and-store.ts';

type Warn = (message: string) => void;
const SILENT: Warn = () => {};

export class TrialRun {
  private constructor(
    /** The user's options, checked. */
    readonly resolved: ResolvedCommand,
    /** The ports that `--forward` would refuse: the bridge's, the gateway's and the real upstream's. */
    readonly reservedPorts: number[],
    private readonly config: ProxyConfig,
    private readonly proxy: LaunchedProxy,
    private readonly opened: SourcesAndStore,
    private readonly warn: Warn,
  ) {}

  /** The real state folder is used so that the same files are hidden, but the trial takes no real run's place. */
  static async open(options: RunOptions, opened: SourcesAndStore, warn: Warn): Promise<TrialRun> {
    const { store, sources } = opened;
    const run = { runId: `doctor-${uniqueSuffix()}`, attempt: 0 };
    const own = {
      upstream: DEMO,
      auditLog: join(store.folderOf(run), 'audit.jsonl'),
      socket: `/tmp/llm-proxy-${run.runId}.sock`,
    };
    const resolved = resolve(options, opened, warn);
    const config = await resolveProxyConfig(
      run,
      { ...options, ...own },
      store.stateDir,
      sources,
      warn,
      resolved.writable,
    );
    const bridge = resolved.port ?? LLM_PORT;
    const { url } = resolveUpstream(options, sources).upstream;
    const reservedPorts = [
      bridge,
      ...(config.egress ? [bridge + 1] : []),
      ...(url === DEMO ? [] : [Number(new URL(url).port)]),
    ];
    return new TrialRun(resolved, reservedPorts, config, await launchProxy(config, true, sources.env), opened, warn);
  }

  get hasForwards(): boolean {
    return this.config.services.length > 0;
  }

  /** What `run` would keep from the sandbox. The demo reads no provider's key by itself. */
  private get runsSecrets(): string[] {
    const providersKey = setting(this.opened.sources.env, KEY_VARIABLES[this.config.settings.upstream.kind]);
    return [...secretsOf(this.config), providersKey?.trim() ?? ''];
  }

  /** Whether a text holds any key or an injected credential. */
  holdsKey(text: string): boolean {
    const providersKeys = Object.values(KEY_VARIABLES).flatMap((name) => setting(this.opened.sources.env, name) ?? []);
    return holdsSecret(text, [...secretsOf(this.config), ...providersKeys]);
  }

  /** Whether `run` would take these options. */
  accepts(options: RunOptions): boolean {
    try {
      resolve(options, this.opened, SILENT);
      return true;
    } catch {
      return false;
    }
  }

  /** Runs a command as `run` would, with the user's options. */
  runAsGiven(command: string[]): Promise<ExecResult> {
    const { resolved, proxy } = this;
    return this.execute({ ...resolved, request: { ...resolved.request, command } }, proxy.state, this.warn);
  }

  /** Runs a command with no egress, on a copy that is thrown away, and with every other mount read-only. */
  async runOnCopy(options: RunOptions): Promise<ExecResult> {
    const command = resolve({ ...options, workspace: 'copy' }, this.opened, SILENT);
    const { request } = command;
    const mounts = request.mounts.map((mount) => ({
      ...mount,
      writable: mount.writable && mount.target === request.workdir,
    }));
    // The copy is stored as another attempt, so that dropping it cannot drop what the first command left.
    const sealed = { ...this.proxy.state, attempt: 1, egress: undefined };
    try {
      return await this.execute({ ...command, request: { ...request, mounts } }, sealed, SILENT);
    } finally {
      await this.discard(sealed);
    }
  }

  /** As HOST or HOST:PORT, the hosts that the gateway has refused so far. */
  refusedHosts(): string[] {
    const refused = readSummary(this.proxy.state.auditLogPath).egressTroubles.filter(
      ({ code }) => code === 'host_not_allowed',
    );
    return refused.map(({ host, port }) => (port === 443 ? host : `${host}:${port}`));
  }

  async close(): Promise<void> {
    const { state, ended } = this.proxy;
    const { store } = this.opened;
    await stopProxy(state, ended);
    await removeLeftovers(state);
    // Nobody will apply a trial's copy, so it is dropped. Changes in the real folder stay, as after any run.
    if (this.resolved.request.workspace === 'copy') await this.discard(state);
    if (!hasStoredWork(store.storageOf(state))) removeTree(join(store.runsDir, state.runId));
  }

  private async execute(command: ResolvedCommand, state: RunState, warn: Warn): Promise<ExecResult> {
    const runCommand = await prepareCommand(command, {
      ...this.opened,
      run: { runId: state.runId, attempt: state.attempt },
      checkSecrets: async (texts) => texts.map((text) => holdsSecret(text, this.runsSecrets)),
      warn,
    });
    return runCommand(state, this.proxy.ended);
  }

  private async discard(state: RunState): Promise<void> {
    await discardWork(this.opened.store.storageOf(state), this.opened.sources.env);
  }
}

function resolve(options: RunOptions, { store, sources }: SourcesAndStore, warn: Warn): ResolvedCommand {
  const command = resolveCommand({ ...options, stdio: 'capture', forwardSignals: true }, sources, warn);
  refuseMountsInside(command.request.mounts, runFoldersOf(store));
  return { ...command, session: undefined, publish: [] };
}
