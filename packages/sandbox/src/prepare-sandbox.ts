import { chmodSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { errorCode, realPath, type SecretCheck } from '@llm-proxy/base';
import { planLayers, type Protections } from './plan/layers.ts';
import { SANDBOX_HOME } from './plan/places.ts';
import type { HostView, Launch, Mount, PreparedSandbox, Sandbox, SandboxRequest } from './plan/sandbox.ts';
import { supervise, type ExecResult, type Supervision } from './process/supervise.ts';
import { guardRepositories } from './workspace/git-guard.ts';
import { survey } from './workspace/survey.ts';

/** What the caller adds to the user's request, once it knows where its sockets and secrets are. */
export interface Surroundings extends Pick<Launch, 'stdio'> {
  protections: Omit<Protections, 'standIn'>;
  /** Laid over hidden files. */
  emptyFile: string;
  /** The ways out. */
  sockets: Mount[];
  env: Record<string, string>;
  /** A private folder, hidden from every sandbox. */
  scratchRoot: string;
  supervision: Supervision;
}

export interface Caller {
  checkSecrets: SecretCheck;
  warn: (message: string) => void;
}

/** Checks all that can be checked without starting anything, and returns the step that runs the command. */
export async function prepareSandbox(
  kind: Sandbox,
  request: SandboxRequest,
  { checkSecrets, warn }: Caller,
): Promise<(surroundings: Surroundings) => Promise<ExecResult>> {
  const sources = request.mounts.map(({ source }) => source);
  const project = await survey(sources, checkSecrets);
  const first = await kind(request, project);

  return async (surroundings) => {
    const git = guardRepositories(request.mounts);
    const { protections } = surroundings;
    const guarded = {
      ...protections,
      secret: [...protections.secret, ...project.secretFiles],
      readOnly: [...protections.readOnly, ...git.readOnly],
    };
    const attempt = async (sandbox: PreparedSandbox, said: string[]): Promise<ExecResult> => {
      for (const warning of sandbox.view.warnings) if (!said.includes(warning)) warn(warning);
      const view = await withoutSecrets(sandbox.view, checkSecrets);
      return runOnce({ ...sandbox, view }, request, { ...surroundings, protections: guarded });
    };
    try {
      return await attempt(first, []);
    } catch (error) {
      if (errorCode(error) !== 'sandbox_failed' || !first.fallback) throw error;
      return await attempt(await first.fallback(), first.view.warnings);
    } finally {
      git.inspect().forEach((warning) => warn(warning));
    }
  };
}

async function runOnce(
  { view, launch }: PreparedSandbox,
  request: SandboxRequest,
  { protections, emptyFile, sockets, env: givenEnv, scratchRoot, stdio, supervision }: Surroundings,
): Promise<ExecResult> {
  let folder: string | undefined;
  const scratch = (): string => (folder ??= mkdtempSync(join(scratchRoot, 'sandbox-')));
  const hidden = new Map(Object.entries(view.hidden).map(([path, text]) => [realPath(path) ?? path, text]));
  const standIn = (path: string): string => (hidden.get(path) ? fileWith(hidden.get(path), scratch()) : emptyFile);
  try {
    const layers = planLayers([...view.mounts, ...request.mounts], view.fresh, {
      secret: protections.secret,
      unasked: [...protections.unasked, ...hidden.keys()],
      readOnly: [...protections.readOnly, ...view.readOnly],
      standIn,
    });
    // The shim finds its own tools on our PATH, and only then hands the user's to the command.
    const { PATH, ...wished } = request.env;
    const env = {
      HOME: SANDBOX_HOME,
      ...view.env,
      ...givenEnv,
      ...wished,
      ...(PATH !== undefined && { LLM_PROXY_PATH: PATH }),
    };
    const { onTerminal } = supervision;
    const running = await launch({
      layers: [...layers, ...sockets],
      env,
      files: view.files,
      scratch,
      stdio,
      onTerminal,
    });
    return await supervise(running, supervision);
  } finally {
    if (folder) rmSync(folder, { recursive: true, force: true });
  }
}

function fileWith(text: string | undefined, folder: string): string {
  const path = join(mkdtempSync(join(folder, 'stand-in-')), 'file');
  writeFileSync(path, text ?? '');
  // A container's user may not be ours.
  chmodSync(path, 0o444);
  return path;
}

/** Drops any variable or settings file of a tool's that happens to hold a secret. */
async function withoutSecrets(view: HostView, check: SecretCheck): Promise<HostView> {
  const clean = async (texts: Record<string, string>): Promise<Record<string, string>> => {
    const holds = await check(Object.values(texts));
    return Object.fromEntries(Object.entries(texts).filter((_entry, index) => !holds[index]));
  };
  return { ...view, env: await clean(view.env), files: await clean(view.files) };
}
