// A repository's own settings beat those in the home, and may send an agent past the bridge, to a host that it cannot reach.
import { join } from 'node:path';
import { quoted, readSmallFile } from '@llm-proxy/base';
import type { Agent, Bridge } from '../agents/agent.ts';
import type { SandboxRequest } from '../plan/sandbox.ts';
import { placeElsewhere, type Additions } from './settings-mounts.ts';

/** Adds settings that beat the project's, if those would keep this agent from the bridge. `taken` are targets in use. */
export function overrideProject(
  { project, files }: Agent,
  bridge: Bridge,
  request: SandboxRequest,
  taken: string[],
  scratch: () => string,
): Additions {
  const additions: Additions = { mounts: [], env: {}, warnings: [] };
  const paths = project?.paths.map((path) => join(request.workdir, path)) ?? [];
  const conflicting = paths.find((path) => project?.conflict.test(readSmallFile(path) ?? ''));
  if (!project || conflicting === undefined) return additions;

  const { text, at } = project.override(bridge, files?.(bridge) ?? {});
  if ('textVariable' in at) additions.env[at.textVariable] = text;
  else if ('variable' in at || (request.canMoveMounts && !taken.includes(at.path)))
    placeElsewhere(at, `over-project/${project.paths[0]}`, text, scratch(), additions);
  else
    additions.warnings.push(
      `${quoted(conflicting)} sets a provider or a proxy, so the agent may not reach the bridge. Take that out.`,
    );
  return additions;
}
