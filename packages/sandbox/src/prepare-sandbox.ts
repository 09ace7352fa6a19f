import { mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { SecretCheck } from '@llm-proxy/base';
import { planLayers, type Protections } from './plan/layers.ts';
import { SANDBOX_HOME } from './plan/places.ts';
import type { Launch, Mount, Sandbox, SandboxRequest } from './plan/sandbox.ts';
import { supervise, type ExecResult, type Supervision } from './process/supervise.ts';
import { findEnvFilesWithSecrets } from './workspace/env-files.ts';
import { guardRepositories } from './workspace/git-guard.ts';

/** What the caller adds to the user's request, once it knows where its sockets and secrets are. */
export interface Surroundings extends Pick<Launch, 'stdio'> {
  protections: Protections;
  /** The ways out. */
  sockets: Mount[];
  env: Record<string, string>;
  /** A private folder, hidden from every sandbox. */
  scratchRoot: string;
  supervision: Supervision;
  warn: (message: string) => void;
}

/** Checks all that can be checked without starting anything, and returns the step that runs the command. */
export async function prepareSandbox(
  kind: Sandbox,
  request: SandboxRequest,
  checkSecrets: SecretCheck,
): Promise<(surroundings: Surroundings) => Promise<ExecResult>> {
  const sandbox = await kind(request);
  const sources = request.mounts.map(({ source }) => source);
  const envFiles = await findEnvFilesWithSecrets(sources, checkSecrets);

  return async ({ protections, sockets, stdio, scratchRoot, supervision, warn, ...given }) => {
    const git = guardRepositories(request.mounts);
    const layers = planLayers([...sandbox.mounts, ...request.mounts], {
      ...protections,
      secret: [...protections.secret, ...envFiles],
      readOnly: [...protections.readOnly, ...git.readOnly],
    });
    const env = { HOME: SANDBOX_HOME, ...sandbox.env, ...given.env, ...request.env };
    let folder: string | undefined;
    const scratch = (): string => (folder ??= mkdtempSync(join(scratchRoot, 'sandbox-')));
    try {
      const { onTerminal } = supervision;
      const running = await sandbox.launch({ layers: [...layers, ...sockets], env, scratch, stdio, onTerminal });
      return await supervise(running, supervision);
    } finally {
      if (folder) rmSync(folder, { recursive: true, force: true });
      git.inspect().forEach((warning) => warn(warning));
    }
  };
}
