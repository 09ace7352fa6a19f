// Prepares the real folders that a command can write: gives their repositories private git folders, covers their
// control files, and records how they stood, so that what the agent leaves can be told from what is the user's.
import { mkdirSync, mkdtempSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isWithin, isWithinAny } from '@llm-proxy/base';
import { toRaw, type RawPath } from '../files/raw-path.ts';
import { canWrite, type WritableArea } from '../files/reach.ts';
import { identityOf, type Tree } from '../files/tree.ts';
import { chownTree, type Owner } from '../files/write.ts';
import { borrowedFolders, mountsOf, type PrivateRepository } from '../git/private-repository.ts';
import type { GitProgram } from '../git/run-git.ts';
import { gitFoldersOf, lookalikesIn, plantedBy, type Baseline } from '../guard/baseline.ts';
import { coveredPaths, snapshotControls, wasReplaced } from '../guard/control-files.ts';
import { recordParts } from '../guard/disarm.ts';
import { findGitPlaces, type GitPlaces } from '../guard/git-places.ts';
import { unshareObjects } from '../guard/hard-links.ts';
import type { Mount } from '../request.ts';
import { saveManifest, type LiveManifest, type Storage } from '../store/manifest.ts';
import { needPrivateFolders, withTheirCheckouts } from './choose-private.ts';
import { coverControls, saveControls } from './cover-controls.ts';
import { sharedControlPaths, type HostRepositories } from './look-around.ts';
import { makePrivateRepository } from './make-private.ts';
import { identifyProcess } from './watchdog.ts';

export interface LivePlan {
  program: GitProgram | undefined;
  reach: WritableArea;
  tree: Tree;
  /** Without the repositories of a copy. */
  around: HostRepositories;
  /** The sandbox gets the real git folders. */
  isShared: boolean;
  /** Whether the working folder is writable. If so, its repository is too, even if the top lies above that folder. */
  mainIsWritable: boolean;
  /** The files and folders of `--hide`. */
  userHidden: string[];
}

/** What we must know of a sandbox to make files for it. */
export interface SandboxTraits {
  /** The text of masked files, by their real paths. */
  maskTexts: Map<string, string>;
  emptyFile: string;
  /** Who the sandbox runs as. */
  owner: Owner;
  /** Whether files have other inodes or owners in the sandbox than git's index records. */
  statsDiffer: boolean;
  warn: (message: string) => void;
}

export interface OpenLive {
  manifest: LiveManifest;
  places: GitPlaces;
  /** What the sandbox gets in place of the host's files at their targets, or beside them. */
  mounts: Mount[];
  readOnly: string[];
  /** Real git folders that no private one covers. */
  secret: string[];
  /** What another command's agent may have left, which is not the user's. */
  planted: RawPath[];
}

export function makeLiveFolder({ store, name }: Storage): string {
  mkdirSync(store, { recursive: true, mode: 0o700 });
  const folder = mkdtempSync(join(store, `${name}.live-`));
  // Until the real manifest replaces it, this empty one only records which runner owns the folder.
  const emptyLists = {
    roots: [],
    hidden: [],
    guarded: [],
    controls: [],
    closed: [],
    parts: [],
    lookalikes: [],
    masked: [],
  };
  const runner = identifyProcess(process.pid);
  saveManifest(folder, {
    ...emptyLists,
    v: 2,
    kind: 'live',
    runner,
    home: '/',
    startedMs: 0,
    repositories: [],
    borrowed: {},
    isSecured: true,
  });
  return folder;
}

export async function openLive(plan: LivePlan, folder: string, sandbox: SandboxTraits): Promise<OpenLive> {
  const { program, reach, tree, around, isShared } = plan;
  const { home, others } = around;
  const { repositories, written, mounts } = await givePrivateFolders(plan, folder, sandbox);
  const closed = gitFoldersOf(repositories);
  const places = findGitPlaces(tree, closed);
  // If another command is running, it has unshared the objects already, and its undo point holds hard links to them.
  if (others.length === 0) unshareObjects(places, isShared ? gitFoldersOf(around.guarded) : []);

  const isSecret = (path: string): boolean =>
    sandbox.maskTexts.has(path) || reach.hidden.some((hidden) => hidden !== home && isWithin(path, hidden));
  const sharedPaths = isShared ? sharedControlPaths(around.guarded, reach) : [];
  const controlPaths = { ...around.controlPaths, others: [...around.controlPaths.others, ...sharedPaths] };
  const found = snapshotControls(controlPaths, (path) => canWrite(reach, path) && !isWithinAny(path, closed));
  const controls = saveControls(found, others, folder, isSecret);
  const { copies, readOnly } = coverControls(controls, {
    folder,
    owner: sandbox.owner,
    isExposed: (path) => canWrite(reach, path) && !mounts.some(({ target }) => isWithin(path, target)),
    canCopy: (path) => !isShared && !isSecret(path),
  });

  const { baseline, planted } = await recordBaseline({ program, reach, around, places, controls, closed }, folder);
  const manifest: LiveManifest = {
    ...baseline,
    v: 2,
    kind: 'live',
    runner: identifyProcess(process.pid),
    masked: [...sandbox.maskTexts.keys()],
    repositories: written,
    borrowed: borrowedFolders(repositories),
  };
  return {
    manifest,
    places,
    mounts: [...mounts, ...copies],
    readOnly,
    secret: closed.filter((path) => !mounts.some(({ target }) => isWithin(path, target))),
    planted,
  };
}

interface BaselineInputs extends Pick<LivePlan, 'program' | 'reach' | 'around'>, Pick<Baseline, 'controls' | 'closed'> {
  places: GitPlaces;
}

/**
 * Notes what git obeys in these folders now, with copies in `folder`. What another command's agent left is not noted.
 */
export async function recordBaseline(
  inputs: BaselineInputs,
  folder: string,
): Promise<{ baseline: Baseline; planted: RawPath[] }> {
  const { program, reach, around, places, controls, closed } = inputs;
  const baseline: Baseline = {
    ...reach,
    home: around.home,
    guarded: around.guarded.map(({ top, gitDir, commonDir }) => ({ top, gitDir, commonDir })),
    controls,
    closed,
    parts: [],
    lookalikes: lookalikesIn(places),
    startedMs: 0,
  };
  const isPlanted = plantedBy(around.others.map(({ manifest }) => manifest));
  const { known, planted } = await recordParts(places, { program, baseline, folder }, isPlanted);
  return {
    baseline: { ...baseline, parts: known },
    planted: [...planted.map(({ path }) => path), ...coveredPaths(controls.filter(wasReplaced)).map(toRaw)],
  };
}

interface PrivateFolders {
  repositories: PrivateRepository[];
  /** Those of `repositories` that the agent can write. */
  written: PrivateRepository[];
  mounts: Mount[];
}

async function givePrivateFolders(
  { program, reach, around, isShared, mainIsWritable, userHidden }: LivePlan,
  folder: string,
  sandbox: SandboxTraits,
): Promise<PrivateFolders> {
  const given: PrivateFolders = { repositories: [], written: [], mounts: [] };
  if (!program || isShared) return given;
  const isSeen = (path: string): boolean => canWrite(reach, path);
  const guarded = around.guarded.filter((each) => each === around.main || isSeen(each.top));
  const chosen = needPrivateFolders(guarded, around.nested, isSeen, userHidden);
  for (const whole of await withTheirCheckouts(program, chosen, isSeen)) {
    const made = await makePrivateRepository(whole, { ...sandbox, program, folder });
    const [outermost] = made;
    const isNested = !guarded.some(({ top }) => top === whole.top);
    if (isNested) outermost.identity = identityOf(toRaw(whole.gitDir));
    const isWritable = whole.top !== around.main?.top || mainIsWritable;
    chownTree(join(folder, outermost.name, 'git'), sandbox.owner);
    given.repositories.push(...made);
    given.mounts.push(...made.flatMap((each) => mountsOf(each, folder, isWritable, sandbox.emptyFile)));
    if (isWritable) given.written.push(...made);
  }
  return given;
}

/** The file system's own time, which is coarser than ours. */
export function fileTimeNow(folder: string): number {
  writeFileSync(join(folder, 'started'), '');
  return statSync(join(folder, 'started')).ctimeMs;
}
