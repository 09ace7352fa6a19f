import { readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { label, type RunIdentity } from '@llm-proxy/audit';
import { describeError, errorCode, isAlive, quoted, tracePath, UserError, type ProcessIdentity } from '@llm-proxy/base';
import type { Storage } from '@llm-proxy/workspace';
import type { RunListing } from '../options/library-types.ts';
import type { AgentHints } from '../settings/agent-hints.ts';

export interface EgressState {
  socketPath: string;
  caBundlePath: string;
  /** The same CA, for Java. */
  trustStorePath?: string;
  /** The names and wildcards of its rules. Missing for a run of an earlier release. */
  hosts?: string[];
  /** The variables that send a sandbox's HTTPS to the gateway. */
  env: Record<string, string>;
}

export interface ServiceState {
  /** In the sandbox. */
  port: number;
  socketPath: string;
}

/** state.json, format 1. Only the run's proxy writes it, and it holds no secret. */
export interface RunState extends RunIdentity {
  v: 1;
  /** The proxy's process. */
  host: ProcessIdentity;
  startedAt: string;
  stoppedAt?: string;
  socketPath: string;
  /** Holds the sockets of this start of the run, and is removed when the proxy stops. */
  runtimeDir: string;
  auditLogPath: string;
  /** Files that secrets were read from, which sandboxes must not see. */
  secretFiles: string[];
  /** The config file that the run was started with, which sandboxes must not change. */
  configFile?: string;
  egress?: EgressState;
  services?: ServiceState[];
  /** The bridge's port in a sandbox, if it was moved. */
  port?: number;
  offer?: AgentHints;
  /** The real path of the working folder of `run`, or of the folder in which `start` was called. */
  folder?: string;
  /** Missing for a proxy of an earlier release, which would take an update for a record. */
  acceptsUpdates?: true;
}

export function statusOf(state: RunState): RunListing['status'] {
  if (isAlive(state.host)) return 'running';
  return state.stoppedAt ? 'stopped' : 'crashed';
}

/** The state folder: `runs/RUN_ID/ATTEMPT/` for each run. */
export class RunStore {
  readonly runsDir: string;
  readonly workspacesDir: string;
  readonly sessionsDir: string;

  constructor(readonly stateDir: string) {
    this.runsDir = join(stateDir, 'runs');
    this.workspacesDir = join(stateDir, 'workspaces');
    this.sessionsDir = join(stateDir, 'sessions');
  }

  folderOf({ runId, attempt }: RunIdentity): string {
    return join(this.runsDir, runId, String(attempt));
  }

  storageOf(run: RunIdentity): Storage {
    return {
      // The workspace package refuses to follow symbolic links, so it is given real paths.
      store: tracePath(this.workspacesDir).real,
      name: `${run.runId}@${run.attempt}`,
      label: label(run),
      keep: tracePath(this.folderOf(run)).real,
    };
  }

  find(run: RunIdentity): RunState | undefined {
    const path = join(this.folderOf(run), 'state.json');
    try {
      const state = JSON.parse(readFileSync(path, 'utf8')) as RunState;
      const paths = [state.socketPath, state.runtimeDir, state.auditLogPath, ...state.secretFiles];
      if (state.v === 1 && state.host.pid > 0 && state.startedAt && paths.every(isAbsolute)) return state;
      throw new Error('it is not in format 1');
    } catch (error) {
      if (['ENOENT', 'ENOTDIR'].includes(errorCode(error) ?? '')) return undefined;
      const cure =
        errorCode(error) === 'EACCES'
          ? 'Run as the user who started the run.'
          : 'Remove it; the audit log is not affected.';
      throw new UserError('bad_state', `Cannot read ${quoted(path)}: ${describeError(error)}. ${cure}`);
    }
  }

  get(run: RunIdentity): RunState {
    const state = this.find(run);
    if (state) return state;
    throw new UserError(
      'no_such_run',
      `There is no run ${label(run)} in ${quoted(this.stateDir)}. See list, and check --attempt and --state-dir.`,
    );
  }

  /** Oldest first. One damaged run does not hide the others. */
  all(onDamaged?: (message: string) => void): RunState[] {
    const states: RunState[] = [];
    for (const runId of folders(this.runsDir)) {
      for (const attempt of folders(join(this.runsDir, runId))) {
        try {
          const state = this.find({ runId, attempt: Number(attempt) });
          if (state) states.push(state);
        } catch (error) {
          onDamaged?.(describeError(error));
        }
      }
    }
    return states.sort((a, b) => (a.startedAt < b.startedAt ? -1 : 1));
  }

  save(state: RunState): void {
    const path = join(this.folderOf(state), 'state.json');
    try {
      writeFileSync(`${path}.new`, `${JSON.stringify(state, null, 2)}\n`, { mode: 0o600 });
      renameSync(`${path}.new`, path);
    } catch (error) {
      rmSync(`${path}.new`, { force: true });
      throw new UserError(
        'bad_state',
        `Cannot write ${quoted(path)}: ${describeError(error)}. Free space, or choose another --state-dir.`,
      );
    }
  }
}

function folders(path: string): string[] {
  try {
    return readdirSync(path);
  } catch (error) {
    if (['ENOENT', 'ENOTDIR'].includes(errorCode(error) ?? '')) return [];
    throw new UserError('bad_state', `Cannot read ${quoted(path)}: ${describeError(error)}. Check --state-dir.`);
  }
}
