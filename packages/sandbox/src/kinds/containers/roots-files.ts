import { statSync } from 'node:fs';
import { isWithinAny, quoted, UsageError } from '@llm-proxy/base';
import { GIT_ROOT } from '@llm-proxy/workspace';
import { writableSources, type Layer, type SandboxRequest } from '../../plan/sandbox.ts';
import { LENT_ID } from '../../process/keeper.ts';
import type { EngineName } from './engine.ts';
import { mapIds, type Mapped } from './id-mapped.ts';

const TOO_WIDE = ['/etc', '/home', '/opt', '/root', '/run', '/tmp', '/usr', '/var'];

export function refuseWideFolders({ mounts }: SandboxRequest): void {
  const wide = writableSources(mounts).find((path) => TOO_WIDE.includes(path));
  if (wide)
    throw new UsageError(
      `Run by root, a container is made the owner of its writable folders, which is not done to ${quoted(wide)}. Choose a narrower one.`,
    );
}

/** How a container that stands in for root gets root's files: through id-mapped mounts, or else by chown. */
export async function giveRootsFiles(
  layers: Layer[],
  { mounts }: SandboxRequest,
  engine: EngineName,
): Promise<{ mapped?: Mapped; lend: string[] }> {
  const roots = writableSources(mounts);
  // With a copy, the real folder is not among these.
  const written = roots.filter((root) => layers.some((layer) => layer.source === root && layer.writable));
  const isLent = (path: string): boolean => statSync(path).uid === LENT_ID;
  const sources = layers.flatMap(({ source, target, role }) =>
    source && !role && (isWithinAny(source, roots) || isWithinAny(target, [GIT_ROOT])) && !isLent(source) ? source : [],
  );
  // Joining a loan takes its lock, and the last one out gives the files back, after a crash too.
  const mapped = written.some(isLent) ? undefined : await mapIds(sources, engine);
  return { mapped, lend: mapped ? [] : written };
}
