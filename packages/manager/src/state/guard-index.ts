// The files of past runs that lie outside the state folder, and that no sandbox may read or change.
// The index mirrors their paths as empty files, so a sandbox reads only the part that lies under its own mounts.
import { existsSync, mkdirSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { errorCode, isWithin, statOf } from '@llm-proxy/base';

/** Real paths, by how they are guarded. */
export interface GuardedFiles {
  /** Key files and sockets. */
  secret: string[];
  /** Logs and transcripts. */
  records: string[];
  /** Config files. */
  readOnly: string[];
}

const KINDS = ['secret', 'records', 'readOnly'] as const;

/** Written last, so an index that has this file is complete. */
const FORMAT_FILE = 'format-2';

export class GuardIndex {
  constructor(readonly folder: string) {}

  get isWhole(): boolean {
    const hasFolders = KINDS.every((kind) => statOf(join(this.folder, kind))?.isDirectory());
    return hasFolders && existsSync(join(this.folder, FORMAT_FILE));
  }

  /** Builds the index. Existing entries stay, so several processes may do this at once. */
  fill(all: GuardedFiles[]): void {
    rmIfEmptyFile(this.folder);
    rmSync(join(this.folder, FORMAT_FILE), { force: true });
    for (const kind of KINDS) this.makeFolder(join(this.folder, kind));
    for (const files of all) this.add(files);
    writeFileSync(join(this.folder, FORMAT_FILE), '');
  }

  add(files: GuardedFiles): void {
    for (const kind of KINDS) {
      for (const path of files[kind]) {
        const entry = join(this.folder, kind, path);
        this.makeFolder(dirname(entry));
        // The path was a folder and is now a file, so the guarded files below it no longer exist.
        if (statOf(entry)?.isDirectory()) rmSync(entry, { recursive: true });
        writeFileSync(entry, '');
      }
    }
  }

  /** The files at or below these real paths. */
  under(roots: string[]): GuardedFiles {
    const outermost = [...new Set(roots)].filter(
      (root) => !roots.some((other) => other !== root && isWithin(root, other)),
    );
    const filesOf = (kind: keyof GuardedFiles): string[] =>
      outermost.flatMap((root) => pathsAt(join(this.folder, kind), root));
    return { secret: filesOf('secret'), records: filesOf('records'), readOnly: filesOf('readOnly') };
  }

  private makeFolder(path: string): void {
    if (statOf(path)?.isDirectory()) return;
    if (path !== this.folder) this.makeFolder(dirname(path));
    // If the path was a guarded file and is now a folder, that file no longer exists.
    rmIfEmptyFile(path);
    mkdirSync(path, { recursive: true, mode: 0o700 });
  }
}

/** The index has only empty files. Any other is someone else's. */
function rmIfEmptyFile(path: string): void {
  const stats = statOf(path);
  if (stats?.isFile() && stats.size === 0) rmSync(path, { force: true });
}

/** The indexed paths at or below `path`. Throws if the index is unreadable, so no sandbox starts with a file exposed. */
function pathsAt(mirror: string, path: string): string[] {
  const entry = join(mirror, path);
  try {
    const stats = statSync(entry, { throwIfNoEntry: false });
    if (!stats?.isDirectory()) return stats ? [path] : [];
  } catch (error) {
    if (errorCode(error) !== 'ENOTDIR') throw error;
    return [];
  }
  return readdirSync(entry).flatMap((name) => pathsAt(mirror, join(path, name)));
}
