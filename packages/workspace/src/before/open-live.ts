// Prepares the real folders that a command can write.
import { mkdirSync, mkdtempSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { birthOf, installedFile, isWithin, isWithinAny, spawnExactly, type ProcessIdentity } from '@llm-proxy/base';
import { toRaw, type RawPath } from '../files/raw-path.ts';
import { canWrite, type Reach } from '../files/reach.ts';
import { identityOf, type Tree } from '../files/tree.ts';
import { handOver, type Owner } from '../files/write.ts';
import { borrowedFolders, mountsOf, type PrivateRepository } from '../git/private-repository.ts';
import type { GitProgram } from '../git/run-git.ts';
import { gitFoldersOf, lookalikesIn, plantedBy, type Baseline } from '../guard/baseline.ts';
import { coveredPaths, snapshotControls, wasReplaced } from '../guard/control-files.ts';
import { recordParts } from '../guard/disarm.ts';
import { findGitPlaces, type GitPlaces } from '../guard/git-places.ts';
import { unshareObjects } from '../guard/hard-links.ts';
import type { Mount } from '../request.ts';
import { saveSession, type LiveSession, type Storage } from '../store/session.ts';
import { needPrivateFolders, withTheirCheckouts } from './choose-private.ts';
import { coverControls, saveControls } from './cover-controls.ts';
import { sharedControlPaths, type HostRepositories } from './look-around.ts';
import { makePrivateRepository } from './make-private.ts';

export interface LivePlan {
  program: GitProgram | undefined;
  reach: Reach;
  tree: Tree;
  /** Without the repositories of a copy. */
  around: HostRepositories;
  /** The sandbox gets the real git folders. */
  isShared: boolean;
  /** The working folder's repository is written through that folder, though its top may lie above. */
  mainIsWritable: boolean;
}

/** How the sandbox is shown what we make for it. */
export interface SandboxFacts {
  /** The text of masked files, by their real paths. */
  standIns: Map<string, string>;
  emptyFile: string;
  owner: Owner;
  statsDiffer: boolean;
  warn: (message: string) => void;
}

export interface OpenLive {
  session: LiveSession;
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
  // Until it is replaced, this says only whose folder it is.
  const nothing = {
    roots: [],
    hidden: [],
    guarded: [],
    controls: [],
    closed: [],
    parts: [],
    lookalikes: [],
    masked: [],
  };
  const runner = identify(process.pid);
  saveSession(folder, {
    ...nothing,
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

export async function openLive(plan: LivePlan, folder: string, sandbox: SandboxFacts): Promise<OpenLive> {
  const { program, reach, tree, around, isShared } = plan;
  const { home, others } = around;
  const { repositories, written, mounts } = await givePrivateFolders(plan, folder, sandbox);
  const closed = gitFoldersOf(repositories);
  const places = findGitPlaces(tree, closed);
  // Another command has done this already, and its undo point has links of its own to these files.
  if (others.length === 0) unshareObjects(places, isShared ? gitFoldersOf(around.guarded) : []);

  const isSecret = (path: string): boolean =>
    sandbox.standIns.has(path) || reach.hidden.some((hidden) => hidden !== home && isWithin(path, hidden));
  const more = isShared ? sharedControlPaths(around.guarded, reach) : [];
  const found = snapshotControls(
    { ...around.controlPaths, others: [...around.controlPaths.others, ...more] },
    (path) => canWrite(reach, path) && !isWithinAny(path, closed),
  );
  const controls = saveControls(found, others, folder, isSecret);
  const { copies, readOnly } = coverControls(controls, {
    folder,
    owner: sandbox.owner,
    isExposed: (path) => canWrite(reach, path) && !mounts.some(({ target }) => isWithin(path, target)),
    canCopy: (path) => !isShared && !isSecret(path),
  });

  const { baseline, planted } = await recordBaseline({ program, reach, around, places, controls, closed }, folder);
  const session: LiveSession = {
    ...baseline,
    v: 2,
    kind: 'live',
    runner: identify(process.pid),
    masked: [...sandbox.standIns.keys()],
    repositories: written,
    borrowed: borrowedFolders(repositories),
  };
  return {
    session,
    places,
    mounts: [...mounts, ...copies],
    readOnly,
    secret: closed.filter((path) => !mounts.some(({ target }) => isWithin(path, target))),
    planted,
  };
}

interface Start extends Pick<LivePlan, 'program' | 'reach' | 'around'>, Pick<Baseline, 'controls' | 'closed'> {
  places: GitPlaces;
}

/** Notes what git obeys in these folders now, with copies in `folder`. What another command's agent left is not noted. */
export async function recordBaseline(
  start: Start,
  folder: string,
): Promise<{ baseline: Baseline; planted: RawPath[] }> {
  const { program, reach, around, places, controls, closed } = start;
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
  const isPlanted = plantedBy(around.others.map(({ session }) => session));
  const { known, planted } = await recordParts(places, { program, baseline, folder }, isPlanted);
  return {
    baseline: { ...baseline, parts: known },
    planted: [...planted.map(({ path }) => path), ...coveredPaths(controls.filter(wasReplaced)).map(toRaw)],
  };
}

async function givePrivateFolders(
  { program, reach, around, isShared, mainIsWritable }: LivePlan,
  folder: string,
  sandbox: SandboxFacts,
): Promise<{ repositories: PrivateRepository[]; written: PrivateRepository[]; mounts: Mount[] }> {
  const given = { repositories: [] as PrivateRepository[], written: [] as PrivateRepository[], mounts: [] as Mount[] };
  if (!program || isShared) return given;
  const isSeen = (path: string): boolean => canWrite(reach, path);
  const guarded = around.guarded.filter((each) => each === around.main || isSeen(each.top));
  for (const whole of await withTheirCheckouts(program, needPrivateFolders(guarded, around.nested, isSeen), isSeen)) {
    const made = await makePrivateRepository(whole, { ...sandbox, program, folder });
    if (!guarded.some(({ top }) => top === whole.top)) made[0].identity = identityOf(toRaw(whole.gitDir));
    const isWritable = whole.top !== around.main?.top || mainIsWritable;
    handOver(join(folder, made[0].name, 'git'), sandbox.owner);
    given.repositories.push(...made);
    given.mounts.push(...made.flatMap((each) => mountsOf(each, folder, isWritable, sandbox.emptyFile)));
    if (isWritable) given.written.push(...made);
  }
  return given;
}

const identify = (pid: number): ProcessIdentity => ({ pid, birth: birthOf(pid) ?? '' });

/** The file system's own time, which is coarser than ours. */
export function fileTimeNow(folder: string): number {
  writeFileSync(join(folder, 'started'), '');
  return statSync(join(folder, 'started')).ctimeMs;
}

export interface WatchdogOrder {
  folder: string;
  storage: Storage;
  /** How long the sandbox may outlive its runner. */
  lingersMs: number;
}

/** Starts a process that outlives us, and makes the host safe if we die. `dismiss` lets it go. */
export function startWatchdog(
  order: WatchdogOrder,
  program: GitProgram | undefined,
): { process: ProcessIdentity; dismiss: () => void } {
  const command = [process.execPath, installedFile('dist/guard.cjs'), JSON.stringify(order)];
  const options = { env: program?.env ?? {}, cwd: '/', detached: true };
  const child = spawnExactly(
    '/bin/sh',
    ['-c', 'read -r _ || exec "$@"', 'llm-proxy-guard', ...command],
    ['pipe', 'ignore', 'ignore'],
    options,
  );
  child.on('error', () => {}).unref();
  return { process: identify(child.pid ?? 0), dismiss: () => child.stdin?.end('\n') };
}
