// When a repository lies under /tmp, the sandbox can write the folder above it, as `git worktree add ../x` does. That
// work would vanish with the sandbox's own /tmp, so a folder of ours is mounted there: the "temp parent".
import { dirname } from 'node:path';
import { isWithin, isWithinAny } from '@llm-proxy/base';
import type { WorkspaceRequest } from '../request.ts';
import type { WorkspacePlan } from './plan-workspace.ts';

const TEMPORARY_FOLDERS = ['/tmp', '/var/tmp'];

/** The folder above the working folder's repository, if a folder of ours should be mounted there. */
export function tempParentOf(
  { canMoveMounts, tmpSize }: WorkspaceRequest,
  { repositories, mounts }: WorkspacePlan,
  isUnused: (folder: string) => boolean,
): string | undefined {
  const folder = repositories.main && dirname(repositories.main.top);
  if (!folder || !canMoveMounts || !isWithinAny(folder, TEMPORARY_FOLDERS)) return undefined;
  // Our folder is on the disk, so mounting it over all of /tmp would lift the size limit that the user set.
  if (tmpSize !== undefined && TEMPORARY_FOLDERS.includes(folder)) return undefined;
  if (!isUnused(folder)) return undefined;
  const isInAMount = mounts.some(({ target }) => isWithin(folder, target));
  return isInAMount ? undefined : folder;
}
