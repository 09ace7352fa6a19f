// Each masked file is a mount, and a sandbox can have only a few thousand. Past runs' logs in a project have no such limit.
import { readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { isWithin, isWithinAny, quoted, statOf } from '@llm-proxy/base';

/** Up to this many records are masked one by one. */
const MAX_MASKS = 200;
/** A folder is covered only if it saves more mounts than its other entries cost. */
const MAX_OTHER_ENTRIES = 20;

/** A folder that is replaced by a read-only one, which has only its entries that are no records. */
export interface CoveredFolder {
  path: string;
  others: string[];
}

export interface RecordMasks {
  files: string[];
  folders: CoveredFolder[];
  warnings: string[];
}

/**
 * Chooses how to hide past runs' logs and transcripts under the mounted `roots`. `alsoSecret` are files that may be
 * covered along with them. Without `canMoveMounts`, only a folder that holds nothing else can be covered.
 */
export function maskRecords(
  records: string[],
  alsoSecret: string[],
  roots: string[],
  canMoveMounts: boolean,
): RecordMasks {
  const shown = records.filter((path) => isWithinAny(path, roots) && statOf(path)?.isFile());
  if (shown.length <= MAX_MASKS) return { files: shown, folders: [], warnings: [] };

  const folders = foldersToCover([...shown, ...alsoSecret], roots, canMoveMounts ? MAX_OTHER_ENTRIES : 0);
  const loose = shown.filter((path) => !folders.some((folder) => isCoveredBy(folder, path)));
  const newestFirst = loose
    .map((path) => ({ path, changedMs: statOf(path)?.mtimeMs ?? 0 }))
    .sort((a, b) => b.changedMs - a.changedMs)
    .map(({ path }) => path);
  const unmasked = newestFirst.slice(MAX_MASKS);

  const warnings = folders.map(
    ({ path }) => `${quoted(path)} holds many runs' logs, so it is read-only, and shown without them.`,
  );
  if (unmasked[0] !== undefined) {
    warnings.push(
      `${unmasked.length} older logs and transcripts, such as ${quoted(unmasked[0])}, are too many to hide, and the agent can read and change them. Move them out of the project.`,
    );
  }
  return { files: newestFirst.slice(0, MAX_MASKS), folders, warnings };
}

export const isCoveredBy = ({ path, others }: CoveredFolder, file: string): boolean =>
  isWithin(file, path) && !isWithinAny(file, others);

/** Goes upwards from the records. A folder that holds nothing but records counts as one record in its parent. */
function foldersToCover(records: string[], roots: string[], maxOthers: number): CoveredFolder[] {
  const candidates = new Set<string>();
  for (const record of records) {
    const canBeCovered = (folder: string): boolean =>
      isWithinAny(folder, roots) && !roots.some((root) => isWithin(root, folder));
    for (let folder = dirname(record); canBeCovered(folder); folder = dirname(folder)) candidates.add(folder);
  }

  // By path, how many records each stands for.
  const counts = new Map(records.map((path) => [path, 1]));
  const covered = new Map<string, CoveredFolder>();
  for (const path of [...candidates].sort((a, b) => b.length - a.length)) {
    const entries = entriesOf(path);
    const others = entries.filter((entry) => !counts.has(entry.path));
    const count = entries.reduce((sum, entry) => sum + (counts.get(entry.path) ?? 0), 0);
    if (others.length === 0) counts.set(path, count);
    // A link cannot be mounted back as a link.
    if (count <= MAX_OTHER_ENTRIES || others.length > maxOthers || others.some(({ isLink }) => isLink)) continue;
    // A parent that only leads to one such folder stays writable.
    if (entries.length - others.length < 2) continue;
    const folder = { path, others: others.map((entry) => entry.path) };
    for (const inner of covered.keys()) if (isCoveredBy(folder, inner)) covered.delete(inner);
    covered.set(path, folder);
  }
  return [...covered.values()];
}

function entriesOf(folder: string): { path: string; isLink: boolean }[] {
  try {
    const entries = readdirSync(folder, { withFileTypes: true });
    return entries.map((entry) => ({ path: join(folder, entry.name), isLink: entry.isSymbolicLink() }));
  } catch {
    // What cannot be listed counts as holding something else.
    return [{ path: '', isLink: true }];
  }
}
