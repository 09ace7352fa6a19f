export type { Changes, FileChange } from './after/changes.ts';
export { planWorkspace, rootsOf, workdirInSandbox } from './before/plan-workspace.ts';
export { findLikelySecrets } from './before/likely-secrets.ts';
export { survey } from './before/survey.ts';
export { keepOnly } from './files/keep-only.ts';
export { removeTree } from './files/tree.ts';
export { chownTree } from './files/write.ts';
export { watchMasks } from './guard/masks.ts';
export { applyWork, diffWork, discardWork, undoWork } from './on-demand.ts';
export { openWorkspace, type Workspace } from './open-workspace.ts';
export {
  GIT_ROOT,
  PNPM_STORE_IN_COPY,
  WORKSPACE_MODES,
  writableSources,
  type HidePattern,
  type Mount,
  type MovedWorkspace,
  type Project,
  type SandboxUser,
  type WorkspaceMode,
  type WorkspaceRequest,
} from './request.ts';
export { hasStoredWork, type Storage } from './store/manifest.ts';
