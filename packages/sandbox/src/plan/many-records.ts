// Chooses how to hide past runs' logs and transcripts that lie in a mounted folder. They are called record files here.
//
// Each masked file costs one mount, and a sandbox can have only a few thousand mounts, while a project can collect any
// number of logs. So when there are many, the folders that hold them are masked whole, at one mount each.
import { readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { isWithin, isWithinAny, quoted, statOf } from '@llm-proxy/base';

/** Up to this many record files are masked one by one. */
const MAX_FILE_MASKS = 200;
/**
 * Each kept entry of a masked folder costs a mount too. A folder is masked only if it has at most this many of them and
 * more record files than this, so that its mask always saves mounts.
 */
const MAX_KEPT_ENTRIES = 20;

/** A folder that the sandbox sees read-only, and without its record files. */
export interface MaskedFolder {
  path: string;
  /** The paths of its other entries, which are mounted back on top of the mask. */
  keptEntries: string[];
}

export interface RecordMasks {
  /** To be masked one by one. */
  files: string[];
  folders: MaskedFolder[];
  warnings: string[];
}

interface FolderEntry {
  path: string;
  isLink: boolean;
}

/**
 * `roots` are the host's paths that the sandbox shows. `otherSecrets` are hidden anyway, so a folder's mask may leave
 * them out too. A sandbox without `canMoveMounts` cannot mount entries back, so it masks only folders with none to
 * keep.
 */
export function maskRecords(
  recordFiles: string[],
  otherSecrets: string[],
  roots: string[],
  canMoveMounts: boolean,
): RecordMasks {
  const exposed = recordFiles.filter((path) => isWithinAny(path, roots) && statOf(path)?.isFile());
  if (exposed.length <= MAX_FILE_MASKS) return { files: exposed, folders: [], warnings: [] };

  const maxKeptEntries = canMoveMounts ? MAX_KEPT_ENTRIES : 0;
  const folders = chooseFoldersToMask([...exposed, ...otherSecrets], roots, maxKeptEntries);
  const stillExposed = newestFirst(exposed.filter((path) => !folders.some((folder) => isMaskedBy(folder, path))));
  const files = stillExposed.slice(0, MAX_FILE_MASKS);
  const unmasked = stillExposed.slice(MAX_FILE_MASKS);

  const warnings = folders.map(
    ({ path }) => `${quoted(path)} holds many runs' logs, so it is read-only, and shown without them.`,
  );
  if (unmasked[0] !== undefined) {
    warnings.push(
      `${unmasked.length} older logs and transcripts, such as ${quoted(unmasked[0])}, are too many to hide, and the agent can read and change them. Move them out of the project.`,
    );
  }
  return { files, folders, warnings };
}

/** Whether a folder's mask hides `path`. */
export const isMaskedBy = (folder: MaskedFolder, path: string): boolean =>
  isWithin(path, folder.path) && !isWithinAny(path, folder.keptEntries);

function newestFirst(paths: string[]): string[] {
  const dated = paths.map((path) => ({ path, changedMs: statOf(path)?.mtimeMs ?? 0 }));
  dated.sort((a, b) => b.changedMs - a.changedMs);
  return dated.map(({ path }) => path);
}

/**
 * Works from the deepest folder upwards, so that one mask on `logs/` can hide `logs/1/a.jsonl` and `logs/2/a.jsonl`.
 */
function chooseFoldersToMask(filesToHide: string[], roots: string[], maxKeptEntries: number): MaskedFolder[] {
  // The paths that can be hidden whole, each with the number of files to hide that it is or holds.
  const fileCounts = new Map(filesToHide.map((path) => [path, 1]));
  const chosen = new Map<string, MaskedFolder>();

  for (const path of foldersAboveDeepestFirst(filesToHide, roots)) {
    const entries = entriesOf(path);
    const kept = entries.filter((entry) => !fileCounts.has(entry.path));
    const fileCount = entries.reduce((sum, entry) => sum + (fileCounts.get(entry.path) ?? 0), 0);
    if (kept.length === 0) fileCounts.set(path, fileCount);

    const savesMounts = fileCount > MAX_KEPT_ENTRIES && kept.length <= maxKeptEntries;
    // A mount follows a symbolic link, so a link cannot be mounted back as a link.
    const keepsLink = kept.some(({ isLink }) => isLink);
    // If all the files lie in one subfolder, masking the parent saves nothing, and would make it read-only.
    const hidesSeveralEntries = entries.length - kept.length >= 2;
    if (!savesMounts || keepsLink || !hidesSeveralEntries) continue;

    const folder = { path, keptEntries: kept.map((entry) => entry.path) };
    for (const inner of chosen.keys()) if (isMaskedBy(folder, inner)) chosen.delete(inner);
    chosen.set(path, folder);
  }
  return [...chosen.values()];
}

/** Leaves out each root and each folder that holds one: a mask there would cover what the sandbox is meant to have. */
function foldersAboveDeepestFirst(files: string[], roots: string[]): string[] {
  const canBeMasked = (folder: string): boolean =>
    isWithinAny(folder, roots) && !roots.some((root) => isWithin(root, folder));
  const folders = new Set<string>();
  for (const file of files) {
    for (let folder = dirname(file); canBeMasked(folder); folder = dirname(folder)) folders.add(folder);
  }
  return [...folders].sort((a, b) => b.length - a.length);
}

function entriesOf(folder: string): FolderEntry[] {
  try {
    const entries = readdirSync(folder, { withFileTypes: true });
    return entries.map((entry) => ({ path: join(folder, entry.name), isLink: entry.isSymbolicLink() }));
  } catch {
    // A folder that cannot be listed may hold anything. One made-up link keeps it from being hidden whole.
    return [{ path: '', isLink: true }];
  }
}
