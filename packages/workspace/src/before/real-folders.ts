import { isWithinAny } from '@llm-proxy/base';
import { toRaw } from '../files/raw-path.ts';
import { canWrite, type WritableArea } from '../files/reach.ts';
import type { Tree } from '../files/tree.ts';
import type { HostRepository } from '../git/host-repository.ts';
import { writableSources, type Mount } from '../request.ts';
import type { HostRepositories } from './look-around.ts';
import type { WorkspacePlan } from './plan-workspace.ts';

/** The host's folders that a command uses in place. With a copy, that is every mount but the working folder. */
export interface RealFolders {
  mounts: Mount[];
  reach: WritableArea;
  tree: Tree;
  around: HostRepositories;
}

export function realFoldersOf(plan: WorkspacePlan, workdir: string): RealFolders {
  const { hidden, repositories, project } = plan;
  const isCopy = plan.mode === 'copy';
  const mounts = isCopy ? plan.mounts.filter(({ target }) => target !== workdir) : plan.mounts;
  const reach = { roots: writableSources(mounts), hidden };
  if (!isCopy) return { mounts, reach, tree: project.writable, around: repositories };

  const rawRoots = reach.roots.map(toRaw);
  const isReal = (each: HostRepository): boolean => each !== repositories.main && canWrite(reach, each.top);
  return {
    mounts,
    reach,
    tree: new Map([...project.writable].filter(([folder]) => isWithinAny(folder, rawRoots))),
    around: {
      ...repositories,
      main: undefined,
      guarded: repositories.guarded.filter(isReal),
      nested: repositories.nested.filter(isReal),
    },
  };
}
