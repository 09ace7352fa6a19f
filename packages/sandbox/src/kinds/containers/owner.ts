// Labels each container with its runner, so that `sweep` can remove those whose runner has gone.
import { hostname } from 'node:os';
import { birthOf, errorCode, type Environment } from '@llm-proxy/base';
import { ENGINES, openEngine, removeCommand } from './engine.ts';

export const OWNER_LABEL = 'llm-proxy-manager.owner';

/** The value of the label: who started the container, in terms that outlast a reused pid. */
export const ownerOf = (pid: number): string => `${hostname()} ${process.getuid?.()} ${pid} ${birthOf(pid)}`;

/**
 * True only when that is certain. A runner in another PID namespace, such as another job's container, cannot be seen
 * from here.
 */
function isOwnerGone(owner: string): boolean {
  const [host, uid, pid, boot, namespace] = owner.split(' ');
  const [ourHost, ourUid, , ourBoot, ourNamespace] = ownerOf(process.pid).split(' ');
  if (host !== ourHost || (uid !== ourUid && ourUid !== '0') || !namespace) return false;
  if (boot !== ourBoot) return true;
  if (namespace !== ourNamespace) return false;
  const isStillRunning = owner.endsWith(` ${birthOf(Number(pid))}`);
  return !isStillRunning;
}

/** Removes our containers whose runner is gone, and returns their names. */
export async function sweepContainers(env: Environment): Promise<string[]> {
  const removed: string[] = [];
  for (const name of ENGINES) {
    // An engine that is missing, down or remote holds nothing that we could have started.
    const engine = await openEngine(name, env).catch((error: unknown) =>
      errorCode(error) ? undefined : Promise.reject(error),
    );
    if (!engine) continue;
    const label = name === 'docker' ? `.Label "${OWNER_LABEL}"` : `index .Labels "${OWNER_LABEL}"`;
    const format = `{{.Names}} {{${label}}}`;
    const listed = await engine.run('ps', '--all', '--filter', `label=${OWNER_LABEL}`, '--format', format);
    for (const [, container = '', owner = ''] of listed.matchAll(/^(\S+) (.*)$/gm)) {
      if (!isOwnerGone(owner)) continue;
      await engine.run(...removeCommand(name), container);
      removed.push(container);
    }
  }
  return removed;
}
