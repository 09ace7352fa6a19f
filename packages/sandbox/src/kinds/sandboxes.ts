import { findProgram, type Environment } from '@llm-proxy/base';
import type { Sandbox } from '../plan/sandbox.ts';
import { bwrap, whyBwrapFails } from './bwrap.ts';

const containers = (): Promise<typeof import('./containers/container.ts')> => import('./containers/container.ts');

export const SANDBOX_KINDS = ['bwrap', 'docker', 'podman', 'firejail', 'landlock'] as const;
export const CONTAINER_KINDS: readonly string[] = ['docker', 'podman'];

export type SandboxKind = (typeof SANDBOX_KINDS)[number];

/** For `--sandbox auto`. `writable` are folders in which no program is trusted. */
export function chooseSandbox(env: Environment, writable: string[]): { kind: SandboxKind; notice: string } {
  const why = whyBwrapFails(env, writable);
  if (why === undefined) return { kind: 'bwrap', notice: 'The sandbox is bubblewrap.' };
  return { kind: 'landlock', notice: `The sandbox is Landlock, since ${why}.` };
}

export const SANDBOXES: Record<SandboxKind, Sandbox> = {
  bwrap,
  firejail: async (...args) => (await import('./firejail.ts')).firejail(...args),
  landlock: async (...args) => (await import('./landlock/landlock.ts')).landlock(...args),
  docker: async (request) => (await containers()).prepareContainer('docker', request),
  podman: async (request) => (await containers()).prepareContainer('podman', request),
};

/** Removes the containers that outlived their runner and its keeper, as after a reboot. The other kinds leave nothing. */
export async function sweepSandboxes(env: Environment): Promise<string[]> {
  return (findProgram('docker', env) ?? findProgram('podman', env)) ? (await containers()).sweepContainers(env) : [];
}
