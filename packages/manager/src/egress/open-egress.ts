// Loaded only with --egress.
import { writeFileSync } from 'node:fs';
import type { Recorder } from '@llm-proxy/audit';
import { listenPrivately } from '@llm-proxy/base';
import { EGRESS_CA, EGRESS_SOCKET, LLM_PORT } from '@llm-proxy/sandbox';
import { CertificateAuthority, createSocketDoor, Gateway, LOOPBACK, proxyEnv, type Rule } from '@llm-proxy/tunnel';
import type { EgressState } from '../state/run-store.ts';
import { runtimeFiles } from '../state/runtime-dir.ts';

/** Beyond the longest --ttl. */
const CA_DAYS = 30;

/** A gateway inside the run's host, which writes to the run's log. Its CA's key is only ever in this process's memory. */
export async function openEgress(
  rules: Rule[],
  log: Recorder,
  runtimeDir: string,
): Promise<{ state: EgressState; close: () => Promise<void> }> {
  const { egress: socketPath, egressCa: caBundlePath } = runtimeFiles(runtimeDir);
  const authority = await CertificateAuthority.create(CA_DAYS);
  const gateway = new Gateway(rules, authority, log);
  const door = createSocketDoor(gateway);
  await listenPrivately(door, socketPath);
  writeFileSync(caBundlePath, authority.certificatePem);
  const env = { LLM_PROXY_EGRESS_SOCKET: EGRESS_SOCKET, ...proxyEnv(LLM_PORT + 1, EGRESS_CA, LOOPBACK) };
  return {
    state: { socketPath, caBundlePath, env },
    close: () => {
      door.close();
      return gateway.close();
    },
  };
}
