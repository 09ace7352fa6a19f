import type { RunIdentity } from '@llm-proxy/audit';
import { quoted, UsageError, type Environment } from '@llm-proxy/base';

export const SANDBOX_HOME = '/home/agent';
export const SOCKET_FOLDER = '/llm-sock';
export const LLM_SOCKET = `${SOCKET_FOLDER}/llm.sock`;
export const LLM_PORT = 8080;
export const EGRESS_SOCKET = `${SOCKET_FOLDER}/egress.sock`;
export const EGRESS_CA = `${SOCKET_FOLDER}/egress-ca.pem`;
export const EGRESS_PORT = 8081;
/** At most 20 characters: Claude Code remembers an approved key by its last 20. */
export const PLACEHOLDER_KEY = 'sk-placeholder';

const TERMINAL_AND_LOCALE =
  /^(TERM|COLORTERM|NO_COLOR|FORCE_COLOR|COLUMNS|LINES|TZ|LANG|LANGUAGE|LC_(ALL|CTYPE|COLLATE|MESSAGES|MONETARY|NUMERIC|TIME))$/;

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

export function terminalAndLocale(host: Environment): Record<string, string> {
  return Object.fromEntries(
    Object.entries(host).flatMap(([name, value]) =>
      value !== undefined && TERMINAL_AND_LOCALE.test(name) ? [[name, value]] : [],
    ),
  );
}

export function parseEnvOptions(options: string[], host: Environment): Record<string, string> {
  const entries = options.map((option) => {
    const [, name, given] = /^\s*([A-Za-z_]\w*)(?:=([^\0]*)|\s*)$/.exec(option) ?? [];
    // The text is not repeated, since it may be a secret.
    if (name === undefined)
      throw new UsageError('--env takes NAME or NAME=VALUE, with a name of letters, digits and _.');
    const value = given ?? (Object.hasOwn(host, name) ? host[name] : undefined);
    if (value === undefined)
      throw new UsageError(`--env names ${quoted(name)}, which is not set. Export it, or write NAME=VALUE.`);
    return [name, value] as const;
  });
  return Object.fromEntries(entries);
}
