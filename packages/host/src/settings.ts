import type { Limits, RunIdentity } from '@llm-proxy/audit';
import type { KeySettings } from '@llm-proxy/base';

export const UPSTREAM_KINDS = ['litellm', 'anthropic', 'openai', 'gemini'] as const;
export type UpstreamKind = (typeof UPSTREAM_KINDS)[number];

export interface Upstream {
  kind: UpstreamKind;
  /** An http(s) URL without a trailing slash or `/v1`. */
  url: string;
  /** Dialled in place of the URL's host. */
  socketPath?: string;
  /** How long it may say nothing. */
  silenceMs: number;
  /** From `--upstream-header`, by their names in lower case. */
  headers?: Record<string, string>;
}

/** What the operator lets through beyond the defaults. */
export interface Allowances {
  fields: string[];
  headers: string[];
  hostedTools: string[];
  remoteMedia: boolean;
}

/** From `--price`, in USD per million tokens. */
export interface StatedPrice {
  model: string;
  input: number;
  output: number;
  cacheRead?: number;
  cacheWrite?: number;
  longCacheWrite?: number;
}

/** Checked already, and plain data, since it reaches the host process over a pipe. */
export interface HostSettings extends RunIdentity, KeySettings {
  tags?: string[];
  upstream: Upstream;
  allow: Allowances;
  limits: Limits;
  prices: StatedPrice[];
}

export const billingIdentity = ({ runId, attempt }: RunIdentity): string => `${runId}/${attempt}`;
