// Makes the masks that the sandbox sees in place of `.env` files that hold a secret, and notices when a mask is lost.
import { watch, type FSWatcher } from 'node:fs';
import { dirname } from 'node:path';
import { readSmallFile, realPath, type SecretCheck } from '@llm-proxy/base';
import { toRaw } from '../files/raw-path.ts';
import { identityOf } from '../files/tree.ts';

const PLACEHOLDER = 'masked-by-llm-proxy-manager';
const ASSIGNMENT = /^\s*(?:export\s+)?[A-Za-z_][\w.-]{0,63}\s*[=:]\s*/;
const POLL_MS = 200;

/** For each of these files that holds a secret, its text without the secret, by its real path. */
export async function maskEnvFiles(paths: string[], check: SecretCheck): Promise<Map<string, string>> {
  const masks = new Map<string, string>();
  for (const path of paths) {
    const text = readSmallFile(path);
    if (!text) continue;
    const [holdsSecret] = await check([text]);
    if (holdsSecret) masks.set(realPath(path) ?? path, await maskText(text, check));
  }
  return masks;
}

/** `check` tells only whether a text holds a secret, not where. So a whole value is masked, or else the whole line. */
export async function maskText(text: string, check: SecretCheck): Promise<string> {
  const lines = text.split(/(?<=\n)/);
  const holdsSecret = await check(lines);
  const masked = lines.map((line, n) => (holdsSecret[n] ? maskLine(line) : line));
  // The secret may be in the variable's name, which `maskLine` keeps.
  const stillHoldsSecret = await check(masked);
  return masked.map((line, n) => (stillHoldsSecret[n] ? '\n' : line)).join('');
}

/** An assignment keeps its name. Any other line becomes a comment. */
function maskLine(line: string): string {
  const start = ASSIGNMENT.exec(line)?.[0].replace(/[\r\n]/g, '') ?? '# ';
  const lineEnd = /\r?\n$/.exec(line)?.[0] ?? '';
  return `${start}${PLACEHOLDER}${lineEnd}`;
}

/**
 * A mount over a file goes away when the host puts another file in its place, as editors and `sed -i` do.
 * Calls `onLost` when that happens to one of these paths, and returns the function that ends the watch.
 */
export function watchMasks(paths: string[], onLost: (path: string) => void): () => void {
  const covered = paths.map((path) => ({ path, identity: identityOf(toRaw(path)) }));
  const check = (): void => {
    const lost = covered.find(({ path, identity }) => {
      const now = identityOf(toRaw(path));
      return now !== undefined && now !== identity;
    });
    if (lost) onLost(lost.path);
  };
  const watchers: FSWatcher[] = [];
  for (const folder of new Set(paths.map((path) => dirname(path)))) {
    try {
      watchers.push(watch(folder, (event) => event === 'rename' && check()).on('error', () => {}));
    } catch {
      // The kernel can run out of watches. The timer below still notices.
    }
  }
  const timer = paths.length > 0 ? setInterval(check, POLL_MS) : undefined;
  return () => {
    clearInterval(timer);
    for (const watcher of watchers) watcher.close();
  };
}
