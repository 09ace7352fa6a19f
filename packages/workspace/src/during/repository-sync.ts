// Syncs one real repository with its private git folder: first the agent's work returns to the real repository, and
// then the private folder is updated to match the real one.
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { describeError, isWithinAny, quoted } from '@llm-proxy/base';
import { bringBack } from '../after/bring-back.ts';
import { capture, quarantineIn, readWork, type Capture } from '../after/read-work.ts';
import { shortName } from '../after/refs.ts';
import type { ReturnContext } from '../after/return-context.ts';
import { fromRaw } from '../files/raw-path.ts';
import { canWrite } from '../files/reach.ts';
import { removeTree } from '../files/tree.ts';
import { UntrustedFolder, type ReadLimits } from '../files/untrusted-folder.ts';
import type { Owner } from '../files/write.ts';
import { busy, isBusy, runningGit } from '../git/busy.ts';
import { worktreesOf } from '../git/host-repository.ts';
import type { PrivateRepository } from '../git/private-repository.ts';
import { readPrivateState, PLACEHOLDER_MARK } from '../git/private-state.ts';
import { readSettingsText } from '../git/repository.ts';
import type { GitProgram } from '../git/run-git.ts';
import { readAgreement, saveAgreement, storeIndex, type Agreement } from '../store/agreement.ts';
import { commandsIn, isUnderWay, type LiveManifest } from '../store/manifest.ts';
import { gitFilesOf, planUpdate, type LastSynced } from './plan-update.ts';
import { findBadObjects, isInOperation, isNewlyOpen, reasonToHoldBack, withoutDeferred } from './hold-back.ts';
import { readRealState } from './real-state.ts';
import { GitFolderWatch } from './watch.ts';
import { changesNothing, writeUpdate } from './write-update.ts';

const MiB = 1024 * 1024;
/** The most that one reading of a private folder may take in, since the agent decides how large that folder is. */
const READ_LIMITS: ReadLimits = { entries: 100_000, textBytes: 64 * MiB, otherBytes: 1024 * MiB };
/** File times are coarse, so a change that comes this soon after the last one could go unseen. */
const SETTLE_MS = 20;
/** When even polling fails, as in an oversized folder, we pause for this many times as long as the poll took. */
const PAUSE_FACTOR = 200;
const STALE_LOCK_MS = 30_000;

/** `tried` is a sync that worked or failed. After `busy`, the sync should be tried again soon. */
export type SyncOutcome = 'idle' | 'tried' | 'busy';

export interface RepositorySyncOptions {
  program: GitProgram;
  /** The workspace's folder. */
  folder: string;
  /** The folder of all workspaces. */
  store: string;
  manifest: LiveManifest;
  context: ReturnContext;
  user: Owner;
  statsDiffer: boolean;
  /** Records a line for the summary. Nothing is printed while the command runs. */
  note: (message: string) => void;
}

/** For each side, text that differs after any change to its git folder. */
interface Stamps {
  host: string;
  agent: string;
}

export class RepositorySync {
  /** The repository's folder in the workspace's folder. */
  private readonly home: string;
  private readonly watches: { host: GitFolderWatch; agent: GitFolderWatch };
  /** Both sides at the last sync, whether that worked or failed. */
  private lastStamps: Stamps | undefined;
  /** The real repository when the private folder was last updated from it. */
  private hostStampAtUpdate: string | undefined;
  private lockedSinceMs: number | undefined;
  private pausedUntilMs = 0;
  private lastSynced: LastSynced | undefined;

  constructor(
    private readonly repository: PrivateRepository,
    private readonly privatePath: string,
    private readonly options: RepositorySyncOptions,
  ) {
    this.home = join(options.folder, repository.name);
    this.watches = {
      host: new GitFolderWatch(() => new UntrustedFolder(repository.commonDir)),
      agent: new GitFolderWatch(() => this.openPrivateFolder()),
    };
  }

  /** How many paths each poll reads. */
  get pathCount(): number {
    return this.watches.host.pathCount + this.watches.agent.pathCount;
  }

  async syncIfChanged(): Promise<SyncOutcome> {
    const beganMs = Date.now();
    if (beganMs < this.pausedUntilMs) return 'idle';
    let stamps: Stamps | undefined;
    try {
      stamps = this.poll();
      if (stamps.host === this.lastStamps?.host && stamps.agent === this.lastStamps.agent) return 'idle';
      stamps = await this.settledStamps();
      this.lastStamps = await this.sync(stamps);
    } catch (error) {
      if (isBusy(error)) return 'busy';
      // A failed sync is tried again only when something changes. The agent's objects are then copied anew.
      this.lastStamps = stamps;
      if (!stamps) this.pausedUntilMs = Date.now() + PAUSE_FACTOR * (Date.now() - beganMs);
      removeTree(quarantineIn(this.home));
      if (existsSync(this.repository.gitDir)) this.noteHeldBack(describeError(error));
    }
    return 'tried';
  }

  private async sync(stamps: Stamps): Promise<Stamps> {
    const { program, manifest } = this.options;
    const { repository } = this;
    this.throwIfExposed();
    this.throwIfBusy();
    const privateFolder = this.openPrivateFolder();
    const captured = capture(privateFolder);
    if (this.poll().agent !== stamps.agent) throw busy('the agent has gone on');
    const oldAgreement = readAgreement(this.home);
    const returning = withoutDeferred(captured, oldAgreement.state, repository, manifest);
    if (await isInOperation(program, repository, returning.state, oldAgreement.state)) return stamps;

    const agreement = await this.returnWork(privateFolder, returning, oldAgreement);
    const { host: hostStamp } = await this.settledStamps();
    const needsUpdate = agreement !== oldAgreement || hostStamp !== this.hostStampAtUpdate;
    if (needsUpdate) await this.updatePrivateFolder(captured, agreement, hostStamp);
    this.hostStampAtUpdate = hostStamp;
    return { host: hostStamp, agent: stamps.agent };
  }

  /** Returns the new agreement, or the old one if the agent changed nothing. */
  private async returnWork(
    privateFolder: UntrustedFolder,
    returning: Capture,
    agreement: Agreement,
    refused = new Set<string>(),
  ): Promise<Agreement> {
    const { program, folder, manifest, context, note } = this.options;
    const sync = { agreement, capture: returning, refused };
    const work = await readWork(program, this.repository, privateFolder, folder, { sync });
    if (!work) return agreement;
    const reason = await reasonToHoldBack(work, manifest.controls);
    if (reason) throw new Error(reason);
    for (const [name, id] of returning.state.refs)
      if (work.after.refs.get(name) !== id)
        note(`The agent's ${shortName(name)} was held back, because an object of it is bad or missing.`);
    try {
      const returned = await bringBack(work, context);
      return returned.agreement;
    } catch (error) {
      // One bad object must not hold back all the rest, so try once more without the bad ones.
      const isSecondTry = refused.size > 0;
      if (isBusy(error) || isSecondTry) throw error;
      const bad = await findBadObjects(work);
      if (bad.size === 0) throw error;
      note(`The agent's object ${[...bad][0]} was held back: ${describeError(error)}.`);
      return this.returnWork(privateFolder, returning, agreement, bad);
    }
  }

  private async updatePrivateFolder(captured: Capture, agreement: Agreement, hostStamp: string): Promise<void> {
    const { program, folder, manifest, user, statsDiffer } = this.options;
    const { repository, home } = this;
    const agreed = agreement.state;
    // If this update fails, the next sync must repeat it even though the host has not changed.
    this.hostStampAtUpdate = undefined;
    const host = await readRealState(repository, { program, folder, manifest, statsDiffer });
    if ([...host.checkouts].some(([id, { operation }]) => isNewlyOpen(operation, agreed, id))) return;
    const last = this.lastSynced ?? (await this.readStateAtStart());
    const update = await planUpdate({ program, repository, home, capture: captured, agreed, host, last });
    if (!changesNothing(update)) {
      this.throwIfBusy();
      if (this.poll().host !== hostStamp) throw busy('the host has gone on');
      writeUpdate(update, this.openPrivateFolder(), captured, user);
      const indexes = new Map([...agreement.indexes].filter(([id]) => update.next.checkouts.has(id)));
      for (const [id, { index }] of update.indexes) indexes.set(id, storeIndex(home, index));
      saveAgreement(home, { ...agreement, state: update.next, indexes });
    }
    this.lastSynced = { ...host, gitFiles: gitFilesOf(host.checkouts) };
  }

  /** The `base` folder holds the private git folder as it was made. */
  private async readStateAtStart(): Promise<LastSynced> {
    const base = new UntrustedFolder(join(this.home, 'base'));
    const { config, shallow, checkouts } = readPrivateState(base);
    const isInPlaceholder = (path: string): boolean => base.has(`${dirname(path)}/${PLACEHOLDER_MARK}`);
    const placeholderPaths = base.list('worktrees').filter(isInPlaceholder);
    const placeholders = new Map(placeholderPaths.map((path) => [fromRaw(path), base.text(path) ?? '']));
    const settings = await readSettingsText(this.options.program, config);
    return { settings, shallow, gitFiles: gitFilesOf(checkouts), placeholders, excluded: [] };
  }

  private throwIfBusy(): void {
    this.throwIfLocked();
    const { top, commonDir } = this.repository;
    const worktreeTops = worktreesOf(commonDir).map((worktree) => worktree.top);
    const writableTops = worktreeTops.filter((path) => canWrite(this.options.manifest, path));
    const command = runningGit([top, ...writableTops], 'either side');
    if (command) throw busy(`${command} is running`);
  }

  private throwIfLocked(): void {
    if (!this.watches.agent.isLocked() && !this.watches.host.isLocked()) {
      this.lockedSinceMs = undefined;
      return;
    }
    this.lockedSinceMs ??= Date.now();
    if (Date.now() - this.lockedSinceMs > STALE_LOCK_MS) this.noteHeldBack('a .lock file of git stayed');
    throw busy('git holds a lock');
  }

  /** Git must not run in the real git folder while another command's agent can write settings or hooks there. */
  private throwIfExposed(): void {
    const { store, folder } = this.options;
    const { commonDir } = this.repository;
    const others = commandsIn(store, [commonDir]).filter((other) => other.folder !== folder && isUnderWay(other));
    if (others.some(({ manifest }) => canWrite(manifest, commonDir) && !isWithinAny(commonDir, manifest.closed))) {
      this.noteHeldBack("another command's agent could write the real git folder");
      throw busy('another command has the real git folder');
    }
  }

  private noteHeldBack(reason: string): void {
    this.options.note(
      `For a time the agent's work in ${quoted(this.repository.top)} was not synced with yours: ${reason}.`,
    );
  }

  /** Each call starts with the full read limits. */
  private openPrivateFolder(): UntrustedFolder {
    return new UntrustedFolder(this.privatePath, { ...READ_LIMITS });
  }

  private poll(): Stamps & { newestMs: number } {
    const host = this.watches.host.poll();
    const agent = this.watches.agent.poll();
    return { host: host.stamp, agent: agent.stamp, newestMs: Math.max(host.newestMs, agent.newestMs) };
  }

  /** Stamps that are old enough for any later change to alter them. */
  private async settledStamps(): Promise<Stamps> {
    const first = this.poll();
    if (Date.now() - first.newestMs >= SETTLE_MS) return first;
    await delay(SETTLE_MS);
    const second = this.poll();
    if (second.host !== first.host || second.agent !== first.agent) throw busy('a side is still changing');
    return second;
  }
}
