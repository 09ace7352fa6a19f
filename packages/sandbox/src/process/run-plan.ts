import { debug, quoted, UserError } from '@llm-proxy/base';
import { watchMasks } from '@llm-proxy/workspace';
import { makeMountPoints } from '../plan/mount-points.ts';
import type { Launch, Layer, Mount, PreparedSandbox, RunningSandbox } from '../plan/sandbox.ts';
import { supervise, type ExecResult, type Supervision } from './supervise.ts';

/** All that one sandbox will hold. */
export interface SandboxPlan extends Pick<
  Launch,
  'links' | 'env' | 'files' | 'mountedPaths' | 'movedWorkspace' | 'scratch'
> {
  layers: Layer[];
  /** Mounted last, on top of the layers. */
  sockets: Mount[];
  /** Protected paths of the host. If one is replaced on the host, the kernel drops the layer that lay on it. */
  watchedPaths: string[];
}

/** Launches the sandbox and waits for its command. The command is killed at once if a protected path is uncovered. */
export async function runPlan(
  launch: PreparedSandbox['launch'],
  plan: SandboxPlan,
  supervision: Supervision,
): Promise<ExecResult> {
  const { env, files, mountedPaths, movedWorkspace, scratch } = plan;
  const { stdio, onTerminal } = supervision;
  const layers = [...plan.layers, ...plan.sockets];
  debugPlan(layers, env);
  const mountPoints = makeMountPoints(plan.layers, plan.links);

  let running: RunningSandbox | undefined;
  let uncoveredPath: string | undefined;
  const stopWatching = watchMasks(plan.watchedPaths, (path) => {
    uncoveredPath ??= path;
    running?.signal('SIGKILL');
  });
  try {
    running = await launch({
      layers,
      links: mountPoints.remainingLinks,
      env,
      files,
      mountedPaths,
      movedWorkspace,
      scratch,
      stdio,
      onTerminal,
    });
    const result = await supervise(running, supervision);
    debug(`the command exited ${result.exitCode}`);
    if (uncoveredPath === undefined) return result;
    throw new UserError(
      'mask_lost',
      `${quoted(uncoveredPath)} was replaced on the host, which uncovered it, so the command was killed. Leave it alone during a run, or use --workspace copy.`,
    );
  } finally {
    stopWatching();
    mountPoints.remove();
  }
}

/** Variables are listed by name only, because their values may be secret. */
function debugPlan(layers: Layer[], env: Record<string, string>): void {
  for (const layer of layers) {
    const role = layer.role ? ` (${layer.role})` : '';
    debug(`layer ${layer.target}: ${describeContent(layer)}${role}`);
  }
  debug(`variables: ${Object.keys(env).join(' ')}`);
}

function describeContent(layer: Layer): string {
  if (layer.source === undefined) return 'empty';
  return `${layer.source}, ${layer.writable ? 'writable' : 'read-only'}`;
}
