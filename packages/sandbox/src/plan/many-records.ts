// Chooses how to guard past runs' logs and transcripts that lie in a mounted folder. They are called record files here.
//
// Each masked file costs one mount, and a sandbox can have only a few thousand mounts, while a project can collect any
// number of logs. So when there are many, a folder that is full of them is guarded whole, with one mount.
import { readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { isWithin, isWithinAny, quoted, statOf } from '@llm-proxy/base';

/** Up to this many record files are masked one by one. */
const MAX_FILE_MASKS = 200;
/** A folder is guarded whole if more than this many of its entries are record files, or folders of nothing else. */
const MANY_ENTRIES = 20;

export interface RecordGuards {
  maskedFiles: string[];
  /** Folders that hold only record files. */
  maskedFolders: string[];
  /** Folders that hold other files too, which the command must still see. */
  readOnlyFolders: string[];
  warnings: string[];
}

/** `roots` are the host's paths that the sandbox shows. `otherSecrets` are hidden anyway, so a mask may cover them. */
export function guardRecords(recordFiles: string[], otherSecrets: string[], roots: string[]): RecordGuards {
  const exposed = recordFiles.filter((path) => isWithinAny(path, roots) && statOf(path)?.isFile());
  if (exposed.length <= MAX_FILE_MASKS)
    return { maskedFiles: exposed, maskedFolders: [], readOnlyFolders: [], warnings: [] };

  const { maskedFolders, readOnlyFolders } = findCrowdedFolders([...exposed, ...otherSecrets], roots);
  const stillExposed = newestFirst(exposed.filter((path) => !isWithinAny(path, maskedFolders)));
  const readable = stillExposed.slice(MAX_FILE_MASKS);
  const writable = readable.filter((path) => !isWithinAny(path, readOnlyFolders));

  const warnings = [
    ...maskedFolders.map(
      (path) => `${quoted(path)} holds many runs' logs, so it is shown as an empty, temporary folder.`,
    ),
    ...readOnlyFolders.map((path) => `${quoted(path)} holds many runs' logs, so it is read-only.`),
  ];
  if (readable[0] !== undefined) {
    const access = writable.length > 0 ? 'read and change' : 'read';
    warnings.push(
      `${readable.length} older logs and transcripts, such as ${quoted(readable[0])}, are too many to hide, and the agent can ${access} them. Move them out of the project, or into a folder that holds nothing else.`,
    );
  }
  return { maskedFiles: stillExposed.slice(0, MAX_FILE_MASKS), maskedFolders, readOnlyFolders, warnings };
}

function newestFirst(paths: string[]): string[] {
  const dated = paths.map((path) => ({ path, changedMs: statOf(path)?.mtimeMs ?? 0 }));
  dated.sort((a, b) => b.changedMs - a.changedMs);
  return dated.map(({ path }) => path);
}

/** Works from the deepest folder upwards, so that one mask on `logs/` can hide `logs/1/a.jsonl` and `logs/2/a.jsonl`. */
function findCrowdedFolders(
  filesToHide: string[],
  roots: string[],
): Pick<RecordGuards, 'maskedFolders' | 'readOnlyFolders'> {
  const canBeHidden = new Set(filesToHide);
  const toMask: string[] = [];
  const readOnlyFolders: string[] = [];
  for (const folder of foldersAboveDeepestFirst(filesToHide, roots)) {
    const entries = entriesOf(folder);
    if (!entries) continue;
    const entriesToHide = entries.filter((entry) => canBeHidden.has(entry));
    const holdsNothingElse = entriesToHide.length === entries.length;
    if (holdsNothingElse) canBeHidden.add(folder);
    if (entriesToHide.length > MANY_ENTRIES) (holdsNothingElse ? toMask : readOnlyFolders).push(folder);
  }
  const outermost = toMask.filter((folder) => !isWithinAny(dirname(folder), toMask));
  return { maskedFolders: outermost, readOnlyFolders };
}

/** Leaves out each root and each folder that holds one: a mask there would cover what the sandbox is meant to have. */
function foldersAboveDeepestFirst(files: string[], roots: string[]): string[] {
  const canBeGuarded = (folder: string): boolean =>
    isWithinAny(folder, roots) && !roots.some((root) => isWithin(root, folder));
  const folders = new Set<string>();
  for (const file of files) {
    for (let folder = dirname(file); canBeGuarded(folder); folder = dirname(folder)) folders.add(folder);
  }
  return [...folders].sort((a, b) => b.length - a.length);
}

/** Undefined for a folder that cannot be listed, which may hold anything. */
function entriesOf(folder: string): string[] | undefined {
  try {
    return readdirSync(folder).map((name) => join(folder, name));
  } catch {
    return undefined;
  }
}
