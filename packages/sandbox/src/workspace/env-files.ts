import { readdirSync, readFileSync, statSync, type Dirent } from 'node:fs';
import { basename } from 'node:path';
import { decodeText, type SecretCheck } from '@llm-proxy/base';

const ENV_FILE = /^\.env(rc)?(\..*|-.*)?$|\.env$/;
const SKIPPED_FOLDERS = ['.git', 'node_modules'];
const MAX_BYTES = 1024 * 1024;

/** The `.env` files under these paths that hold a secret. Links to folders are not followed. */
export async function findEnvFilesWithSecrets(roots: string[], check: SecretCheck): Promise<string[]> {
  const found: string[] = [];
  for (const path of roots.flatMap((root) => [...envFiles(root)])) {
    const text = readSmallFile(path);
    if (text && (await check([text]))[0]) found.push(path);
  }
  return found;
}

function* envFiles(root: string): Generator<string> {
  if (ENV_FILE.test(basename(root))) yield root;
  for (const pending = [root]; pending.length > 0;) {
    const folder = pending.pop() ?? root;
    for (const entry of entries(folder)) {
      if (entry.isDirectory() && !SKIPPED_FOLDERS.includes(entry.name)) pending.push(`${folder}/${entry.name}`);
      else if ((entry.isFile() || entry.isSymbolicLink()) && ENV_FILE.test(entry.name)) yield `${folder}/${entry.name}`;
    }
  }
}

// What we cannot read, the sandbox cannot read either.
function entries(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}

function readSmallFile(path: string): string | undefined {
  try {
    const stats = statSync(path);
    return stats.isFile() && stats.size > 0 && stats.size <= MAX_BYTES ? decodeText(readFileSync(path)) : undefined;
  } catch {
    return undefined;
  }
}
