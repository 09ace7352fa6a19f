export { APIS, PLAIN_MODEL } from './agents/agent.ts';
export { agentStartedBy, asksToResume, isConversation } from './agents/agents.ts';
export {
  chooseSandbox,
  CONTAINER_KINDS,
  SANDBOX_KINDS,
  SANDBOXES,
  sweepSandboxes,
  type SandboxKind,
} from './kinds/sandboxes.ts';
export type { VariableOption } from './plan/environment.ts';
export { refuseMountsInside } from './plan/layers.ts';
export * from './plan/places.ts';
export { resolveRequest, type MountOption } from './plan/request.ts';
export {
  CONTAINER_DEFAULTS,
  DEFAULT_TMP_SIZE,
  writableSources,
  type HidePattern,
  type Launch,
  type Mount,
  type SandboxRequest,
} from './plan/sandbox.ts';
export { prepareSandbox, type RunInSandbox, type RunResources } from './prepare-sandbox.ts';
export { renderShim } from './process/shim.ts';
export type { ExecResult } from './process/supervise.ts';
