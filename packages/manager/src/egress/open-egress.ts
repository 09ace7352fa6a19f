// Loaded only with --egress or --allow-host.
import { writeFileSync } from 'node:fs';
import { updateHint, type Recorder, type RunIdentity } from '@llm-proxy/audit';
import { listenPrivately } from '@llm-proxy/base';
import { EGRESS_CA, EGRESS_SOCKET, EGRESS_STORE, LLM_PORT, PLACEHOLDER_KEY } from '@llm-proxy/sandbox';
import {
  CertificateAuthority,
  createSocketListener,
  Gateway,
  LOOPBACK,
  proxyEnv,
  trustStoreOf,
  type Rule,
} from '@llm-proxy/tunnel';
import type { EgressState } from '../state/run-store.ts';
import { runtimeFiles } from '../state/runtime-dir.ts';

/** The CA must stay valid for longer than the longest --ttl. */
const CA_DAYS = 30;
const DAY_MS = 86_400_000;

export interface OpenEgress {
  state: EgressState;
  /** The credentials that the gateway injects, renewed ones too. */
  secrets: () => string[];
  allowReading: (target: { host: string; port: number }) => void;
  /** The run cannot last past this moment, a day before the CA expires. */
  usableUntilMs: number;
  close: () => Promise<void>;
}

/** Without a token of its own, gh asks for a login before it sends anything. */
function githubPlaceholders(rules: Rule[]): Record<string, string> {
  const hosts = rules.filter(({ inject }) => inject.authorization).map(({ host }) => host);
  const isGitHub = (host: string): boolean => /(^|\.)(github|ghe)\.com$/.test(host);
  return {
    ...(hosts.some(isGitHub) && { GH_TOKEN: PLACEHOLDER_KEY }),
    ...(!hosts.every(isGitHub) && { GH_ENTERPRISE_TOKEN: PLACEHOLDER_KEY }),
  };
}

/** Opens the run's gateway inside the proxy's process. The private key of its CA never leaves memory. */
export async function openEgress(
  run: RunIdentity,
  rules: Rule[],
  log: Recorder,
  runtimeDir: string,
): Promise<OpenEgress> {
  const { egress: socketPath, egressCa: caBundlePath, egressStore: trustStorePath } = runtimeFiles(runtimeDir);
  const authority = await CertificateAuthority.create(CA_DAYS);
  const renewals = rules.flatMap((rule) => Object.values(rule.renewals ?? {}));
  for (const { keyCommand } of renewals) keyCommand.notesFolder = runtimeDir;
  const gateway = new Gateway(rules, authority, log);
  gateway.cureForHost = (host) => updateHint(run, `--allow-host ${host}`);
  const listener = createSocketListener(gateway);
  await listenPrivately(listener, socketPath);
  writeFileSync(caBundlePath, authority.certificatePem);
  writeFileSync(trustStorePath, trustStoreOf(authority.certificatePem));
  const env = {
    LLM_PROXY_EGRESS_SOCKET: EGRESS_SOCKET,
    LLM_PROXY_EGRESS_STORE: EGRESS_STORE,
    ...proxyEnv(LLM_PORT + 1, EGRESS_CA, LOOPBACK),
    ...githubPlaceholders(rules),
  };
  const hosts = rules.map(({ host }) => host);
  return {
    state: { socketPath, caBundlePath, trustStorePath, hosts, env },
    secrets: () => gateway.secrets,
    allowReading: (target) => {
      gateway.allowReading(target);
      hosts.push(target.host);
    },
    usableUntilMs: Date.now() + (CA_DAYS - 1) * DAY_MS,
    close: () => {
      listener.close();
      return gateway.close();
    },
  };
}
