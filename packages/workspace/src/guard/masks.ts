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
  const standIns = new Map<string, string>();
  for (const path of paths) {
    const text = readSmallFile(path);
    if (text && (await check([text]))[0]) standIns.set(realPath(path) ?? path, await maskText(text, check));
  }
  return standIns;
}

/** We can ask only whether a text holds a secret, so a whole value goes, or a whole line that is no assignment. */
export async function maskText(text: string, check: SecretCheck): Promise<string> {
  const lines = text.split(/(?<=\n)/);
  const holds = await check(lines);
  const masked = lines.map((line, n) => {
    if (!holds[n]) return line;
    return `${ASSIGNMENT.exec(line)?.[0].replace(/[\r\n]/g, '') ?? '# '}${PLACEHOLDER}${/\r?\n$/.exec(line)?.[0] ?? ''}`;
  });
  const stillHolds = await check(masked);
  return masked.map((line, n) => (stillHolds[n] ? '\n' : line)).join('');
}

/**
 * A mount over a file goes away when the host puts another file in its place, as editors and `sed -i` do.
 * Calls `onLost` when that happens to one of these paths, and returns the step that ends the watch.
 */
export function watchCovers(paths: string[], onLost: (path: string) => void): () => void {
  const covered = paths.map((path) => ({ path, identity: identityOf(toRaw(path)) }));
  const check = (): void => {
    const lost = covered.find(({ path, identity }) => ![identity, undefined].includes(identityOf(toRaw(path))));
    if (lost) onLost(lost.path);
  };
  const watchers: FSWatcher[] = [];
  for (const folder of new Set(paths.map((path) => dirname(path)))) {
    try {
      watchers.push(watch(folder, (event) => event === 'rename' && check()).on('error', () => {}));
    } catch {
      // The kernel's watches can run out, and the timer still looks.
    }
  }
  const timer = paths.length > 0 ? setInterval(check, POLL_MS) : undefined;
  return () => {
    clearInterval(timer);
    for (const watcher of watchers) watcher.close();
  };
}
