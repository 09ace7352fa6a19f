export { SANDBOXES, sweepSandboxes } from './kinds/sandboxes.ts';
export { refuseMountsInside } from './plan/layers.ts';
export { EGRESS_CA, EGRESS_PORT, EGRESS_SOCKET, LLM_PORT, LLM_SOCKET, PLACEHOLDER_KEY } from './plan/places.ts';
export { resolveRequest } from './plan/request.ts';
export { type Launch, type Mount, type SandboxRequest } from './plan/sandbox.ts';
export { prepareSandbox } from './prepare-sandbox.ts';
export { renderShim } from './process/shim.ts';
export { type ExecResult } from './process/supervise.ts';
