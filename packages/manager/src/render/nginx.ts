import { statSync } from 'node:fs';
import { dirname } from 'node:path';
import { quoted, readTemplate, UsageError } from '@llm-proxy/base';
import { KEY_OPTIONS, PROXY_OPTIONS, RUN_OPTIONS } from '../options/declared.ts';
import type { Given } from '../options/option.ts';
import type { Sources } from '../options/sources.ts';
import { resolveProxyConfig } from '../settings/proxy-config.ts';
import { resolveRun } from '../settings/run-identity.ts';

/** A folder's search bits for its group and for everyone. */
const OTHERS_MAY_ENTER = 0o011;

export const NGINX_OPTIONS = {
  ...RUN_OPTIONS,
  ...KEY_OPTIONS,
  upstream: PROXY_OPTIONS.upstream,
  socket: { ...PROXY_OPTIONS.socket, otherwise: undefined },
  auditLog: { ...PROXY_OPTIONS.auditLog, otherwise: undefined },
};

export async function renderNginx(
  given: Given<typeof NGINX_OPTIONS>,
  sources: Sources,
  warn: (message: string) => void,
): Promise<string> {
  // nginx masks nothing, so a warning about masking would mislead.
  const config = await resolveProxyConfig(resolveRun(given, sources), given, '', sources, () => {});
  const { settings, socketPath, auditLogPath } = config;
  const host = /^http:\/\/([^/]+)$/.exec(settings.upstream.url)?.[1];
  if (!host)
    throw new UsageError(
      'The nginx template takes --upstream (LITELLM_HOST) as host:port, over plain HTTP and with no path.',
    );
  if (!socketPath || !auditLogPath)
    throw new UsageError('The nginx template needs --socket (SOCKET_PATH) and --audit-log (ACCESS_LOG_PATH).');
  const folderMode = statSync(dirname(socketPath), { throwIfNoEntry: false })?.mode ?? 0;
  if ((folderMode & OTHERS_MAY_ENTER) !== 0) {
    warn(
      `nginx lets everyone use its socket, and others can enter ${quoted(dirname(socketPath))}. Make that folder mode 0700.`,
    );
  }
  const values: Record<string, string> = {
    SOCKET_PATH: socketPath,
    LITELLM_MASTER_KEY: settings.key,
    RUN_ID: settings.runId,
    ATTEMPT: String(settings.attempt),
    LITELLM_HOST: host,
    ACCESS_LOG_PATH: auditLogPath,
  };
  return readTemplate('nginx.conf.template').replace(/\$\{(\w+)\}/g, (_mark, name: string) => {
    const value = values[name] ?? '';
    if (/[$\p{Cc}]/u.test(value))
      throw new UsageError(
        `${name} holds a dollar sign or a control character, which nginx cannot quote. Choose another.`,
      );
    return value.replace(/["\\]/g, '\\$&');
  });
}
