// Carries out a workspace plan: makes the folders that the sandbox mounts, and brings the work back afterwards.
import { mkdirSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { describeError, isWithin, isWithinAny, realPath, statOf } from '@llm-proxy/base';
import type { Changes } from './after/changes.ts';
import type { CloseResult } from './after/close-live.ts';
import { tempParentIn } from './after/rescue.ts';
import type { CopyPlan } from './before/make-copy.ts';
import { makeLiveFolder, openLive, type OpenLive, type SandboxTraits } from './before/open-live.ts';
import type { WorkspacePlan } from './before/plan-workspace.ts';
import { realFoldersOf, type RealFolders } from './before/real-folders.ts';
import { saveUndoPoint, type UndoPointInputs } from './before/save-undo-point.ts';
import { tempParentOf } from './before/temp-parent.ts';
import { startWatching } from './during/start-watching.ts';
import { canWrite } from './files/reach.ts';
import { removeTree, type Tree } from './files/tree.ts';
import { chownTree } from './files/write.ts';
import { homeSettings, globalGitPatternsOf, type GlobalGitPatterns } from './git/home-settings.ts';
import type { GitProgram } from './git/run-git.ts';
import { copyOutside, showOutside } from './git/sub-folder.ts';
import { gitFoldersOf } from './guard/baseline.ts';
import { unsharePackages } from './guard/hard-links.ts';
import type { OpenCopy } from './open-copy.ts';
import {
  writableSources,
  type Mount,
  type MovedWorkspace,
  type SandboxUser,
  type WorkspaceRequest,
} from './request.ts';
import { copyFolder, type LiveManifest, type Storage } from './store/manifest.ts';
import { undoPointOf } from './store/undo-point.ts';

export interface WorkspaceOptions {
  storage: Storage;
  /** The caller's files. Neither `secret` nor `records` are copied or committed, and `secret` must stay masked. */
  protections: { secret: string[]; records: string[]; readOnly: string[] };
  emptyFile: string;
  user: SandboxUser;
  /** Whether the sandbox would have an empty folder of its own at this path. */
  isUnused: (folder: string) => boolean;
  /** The names and wildcards of the run's egress rules. */
  egressHosts: string[];
  warn: (message: string) => void;
}

export interface Workspace {
  /** The sandbox gets these in place of the mounts that the user asked for. */
  mounts: Mount[];
  moved: MovedWorkspace | undefined;
  /** Paths whose real content the sandbox must never see. */
  secret: string[];
  readOnly: string[];
  /** Each is shown wherever a mount would show the host's file at its target. */
  substitutes: Mount[];
  /** The text of each mask, by the real path of the file that it covers. */
  maskTexts: Map<string, string>;
  /** Git's settings, as files for the sandbox's home and as variables for its environment. */
  files: Record<string, string>;
  env: Record<string, string>;
  /** Paths of the host that are covered, and that must not be replaced while the command runs. */
  covered: string[];
  /** Call when the command has ended. `failures` name what is not safe or did not come back. */
  close: () => Promise<{ changes: Changes; failures: string[] }>;
}

/** The arguments of `openWorkspace`, and what is derived from them before anything is written. */
interface WorkspaceInputs {
  request: WorkspaceRequest;
  plan: WorkspacePlan;
  options: WorkspaceOptions;
  real: RealFolders;
  sandbox: SandboxTraits;
  usersLists: GlobalGitPatterns;
  tempParent: string | undefined;
}

export async function openWorkspace(
  request: WorkspaceRequest,
  plan: WorkspacePlan,
  options: WorkspaceOptions,
): Promise<Workspace> {
  const inputs = deriveInputs(request, plan, options);
  const { real, sandbox, usersLists, tempParent } = inputs;
  const { storage, user, warn } = options;

  breakHardLinks(real.tree, warn);
  const folder = makeLiveFolder(storage);
  const { live, copy, mounts } = await makeFolders(inputs, folder).catch((error: unknown) => {
    removeTree(folder);
    throw error;
  });
  const { files: hiddenFiles, folders: hiddenFolders } = plan.userHidden;
  // The copy has nothing of what is hidden. A mask there only makes a write fail, which needs a mount.
  const inCopy = (paths: string[]): string[] => (request.canMount ? (copy?.locate(paths) ?? []) : []);
  const emptyFolders = emptyFoldersFor([...hiddenFolders, ...inCopy(hiddenFolders)], folder);
  // With no copy mounted over it, the real folder would show through a wider mount, such as /usr for /usr/src/app.
  const { main } = plan.repositories;
  const original = request.canMount ? [] : [main?.top ?? request.workdir, ...gitFoldersOf(main ? [main] : [])];
  if (real.reach.roots.length > 0) await tryToSaveUndoPoint(inputs, live, folder);
  const finishWorkspace = startWatching(live.manifest, folder, {
    request,
    plan,
    real,
    storage,
    user,
    usersLists,
    tempParent,
  });

  return {
    mounts: [...real.mounts, ...mounts, ...live.mounts],
    moved: copy?.moved,
    substitutes: [...live.mounts, ...emptyFolders],
    secret: [...outsideFolders(plan.maskTexts, hiddenFolders), ...inCopy(hiddenFiles), ...original, ...live.secret],
    readOnly: [...live.readOnly, ...plan.userHidden.readOnlyFolders],
    maskTexts: sandbox.maskTexts,
    ...homeSettings(plan.repositories.settings, request.hostEnv, usersLists, {
      egressHosts: options.egressHosts,
      maskedInShared: plan.mode === 'shared' ? maskedPathsIn(plan, sandbox.maskTexts) : [],
    }),
    covered: coveredOnHost(inputs, live.manifest),
    close: async () => {
      const closed = await finishWorkspace();
      return { changes: combineChanges(plan.mode, await copy?.close(), closed), failures: closed.failures };
    },
  };
}

function deriveInputs(request: WorkspaceRequest, plan: WorkspacePlan, options: WorkspaceOptions): WorkspaceInputs {
  const { protections, user, emptyFile, warn } = options;
  const maskTexts = new Map(plan.maskTexts);
  for (const path of [...protections.secret, ...protections.records]) {
    const file = statOf(path)?.isFile() && realPath(path);
    if (file) maskTexts.set(file, '');
  }
  return {
    request,
    plan,
    options,
    real: realFoldersOf(plan, request.workdir),
    sandbox: { maskTexts, emptyFile, owner: user, statsDiffer: user.isContainer, warn },
    usersLists: globalGitPatternsOf(plan.repositories.settings, request.hostEnv, writableSources(plan.mounts)),
    tempParent: tempParentOf(request, plan, options.isUnused),
  };
}

/** The masked files' paths from the top of each repository that holds them. */
const maskedPathsIn = ({ repositories }: WorkspacePlan, maskTexts: Map<string, string>): string[] =>
  repositories.guarded.flatMap(({ top }) =>
    [...maskTexts.keys()].flatMap((path) => (isWithin(path, top) ? relative(top, path) : [])),
  );

/** Read-only, so that a write into a hidden folder fails, and is not lost in silence. */
function emptyFoldersFor(targets: string[], workspaceFolder: string): Mount[] {
  const source = join(workspaceFolder, 'empty');
  if (targets.length > 0) mkdirSync(source);
  return targets.map((target) => ({ source, target, writable: false }));
}

/** The masked files that need a mask of their own. */
const outsideFolders = (maskTexts: Map<string, string>, folders: string[]): string[] =>
  [...maskTexts.keys()].filter((path) => !isWithinAny(path, folders));

function breakHardLinks(tree: Tree, warn: WorkspaceOptions['warn']): void {
  const count = unsharePackages(tree);
  if (count > 0)
    warn(
      `${count} installed files were hard links into a package store. They are now copies, so that no edit reaches other projects.`,
    );
}

/** Makes what the sandbox gets from us: private git folders, the copy, and the folders around the working folder. */
async function makeFolders(
  inputs: WorkspaceInputs,
  folder: string,
): Promise<{ live: OpenLive; copy?: OpenCopy; mounts: Mount[] }> {
  const { request, plan, options, real, sandbox, tempParent } = inputs;
  const { program, mode } = plan;
  const userHidden = [...plan.userHidden.files, ...plan.userHidden.folders];
  const mainIsWritable = canWrite(real.reach, request.workdir);
  const live = await openLive(
    { ...real, program, isShared: mode === 'shared', mainIsWritable, userHidden },
    folder,
    sandbox,
  );
  const { outside } = plan;
  const mounts = outside && request.canMount ? showOutside(outside, join(folder, 'outside'), sandbox.maskTexts) : [];

  let copy: OpenCopy | undefined;
  if (mode === 'copy' && program) {
    const { openCopy } = await import('./open-copy.ts');
    const fillOutside = (tree: string): void =>
      outside && copyOutside(outside, tree, sandbox.maskTexts, plan.userHidden.folders);
    const moveInSteps = request.canMount ? undefined : { fillOutside };
    copy = await openCopy(planCopy(inputs, program), copyFolder(options.storage), sandbox, moveInSteps);
    mounts.push(...copy.mounts);
  }
  if (tempParent) {
    const workspaceFolder = copy ? copyFolder(options.storage) : folder;
    mounts.push(mountTempParent(tempParent, workspaceFolder, options.user));
  }
  return { live, copy, mounts };
}

function planCopy(inputs: WorkspaceInputs, program: GitProgram): CopyPlan {
  const { request, plan, options, real, usersLists, tempParent } = inputs;
  const { workdir } = request;
  const mountsInWorkdir = real.mounts.filter(({ source, target }) => source === target && isWithin(source, workdir));
  return {
    program,
    workdir,
    usersLists,
    tempParent,
    standsForLive: plan.standsForLive,
    hidden: plan.hidden,
    main: plan.repositories.main,
    tree: plan.project.writable,
    mounted: mountsInWorkdir.map(({ source }) => source),
    nested: plan.repositories.nested.filter((each) => !real.around.nested.includes(each)),
    locked: [...options.protections.readOnly, ...plan.userHidden.folders],
    userHidden: [...plan.userHidden.files, ...plan.userHidden.folders],
  };
}

function mountTempParent(target: string, workspaceFolder: string, user: SandboxUser): Mount {
  const source = tempParentIn(workspaceFolder);
  mkdirSync(source, { recursive: true });
  chownTree(source, user);
  return { source, target, writable: true, role: 'made' };
}

/** A command still runs when its undo point cannot be saved, as on a full disk. */
async function tryToSaveUndoPoint(inputs: WorkspaceInputs, live: OpenLive, folder: string): Promise<void> {
  const { plan, options, real, usersLists } = inputs;
  const point = undoPointOf(options.storage, folder);
  const subject: UndoPointInputs = {
    ...live,
    ...real,
    program: plan.program,
    store: options.storage.store,
    usersLists,
  };
  try {
    await saveUndoPoint(point, subject);
  } catch (error) {
    removeTree(point);
    options.warn(`This command cannot be undone: ${describeError(error)}. Check for space under --state-dir.`);
  }
}

function coveredOnHost({ plan, options, real, sandbox }: WorkspaceInputs, manifest: LiveManifest): string[] {
  const shown = { roots: real.mounts.map(({ source }) => source), hidden: plan.hidden };
  // A submodule has no mount of its own, and a repository with an identity is allowed to move.
  const fixedRepositories = manifest.repositories.filter(({ parent, identity }) => !parent && !identity);
  const fixedGitDirs = fixedRepositories.map(({ gitDir }) => gitDir);
  const { secret, readOnly } = options.protections;
  const { folders } = plan.userHidden;
  const paths = [...outsideFolders(sandbox.maskTexts, folders), ...folders, ...secret, ...readOnly, ...fixedGitDirs];
  return paths.filter((path) => canWrite(shown, folders.includes(path) ? dirname(path) : path) && statOf(path));
}

const combineChanges = (
  workspace: Changes['workspace'],
  inCopy: Changes | undefined,
  inRealFolders: CloseResult,
): Changes => ({
  workspace,
  files: [...(inCopy?.files ?? []), ...inRealFolders.files],
  commits: [...(inCopy?.commits ?? []), ...inRealFolders.commits],
  notes: [...(inCopy?.notes ?? []), ...inRealFolders.notes],
});
