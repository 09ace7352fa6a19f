// Finishes, or drops, the work of a command that was killed or whose work could not come back.
import { uniqueSuffix, UserError, type Environment } from '@llm-proxy/base';
import type { Changes } from '../after/changes.ts';
import { endUndoPoint } from '../after/end-undo-point.ts';
import {
  scanFoldersAfterCommand,
  returnAllRepositories,
  secureAfterCrash,
  storedNotes,
  type LiveWork,
} from '../after/finish-live.ts';
import { readWork } from '../after/read-work.ts';
import { readHostRepositories } from '../before/look-around.ts';
import { fileTimeNow } from '../before/open-live.ts';
import { saveUndoPoint } from '../before/save-undo-point.ts';
import type { RawPath } from '../files/raw-path.ts';
import { lstatOf, removeTree } from '../files/tree.ts';
import type { Commit } from '../git/commits.ts';
import { globalGitPatternsOf } from '../git/home-settings.ts';
import { findPrivateFolders } from '../git/private-repository.ts';
import { undoPointOf } from '../store/undo-point.ts';
import { placesForUndo } from '../store/undo-scope.ts';

/** The runner or the watchdog has usually disarmed the folders. After a reboot, neither has. */
async function secureOnce(work: LiveWork): Promise<void> {
  const failures = work.manifest.isSecured ? [] : await secureAfterCrash(work);
  if (failures.length > 0) throw new UserError('workspace_failed', failures.join(' '));
}

export async function finishStored(work: LiveWork, hostEnv: Environment): Promise<Changes> {
  await secureOnce(work);
  const { commits, notes, failures } = await withUndoPoint(work, hostEnv, () =>
    returnAllRepositories(work, scanFoldersAfterCommand(work.manifest).manifest),
  );
  if (failures.length > 0) throw new UserError('workspace_failed', failures.join(' '));
  const allNotes = [...storedNotes(work.folder), ...notes];
  removeTree(work.folder);
  return { workspace: 'live', files: [], commits, notes: allNotes };
}

/** For `undo`, which can do without work that cannot come back. The notes say only what stays stored. */
export async function finishIfPossible(work: LiveWork, hostEnv: Environment): Promise<Changes> {
  await secureOnce(work);
  const secured = { ...work, manifest: { ...work.manifest, isSecured: true } };
  const notes = await finishStored(secured, hostEnv).then(
    () => [],
    () => ["A command's work in git could not come back. It stays stored, until you run apply or discard."],
  );
  return { workspace: 'live', files: [], commits: [], notes };
}

/** Gives a late return its own undo point, since the user may have changed the folders after the command ended. */
async function withUndoPoint<T>(work: LiveWork, hostEnv: Environment, step: () => Promise<T>): Promise<T> {
  const { program, folder, storage } = work;
  const { manifest, tree, places } = scanFoldersAfterCommand(work.manifest);
  const [workdir] = manifest.roots;
  if (workdir === undefined || manifest.repositories.length === 0 || manifest.startedMs === 0) return step();
  const { store } = storage;
  const point = `${undoPointOf(storage, folder)}-${uniqueSuffix()}`;
  const around = await readHostRepositories({ program, hostEnv, workdir, reach: manifest, tree, store });
  const usersLists = globalGitPatternsOf(around.settings, hostEnv, manifest.roots);
  await saveUndoPoint(point, { program, manifest, tree, places, around, store, usersLists, planted: [] });
  const since = fileTimeNow(folder);
  const result = await step();
  const left = scanFoldersAfterCommand(manifest);
  const wasWritten = (path: RawPath): boolean => (lstatOf(path)?.ctimeMs ?? 0) >= since;
  await endUndoPoint(point, {
    program,
    store,
    places: placesForUndo(manifest, left.tree, left.places),
    wasWritten,
    timesAreLost: false,
  });
  return result;
}

export async function discardStored(work: LiveWork): Promise<Changes> {
  const { program, folder, manifest } = work;
  await secureOnce(work);
  const commits: Commit[] = [];
  const folders = findPrivateFolders(manifest.repositories, folder);
  for (const repository of manifest.repositories) {
    const privateFolder = folders.get(repository.name);
    // Work that is damaged cannot be listed, and that is often why it is dropped.
    const read =
      program && privateFolder && (await readWork(program, repository, privateFolder, folder).catch(() => undefined));
    commits.push(...(read?.commits ?? []));
  }
  const notes = [
    ...storedNotes(folder),
    "Dropped a command's work in git, which had not come back. The files that it wrote stay.",
  ];
  removeTree(folder);
  return { workspace: 'live', files: [], commits, notes };
}
