import { resolve } from 'node:path';
import type { RunIdentity } from '@llm-proxy/audit';
import { MAX_SOCKET_PATH_BYTES, parseDuration, quoted, setting, UsageError, type Environment } from '@llm-proxy/base';
import { canAllowField, canAllowHeader, type Allowances, type HostSettings } from '@llm-proxy/host';
import type { RuleSet } from '@llm-proxy/tunnel';
import type { ProxyOptions } from '../options/library-types.ts';
import { readKey } from './key.ts';
import { parsePrice, resolveLimits } from './limits.ts';
import { DEMO, resolveUpstream } from './upstream.ts';

/** All that the host process is told. */
export interface HostConfig {
  settings: HostSettings;
  stateDir: string;
  keyFile?: string;
  egress?: RuleSet;
  socketPath?: string;
  auditLogPath?: string;
  ttlMs: number;
}

export async function resolveHostConfig(
  run: RunIdentity,
  options: ProxyOptions,
  stateDir: string,
  env: Environment,
): Promise<HostConfig> {
  const upstream = resolveUpstream(options, env);
  const allow = resolveAllowances(options);
  const limits = resolveLimits(options);
  const prices = [...(options.prices ?? []), ...(upstream.url === DEMO ? ['*=0,0'] : [])].map(parsePrice);
  const ttlMs = parseDuration(options.ttl ?? '24h', '--ttl');
  const socketPath = pathSetting(options.socket ?? setting(env, 'SOCKET_PATH'), '--socket');
  const auditLogPath = pathSetting(options.auditLog ?? setting(env, 'ACCESS_LOG_PATH'), '--audit-log');
  if (socketPath && Buffer.byteLength(socketPath) > MAX_SOCKET_PATH_BYTES) {
    throw new UsageError(
      `The socket path ${quoted(socketPath)} is over the ${MAX_SOCKET_PATH_BYTES} bytes that the kernel takes. Shorten or leave out --socket (SOCKET_PATH).`,
    );
  }
  const egress =
    options.egress === undefined ? undefined : (await import('./egress-rules.ts')).readRules(options.egress, env);
  // The demo needs no key, but one that is at hand must still be kept from the sandbox.
  const keyAtHand = options.key ?? options.keyFile ?? options.keyEnv ?? setting(env, 'LITELLM_MASTER_KEY');
  const key = upstream.url === DEMO && keyAtHand === undefined ? { value: '', file: undefined } : readKey(options, env);
  return {
    settings: { ...run, key: key.value, upstream, allow, limits, prices },
    stateDir,
    keyFile: key.file,
    egress,
    socketPath,
    auditLogPath,
    ttlMs,
  };
}

/** The values that no sandbox may be given. */
export const secretsOf = (config: HostConfig): string[] => [
  config.settings.key,
  ...(config.egress?.rules.flatMap(({ secrets }) => secrets) ?? []),
];

function pathSetting(path: string | undefined, flag: string): string | undefined {
  if (path?.trim() === '') throw new UsageError(`${flag} is empty. Give a path, or leave it out.`);
  return path && resolve(path);
}

function resolveAllowances(options: ProxyOptions): Allowances {
  const fields = (options.allowFields ?? []).map((name) => name.trim());
  const headers = (options.allowHeaders ?? []).map((name) => name.trim().toLowerCase());
  const hostedTools = (options.allowHostedTools ?? []).map((name) => name.trim());
  for (const [flag, names, canAllow] of [
    ['--allow-hosted-tool', hostedTools, () => true],
    ['--allow-field', fields, canAllowField],
    ['--allow-header', headers, canAllowHeader],
  ] as const) {
    for (const name of names) {
      if (!/^[\w.-]+$/.test(name))
        throw new UsageError(`${flag} takes one name, and repeats for more; got ${quoted(name)}.`);
      if (!canAllow(name)) {
        throw new UsageError(
          `${flag} cannot let ${quoted(name)} through: it could change the key, the payer or the route.`,
        );
      }
    }
  }
  return { fields, headers, hostedTools, remoteMedia: options.allowRemoteMedia ?? false };
}
