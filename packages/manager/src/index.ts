export type { Summary, Usage } from '@llm-proxy/audit';
export { UserError as LlmProxyError } from '@llm-proxy/base';
export { LlmProxyManager } from './manager.ts';
export type {
  ApplyOptions,
  DiffOptions,
  ExecOptions,
  ExecResult,
  ManagerOptions,
  ProxyOptions,
  RunInfo,
  RunListing,
  RunOptions,
  RunRef,
  RunResult,
  SandboxOptions,
  StartOptions,
  SweepResult,
  UpdateOptions,
  UpdateResult,
} from './options/library-types.ts';
export type { Changes } from '@llm-proxy/workspace';
