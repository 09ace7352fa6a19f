import { chmodSync, mkdirSync, mkdtempSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import {
  attempt,
  debug,
  debugStack,
  errorCode,
  isWithin,
  isWithinAny,
  quoted,
  realPath,
  statOf,
  UserError,
  type SecretCheck,
} from '@llm-proxy/base';
import { planLayers, type Protections } from './plan/layers.ts';
import { maskRecords, type CoveredFolder } from './plan/many-records.ts';
import { makeMountPoints } from './plan/mount-points.ts';
import { SANDBOX_HOME } from './plan/places.ts';
import type { HostView, Launch, Layer, Mount, PreparedSandbox, Sandbox, SandboxRequest } from './plan/sandbox.ts';
import { supervise, type ExecResult, type Supervision } from './process/supervise.ts';
import {
  openWorkspace,
  planWorkspace,
  removeTree,
  rootsOf,
  survey,
  watchCovers,
  type Changes,
  type Storage,
  type Workspace,
} from '@llm-proxy/workspace';

export interface Caller {
  checkSecrets: SecretCheck;
  warn: (message: string) => void;
  /** Folders that no mount around them shows. */
  hidden: string[];
  storage: Storage;
}

/** What the caller adds to the user's request, once it knows where its sockets and secrets are. */
export interface Surroundings extends Pick<Launch, 'stdio'> {
  /** What to hide or lock at or below these paths of the host. `records` are past runs' logs and transcripts. */
  guardedUnder: (roots: string[]) => Pick<Protections, 'secret' | 'readOnly'> & { records: string[] };
  /** Laid over hidden files. */
  emptyFile: string;
  /** The ways out. */
  sockets: Mount[];
  env: Record<string, string>;
  /** A private folder, hidden from every sandbox. */
  scratchRoot: string;
  supervision: Supervision;
  /** Called however the command ended. */
  onChanges: (changes: Changes) => Promise<void>;
}

/** Checks all that can be checked without starting anything, and returns the step that runs the command. */
export async function prepareSandbox(
  kind: Sandbox,
  request: SandboxRequest,
  caller: Caller,
): Promise<(surroundings: Surroundings) => Promise<ExecResult>> {
  const { checkSecrets, warn, storage } = caller;
  const hidden = caller.hidden.map((path) => realPath(path) ?? path);
  const project = survey(request.mounts, hidden);
  // Git is asked while the tools are looked for.
  const [plan, first] = await Promise.all([
    planWorkspace(request, { project, hidden, storage, checkSecrets }),
    kind(request, project),
  ]);

  return async (surroundings) => {
    let folder: string | undefined;
    const scratch = (): string => (folder ??= mkdtempSync(join(surroundings.scratchRoot, 'sandbox-')));
    const user = first.user ?? { uid: process.getuid?.() ?? 0, gid: process.getgid?.() ?? 0, isContainer: false };
    const shown = [...first.view.mounts.map(({ target }) => target), ...first.view.fresh];
    const isUnused = (path: string): boolean => !isWithinAny(path, shown);
    const roots = [...rootsOf(plan), ...first.view.mounts.map(({ source }) => source)];
    const { secret, readOnly, records } = surroundings.guardedUnder(roots);
    // A copy is made without the records, so they need no mask there.
    const isCopied = (path: string): boolean => plan.mode === 'copy' && isWithin(path, request.workdir);
    const isMountedOnPurpose = (path: string): boolean =>
      request.mounts.some(({ source, target }) => target !== request.workdir && isWithin(path, source));
    const mounted = records.filter((path) => !isCopied(path) || isMountedOnPurpose(path));
    const masks = maskRecords(mounted, secret, roots, request.canMoveMounts);
    const protections = { secret: [...secret, ...masks.files], readOnly, records };
    for (const warning of [...plan.warnings, ...masks.warnings]) warn(warning);
    const workspace = await attempt(
      'workspace_failed',
      'prepare the workspace',
      'Check for space under --state-dir.',
      () =>
        openWorkspace(request, plan, { protections, emptyFile: surroundings.emptyFile, storage, user, isUnused, warn }),
    );

    debug(`the workspace is ready: ${plan.mode}`);

    const run = async (sandbox: PreparedSandbox, said: string[]): Promise<ExecResult> => {
      for (const warning of sandbox.view.warnings) if (!said.includes(warning)) warn(warning);
      const { env, files } = sandbox.view;
      const view = { ...sandbox.view, env: { ...env, ...workspace.env }, files: { ...files, ...workspace.files } };
      return runOnce(
        { ...sandbox, view: await withoutSecrets(view, checkSecrets) },
        { request, workspace, hidden, scratch, protections, coveredFolders: masks.folders },
        surroundings,
      );
    };
    const [outcome] = await Promise.allSettled([
      run(first, []).catch(async (error: unknown) => {
        if (errorCode(error) !== 'sandbox_failed' || !first.fallback) throw error;
        debugStack('the first try failed', error);
        return run(await first.fallback(), first.view.warnings);
      }),
    ]);

    try {
      const { changes, failures } = await workspace.close();
      debug('the workspace is closed');
      await surroundings.onChanges({ ...changes, notes: [...changes.notes, ...failures] });
      if (outcome.status === 'rejected') throw outcome.reason;
      // A step after ours must not go on as if all were well.
      return failures.length > 0 && outcome.value.exitCode === 0 ? { ...outcome.value, exitCode: 125 } : outcome.value;
    } finally {
      if (folder) removeTree(folder);
    }
  };
}

interface Scene {
  request: SandboxRequest;
  workspace: Workspace;
  hidden: string[];
  scratch: () => string;
  protections: Pick<Protections, 'secret' | 'readOnly'>;
  coveredFolders: CoveredFolder[];
}

async function runOnce(
  { view, launch }: PreparedSandbox,
  { request, workspace, hidden, scratch, protections, coveredFolders }: Scene,
  { emptyFile, sockets, env: givenEnv, stdio, supervision }: Surroundings,
): Promise<ExecResult> {
  const besideTools = Object.entries(view.hidden).map(([path, text]) => [realPath(path) ?? path, text] as const);
  const texts = new Map([...besideTools, ...workspace.standIns]);
  const layers = planLayers([...view.mounts, ...workspace.mounts], view.fresh, {
    secret: [...protections.secret, ...workspace.secret],
    unasked: [...hidden, ...besideTools.map(([path]) => path)],
    readOnly: [...protections.readOnly, ...workspace.readOnly, ...view.readOnly],
    substitutes: workspace.substitutes,
    coveredFolders: coveredFolders.map((folder) => ({ ...folder, cover: makeCover(folder, scratch()) })),
    standIn: (path) => (texts.get(path) ? fileWith(texts.get(path), scratch()) : emptyFile),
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

  debugPlan([...layers, ...sockets], env);
  const { links, remove } = makeMountPoints(layers, view.links);
  let lost: string | undefined;
  let kill = (): void => {};
  const stopWatching = watchCovers(workspace.covered, (path) => {
    lost ??= path;
    kill();
  });
  try {
    const { onTerminal } = supervision;
    const running = await launch({
      layers: [...layers, ...sockets],
      links,
      env,
      files: view.files,
      scratch,
      stdio,
      onTerminal,
    });
    kill = () => running.signal('SIGKILL');
    const result = await supervise(running, supervision);
    debug(`the command exited ${result.exitCode}`);
    if (lost === undefined) return result;
    throw new UserError(
      'mask_lost',
      `${quoted(lost)} was replaced on the host, which uncovered it, so the command was killed. Leave it alone during a run, or use --workspace copy.`,
    );
  } finally {
    stopWatching();
    remove();
  }
}

function makeCover({ others }: CoveredFolder, scratch: string): string {
  const cover = mkdtempSync(join(scratch, 'cover-'));
  for (const other of others) {
    const mountPoint = join(cover, basename(other));
    if (statOf(other)?.isDirectory()) mkdirSync(mountPoint);
    else writeFileSync(mountPoint, '');
  }
  // A container's user may not be ours.
  chmodSync(cover, 0o755);
  return cover;
}

/** Names of variables, and never their values. */
function debugPlan(layers: Layer[], env: Record<string, string>): void {
  for (const layer of layers) {
    const what = layer.source === undefined ? 'empty' : `${layer.source}, ${layer.writable ? 'writable' : 'read-only'}`;
    debug(`layer ${layer.target}: ${what}${layer.role ? ` (${layer.role})` : ''}`);
  }
  debug(`variables: ${Object.keys(env).join(' ')}`);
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
