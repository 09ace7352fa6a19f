import { findProgram, type Environment } from '@llm-proxy/base';
import type { Sandbox } from '../plan/sandbox.ts';
import { bwrap } from './bwrap.ts';

const containers = (): Promise<typeof import('./containers/container.ts')> => import('./containers/container.ts');

export const SANDBOX_KINDS = ['bwrap', 'docker', 'podman', 'firejail'] as const;
export const CONTAINER_KINDS: readonly string[] = ['docker', 'podman'];

export const SANDBOXES: Record<(typeof SANDBOX_KINDS)[number], Sandbox> = {
  bwrap,
  firejail: async (request, project) => (await import('./firejail.ts')).firejail(request, project),
  docker: async (request) => (await containers()).prepareContainer('docker', request),
  podman: async (request) => (await containers()).prepareContainer('podman', request),
};

/** Removes the containers that outlived their runner and its keeper, as after a reboot. The other kinds leave nothing. */
export async function sweepSandboxes(env: Environment): Promise<string[]> {
  return (findProgram('docker', env) ?? findProgram('podman', env)) ? (await containers()).sweepContainers(env) : [];
}
