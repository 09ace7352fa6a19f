import { statSync } from 'node:fs';
import { isWithinAny, quoted, UsageError } from '@llm-proxy/base';
import { GIT_ROOT } from '@llm-proxy/workspace';
import { writableSources, type Layer, type SandboxRequest } from '../../plan/sandbox.ts';
import { LENT_ID } from '../../process/keeper.ts';
import type { EngineName } from './engine.ts';
import { mapIds, type IdMappedMounts } from './id-mapped.ts';

const TOO_WIDE = ['/etc', '/home', '/opt', '/root', '/run', '/tmp', '/usr', '/var'];

export function refuseWideFolders({ mounts }: SandboxRequest): void {
  const wide = writableSources(mounts).find((path) => TOO_WIDE.includes(path));
  if (wide)
    throw new UsageError(
      `Run by root, a container is made the owner of its writable folders, which is not done to ${quoted(wide)}. Choose a narrower one.`,
    );
}

/**
 * Chooses how a container that runs as LENT_ID gets root's files. It returns id-mapped mounts if they can be made, and
 * otherwise the folders that the keeper must `lend` by chown.
 */
export async function giveRootsFiles(
  layers: Layer[],
  { mounts }: SandboxRequest,
  engine: EngineName,
): Promise<{ mapped?: IdMappedMounts; lend: string[] }> {
  const roots = writableSources(mounts);
  // With --workspace copy no layer shows the real working folder, so it is not lent.
  const written = roots.filter((root) => layers.some((layer) => layer.source === root && layer.writable));
  const isLent = (path: string): boolean => statSync(path).uid === LENT_ID;
  const sources = layers.flatMap(({ source, target, role }) => {
    if (!source || role) return [];
    const holdsUsersFiles = isWithinAny(source, roots) || isWithinAny(target, [GIT_ROOT]);
    return holdsUsersFiles && !isLent(source) ? source : [];
  });
  // If a folder is on loan already, this container joins the loan. Its keeper then holds the folder's lock, and gives
  // the files back if it is the last to end, even if the container that began the loan has crashed.
  const mapped = written.some(isLent) ? undefined : await mapIds(sources, engine);
  return { mapped, lend: mapped ? [] : written };
}
