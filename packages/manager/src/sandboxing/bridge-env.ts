import type { RunIdentity } from '@llm-proxy/audit';
import { LLM_PORT, LLM_SOCKET, PLACEHOLDER_KEY } from '@llm-proxy/sandbox';

/** What points a sandbox's clients at the bridge. */
export function bridgeEnv({
  runId,
  attempt,
  egress,
}: RunIdentity & { egress?: { env: Record<string, string> } }): Record<string, string> {
  const base = `http://127.0.0.1:${LLM_PORT}`;
  return {
    RUN_ID: runId,
    ATTEMPT: String(attempt),
    LLM_PROXY_SOCKET: LLM_SOCKET,
    ANTHROPIC_BASE_URL: base,
    ANTHROPIC_API_KEY: PLACEHOLDER_KEY,
    OPENAI_BASE_URL: `${base}/v1`,
    OPENAI_API_BASE: `${base}/v1`,
    OPENAI_API_KEY: PLACEHOLDER_KEY,
    ...egress?.env,
  };
}
