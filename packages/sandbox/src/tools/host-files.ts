import { basename } from 'node:path';
import { requireProgram, UsageError } from '@llm-proxy/base';
import type { SandboxRequest } from '../plan/sandbox.ts';
import { systemFolders } from './system-folders.ts';
import { findToolchains, type Toolchains } from './toolchains.ts';

/** What a sandbox that is made from the host's own files shows of them. */
export function hostFiles({ command, mounts, hostEnv, container }: SandboxRequest): Toolchains {
  if (Object.values(container).some((value) => value !== undefined)) {
    throw new UsageError(
      '--image, --memory and --pids-limit are for containers. Add --sandbox docker or podman, or leave them out.',
    );
  }
  requireProgram('socat', 'socat', hostEnv);
  const system = systemFolders();
  const systemPaths = [...system.mounts, ...system.links].map(({ target }) => target);
  const tools = findToolchains([...programsIn(command), 'socat', 'node'], systemPaths, mounts, hostEnv);
  return { mounts: [...system.mounts, ...tools.mounts], links: [...system.links, ...tools.links], env: tools.env };
}

/** The command and, for `sh -c SCRIPT`, the word that begins each of the script's commands. */
function programsIn([program = '', flag = '', script = '']: string[]): string[] {
  if (!/^(ba|da)?sh$/.test(basename(program)) || !/^-\w*c$/.test(flag)) return [program];
  return [program, ...new Set(script.match(/(?<=(?:^|[;&|(])[ \t]*)[\w.-]+(?=\s|$)/gm))];
}
