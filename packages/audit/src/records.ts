// The log's format. An entry is what a writer supplies. A record is an entry plus the run, the time and the chain.
import type { Cause } from './causes.ts';

export const FORMAT = 1;

/** Token counts. What is not known is null, never 0. */
export interface Usage {
  /** Input that came neither from the cache nor went into it. */
  inputTokens: number | null;
  cacheReadTokens: number | null;
  cacheWriteTokens: number | null;
  outputTokens: number | null;
}

export const UNKNOWN_USAGE: Readonly<Usage> = {
  inputTokens: null,
  cacheReadTokens: null,
  cacheWriteTokens: null,
  outputTokens: null,
};

export type Outcome =
  | 'completed'
  | 'upstream_error'
  | 'upstream_unreachable'
  | 'upstream_timeout'
  | 'upstream_cut'
  | 'client_closed'
  | 'host_stopped';

export interface Limits {
  maxCost?: number;
  maxTokens?: number;
  maxRequests?: number;
  ratePerMinute?: number;
  models?: string[];
}

export interface Spend {
  tokens: number;
  costUsd: number;
}

export interface Totals {
  requests: number;
  refusals: number;
  usage: Usage;
  /** The sum of the known costs, or null when calls were billable and none has one. */
  costUsd: number | null;
  /** Calls that may have been billed and whose cost is not, or not all, in `costUsd`. */
  unpricedRequests: number;
  /** What was removed from requests: field names, and `tool:TYPE`. */
  dropped: string[];
}

export interface StartEntry {
  type: 'start';
  upstream: string;
  upstreamKind: string;
  limits: Limits;
  version: string;
  tags?: string[];
  /** With `--transcript`, the format in which calls are stored from here on. */
  transcript?: number;
  /** Where the transcript of an earlier log of the same name was moved. */
  oldTranscript?: string;
  /** Carries the chain across lines that a crash tore. */
  torn?: string;
}

export interface RequestEntry {
  type: 'request';
  callId: string;
  method: string;
  route: string;
  model: string | null;
  stream: boolean;
  dropped: string[];
  /** What the budget set aside for the call. */
  reserved?: Spend;
  /** Present when the budget lowered the call's output limit. */
  outputLimit?: { from: number | null; to: number };
  /** Present when the call waited for other calls' reservations. */
  waitedMs?: number;
}

export interface ResponseEntry {
  type: 'response';
  callId: string;
  status: number | null;
  outcome: Outcome;
  durationMs: number;
  firstByteMs: number | null;
  usage: Usage;
  costUsd: number | null;
  costSource: string | null;
  /** The reply did not say enough for `costUsd` to be sure. */
  estimated?: true;
  /** The model that the reply names. */
  answeredBy?: string;
  /** LiteLLM answered from its cache. */
  cacheHit?: true;
  /** Why the upstream turned the call down. */
  cause?: Cause;
  /** `costUsd` covers the input only. */
  partial?: boolean;
  /** What the budget counted in place of usage that was not reported. */
  charged?: Spend;
  /** The reply ended at an output limit that the budget had lowered. */
  cutByBudget?: true;
  /** Digests of the ids by which this run may refer to the response. */
  stored?: string[];
  /** Why the transcript does not hold all of this call. */
  transcriptGap?: string;
}

export interface RefusalEntry {
  type: 'refusal';
  status: number;
  code: string;
  /** Of a route that is not offered. The path has no query. */
  method?: string;
  path?: string;
  /** The hosted tool that the call was for. */
  tool?: string;
  /** How many refusals this line stands for, when it stands for a flood. */
  count?: number;
}

/** Null where the client never said, or where one line stands for a flood. */
export interface EgressRequest {
  host: string | null;
  port: number | null;
  method: string | null;
  /** Without the query. */
  path: string | null;
  sessionId?: string;
}

/** Written before a tunnelled request leaves, so that a crash cannot lose it. */
export interface EgressOpenEntry extends EgressRequest {
  type: 'egress_open';
}

export interface EgressEntry extends EgressRequest {
  type: 'egress';
  status: number | null;
  /** Of the response's body. */
  bytes: number;
  bytesSent: number;
  /** The names of the headers into which credentials were injected. */
  injected: string[];
  /** Why it was refused, if it was. */
  code?: string;
  /** If a rule refused the request: the rule's host (none for `--allow-host`), and which of its keys did not match. */
  rule?: string;
  lacks?: string[];
  /** Why it did not end as it should, as a code and in words. */
  error?: string;
  cause?: string;
  /** A credential in the body was replaced by asterisks. */
  masked?: true;
  count?: number;
}

/** A service of `--forward`: its port in the sandbox, and where that leads. */
export interface Service {
  port: number;
  host: string;
  hostPort: number;
}

/** Written before the service is dialled. */
export interface ForwardOpenEntry extends Service {
  type: 'forward_open';
  connectionId: number;
}

export interface ForwardEntry extends Service {
  type: 'forward';
  connectionId: number;
  /** Received from the service. */
  bytes: number;
  bytesSent: number;
  durationMs: number;
  /** Why the service was not reached. */
  error?: string;
}

/** A port of `--publish`: where the sandbox's server listens, and where the host reaches it. */
export interface PublishedPort {
  port: number;
  hostPort: number;
}

/** Written before a connection from the host is let in. */
export interface PublishOpenEntry extends PublishedPort {
  type: 'publish_open';
  connectionId: number;
}

export interface PublishEntry extends PublishedPort {
  type: 'publish';
  connectionId: number;
  /** Received from the sandbox. */
  bytes: number;
  bytesSent: number;
  durationMs: number;
  /** Why the sandbox was not reached. */
  error?: string;
}

/** Written before `update` changes a running run. */
export interface UpdateEntry {
  type: 'update';
  /** All the limits, as they stand from here on. */
  limits: Limits;
  /** When the proxy now ends itself, if that was changed. */
  endsAt?: string;
  /** The hosts that may now be read from too, as HOST:PORT. */
  allowHosts: string[];
}

export interface ChangedFile {
  path: string;
  change: string;
  /** The host or a CI system may later run this file, outside the sandbox. */
  runsLater?: true;
}

/** What one command changed. The lists are bounded, but the counts include what was left out. */
export interface WorkspaceEntry {
  type: 'workspace';
  workspace: string;
  files: ChangedFile[];
  fileCount: number;
  /** Only the commits' ids. Their messages are the model's text, which the log must not hold. */
  commits: string[];
  commitCount: number;
  notes: string[];
}

/**
 * Written when a sandbox's command starts, and again with `exitCode` when it ends.
 * The arguments are left out, because they may hold a prompt.
 */
export interface CommandEntry {
  type: 'command';
  program: string;
  folder: string;
  exitCode?: number;
}

/** Chains one line of the transcript: where it lies, and its SHA-256. */
export interface TranscriptEntry {
  type: 'transcript';
  callId: string;
  at: number;
  bytes: number;
  sha256: string;
}

/** A failure of ours. One of the transcript or of the export of spans stops no call. One of the proxy ends the run. */
export interface FaultEntry {
  type: 'fault';
  of: 'transcript' | 'otel' | 'proxy';
  error: string;
}

/** The command for a key, or for a rule's credential, was run again. */
export interface RenewalEntry {
  type: 'renewal';
  /** The egress rule's host. Missing for the run's own key. */
  host?: string;
  reason: 'ttl' | 'refused';
  error?: string;
}

export interface StopEntry {
  type: 'stop';
  reason: string;
  totals: Totals;
}

export type Entry =
  | StartEntry
  | RequestEntry
  | ResponseEntry
  | RefusalEntry
  | EgressOpenEntry
  | EgressEntry
  | ForwardOpenEntry
  | ForwardEntry
  | PublishOpenEntry
  | PublishEntry
  | UpdateEntry
  | WorkspaceEntry
  | CommandEntry
  | TranscriptEntry
  | FaultEntry
  | RenewalEntry
  | StopEntry;

export interface RunIdentity {
  runId: string;
  attempt: number;
}

export const label = ({ runId, attempt }: RunIdentity): string => `${runId}/${attempt}`;

export const updateHint = (run: RunIdentity, flag: string): string =>
  `To change that, run this on the host: llm-proxy-manager update --run-id ${label(run)} ${flag}`;

export type AuditRecord = Entry & RunIdentity & { v: number; seq: number; time: string; prev: string | null };

/** Where the proxy writes. */
export interface Recorder {
  /** Returns the hash of the record's line. Throws when the record is not in the file. */
  append(entry: Entry): string;
}
