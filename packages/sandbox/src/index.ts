export { APIS, PLAIN_MODEL } from './agents/agent.ts';
export { CONTAINER_KINDS, SANDBOX_KINDS, SANDBOXES, sweepSandboxes } from './kinds/sandboxes.ts';
export type { VariableWish } from './plan/environment.ts';
export { refuseMountsInside } from './plan/layers.ts';
export * from './plan/places.ts';
export { resolveRequest, type MountWish } from './plan/request.ts';
export {
  CONTAINER_DEFAULTS,
  DEFAULT_TMP_SIZE,
  WORKSPACE_MODES,
  writableSources,
  type Launch,
  type Mount,
  type SandboxRequest,
} from './plan/sandbox.ts';
export { prepareSandbox } from './prepare-sandbox.ts';
export { renderShim } from './process/shim.ts';
export type { ExecResult } from './process/supervise.ts';
export type { Changes, FileChange } from './workspace/changes.ts';
export { removeTree } from './workspace/files/tree.ts';
export { hasStoredWork, type Storage } from './workspace/session.ts';
export { applyWork, diffWork, discardCopy } from './on-demand.ts';
