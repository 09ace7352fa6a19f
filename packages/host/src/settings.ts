import { hash } from 'node:crypto';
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
  /** How long the upstream may send nothing before a call is cut. */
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

/** These are validated before they get here. They are plain data, since they reach the proxy over a pipe. */
export interface ProxySettings extends RunIdentity, KeySettings {
  tags?: string[];
  upstream: Upstream;
  allow: Allowances;
  limits: Limits;
  prices: StatedPrice[];
}

export const billingIdentity = ({ runId, attempt }: RunIdentity): string => `${runId}/${attempt}`;

/** OpenAI takes no longer `user`, and LiteLLM may translate any API's call for OpenAI. */
const MAX_USER_LENGTH = 64;

/** The billing identity for a body. A long one is cut, and stays distinct by a digest of the whole. */
export function bodyIdentity(run: RunIdentity): string {
  const whole = billingIdentity(run);
  if (whole.length <= MAX_USER_LENGTH) return whole;
  const end = `-${hash('sha256', whole).slice(0, 16)}/${run.attempt}`;
  return whole.slice(0, MAX_USER_LENGTH - end.length) + end;
}
