import { basename } from 'node:path';
import type { SecretCheck } from '@llm-proxy/base';
import { entriesOf, readSmallFile } from '../plan/look.ts';
import type { Project } from '../plan/sandbox.ts';

const ENV_FILE = /^\.env(rc)?(\..*|-.*)?$|\.env$/;
const SKIPPED_FOLDERS = ['.git', 'node_modules'];
/** How far down a file still says what kind of project this is. */
const PROJECT_DEPTH = 4;

export interface Survey extends Project {
  /** The `.env` files that hold a secret. */
  secretFiles: string[];
}

/** One walk over the user's mounts. Links to folders are not followed. */
export async function survey(roots: string[], check: SecretCheck): Promise<Survey> {
  const envFiles = roots.filter((root) => ENV_FILE.test(basename(root)));
  const listings: { folder: string; names: string[] }[] = [];
  const pending = roots.map((folder) => ({ folder, depth: 0 }));
  for (let next; (next = pending.pop());) {
    const { folder, depth } = next;
    const entries = entriesOf(folder);
    const names = entries.map(({ name }) => name);
    if (depth <= PROJECT_DEPTH) listings.push({ folder, names });
    // What a venv holds is other people's projects.
    const below = names.includes('pyvenv.cfg') ? Infinity : depth + 1;
    for (const entry of entries) {
      const path = `${folder}/${entry.name}`;
      if (!entry.isDirectory() && ENV_FILE.test(entry.name)) envFiles.push(path);
      if (entry.isDirectory() && !SKIPPED_FOLDERS.includes(entry.name)) pending.push({ folder: path, depth: below });
    }
  }

  const secretFiles: string[] = [];
  for (const path of envFiles) {
    const text = readSmallFile(path);
    if (text && (await check([text]))[0]) secretFiles.push(path);
  }
  const foldersWith = (...wanted: string[]): string[] =>
    listings.filter(({ names }) => wanted.some((name) => names.includes(name))).map(({ folder }) => folder);
  return { secretFiles, foldersWith };
}
