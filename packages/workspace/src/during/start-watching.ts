// Starts what lasts as long as a command does: its watchdog, its stored manifest, and the sync of its git folders.
import { describeError, statOf } from '@llm-proxy/base';
import { closeLive, type CloseResult, type StartFacts } from '../after/close-live.ts';
import type { LiveWork } from '../after/finish-live.ts';
import type { Moves } from '../after/relocate.ts';
import { activeHooks } from '../after/summarise-live.ts';
import { fileTimeNow } from '../before/open-live.ts';
import type { WorkspacePlan } from '../before/plan-workspace.ts';
import type { RealFolders } from '../before/real-folders.ts';
import { startWatchdog } from '../before/watchdog.ts';
import { HeldFolder } from '../files/links.ts';
import { fromRaw, toRaw } from '../files/raw-path.ts';
import type { GlobalGitPatterns } from '../git/home-settings.ts';
import type { GitProgram } from '../git/run-git.ts';
import type { SandboxUser, WorkspaceRequest } from '../request.ts';
import { saveManifest, type LiveManifest, type Storage } from '../store/manifest.ts';

/**
 * How long a sandbox may outlive its runner. Bubblewrap dies with the runner, and the other kinds have to be killed.
 */
const LINGERS_MS = { bubblewrap: 200, other: 3000 };
/** A command that ends sooner than this never loads the code for syncing. */
const FIRST_SYNC_DELAY_MS = 250;

export interface WatchOptions {
  request: WorkspaceRequest;
  plan: WorkspacePlan;
  real: RealFolders;
  storage: Storage;
  user: SandboxUser;
  usersLists: GlobalGitPatterns;
  tempParent: string | undefined;
}

/** `folder` is the workspace's. Returns the function that stops them, and brings the agent's work back. */
export function startWatching(
  prepared: LiveManifest,
  folder: string,
  options: WatchOptions,
): () => Promise<CloseResult> {
  const { request, plan, real, storage, user, usersLists } = options;
  const { program } = plan;
  const isBubblewrap = !user.isContainer && request.canMoveMounts;
  const lingersMs = isBubblewrap ? LINGERS_MS.bubblewrap : LINGERS_MS.other;
  const writesRealFolders = real.reach.roots.length > 0;
  const watchdog = writesRealFolders ? startWatchdog({ folder, storage, lingersMs }, program) : undefined;
  const manifest: LiveManifest = {
    ...prepared,
    watchdog: watchdog?.process,
    tempParent: plan.mode === 'copy' ? undefined : options.tempParent,
    startedMs: fileTimeNow(folder),
  };
  saveManifest(folder, manifest);

  const findMoves = trackRenames(real.reach.roots);
  const repositories = [...real.around.guarded, ...real.around.nested];
  const atStart: StartFacts = {
    workdir: request.workdir,
    tree: real.tree,
    main: plan.repositories.main,
    repositories,
    usersLists,
    hooks: repositories.flatMap((each) => activeHooks(each, plan.repositories.home)),
  };
  const work = { program, folder, manifest, storage };
  const stopSync = scheduleSync(work, user);
  // The sync's git runs as the files' owner, and could not remove its locks once that has changed.
  user.beforeGivingBack?.(stopSync);
  return async () => {
    const syncNotes = await stopSync();
    const closed = await closeLive(work, atStart, findMoves(), user.filesWereLent?.() ?? false);
    watchdog?.dismiss();
    return { ...closed, notes: [...syncNotes, ...closed.notes] };
  };
}

/** Returns the function that stops the sync, and resolves with its notes for the summary. */
function scheduleSync({ program, ...work }: LiveWork, user: SandboxUser): () => Promise<string[]> {
  const controller = new AbortController();
  let notes = Promise.resolve<string[]>([]);
  const start = (git: GitProgram): void => {
    const options = { user, statsDiffer: user.isContainer, signal: controller.signal };
    notes = import('./sync-loop.ts')
      .then(({ syncUntilAborted }) => syncUntilAborted({ ...work, program: git }, options))
      .catch((error: unknown) => [`Git was not synced until the end: ${describeError(error)}.`]);
  };
  const hasPrivateFolders = work.manifest.repositories.length > 0;
  const timer = program && hasPrivateFolders ? setTimeout(start, FIRST_SYNC_DELAY_MS, program) : undefined;
  return () => {
    clearTimeout(timer);
    controller.abort();
    return notes;
  };
}

/** Holds these folders open. The returned function closes them, and tells which have been renamed meanwhile. */
function trackRenames(roots: string[]): () => Moves {
  const folders = roots.filter((root) => statOf(root)?.isDirectory());
  const held = folders.map((root) => ({ root, folder: new HeldFolder(toRaw(root)) }));
  return () => {
    const moves: Moves = new Map();
    for (const { root, folder } of held) {
      const currentPath = fromRaw(folder.currentPath());
      folder.close();
      if (currentPath !== root && statOf(currentPath)) moves.set(root, currentPath);
    }
    return moves;
  };
}
