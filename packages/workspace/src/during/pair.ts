// One real repository and its private git folder, and the step that makes them agree.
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
import { UntrustedFolder, type Allowance } from '../files/untrusted-folder.ts';
import type { Owner } from '../files/write.ts';
import { busy, isBusy, runningGit } from '../git/busy.ts';
import { worktreesOf } from '../git/host-repository.ts';
import type { PrivateRepository } from '../git/private-repository.ts';
import { readPrivateState, STAND_IN_MARK } from '../git/private-state.ts';
import { readSettingsText } from '../git/repository.ts';
import type { GitProgram } from '../git/run-git.ts';
import { readAgreement, saveAgreement, storeIndex, type Agreement } from '../store/agreement.ts';
import { commandsIn, isUnderWay, type LiveSession } from '../store/session.ts';
import { planFollow, type LastView } from './follow.ts';
import { findBadObjects, isInOperation, isNewlyOpen, whyItWaits, withoutDeferred } from './hold-back.ts';
import { readHostView } from './host-view.ts';
import { GitFolderWatch } from './watch.ts';
import { changesNothing, writeFollow } from './write-follow.ts';

const MiB = 1024 * 1024;
/** The most that is read of a private folder at a time. */
const ALLOWANCE: Allowance = { entries: 100_000, textBytes: 64 * MiB, otherBytes: 1024 * MiB };
/** A file's time is coarse, so a change within this of the last could go unseen. */
const SETTLE_MS = 20;
/** Where even looking for a change fails, we rest for this many times as long as that took. */
const REST_WHEN_TOO_LARGE = 200;
const STALE_LOCK_MS = 30_000;

export interface PairOptions {
  program: GitProgram;
  /** The workspace's folder, and the folder of all workspaces. */
  folder: string;
  store: string;
  session: LiveSession;
  context: ReturnContext;
  user: Owner;
  statsDiffer: boolean;
  /** Takes what the summary will say. Nothing is printed now. */
  note: (message: string) => void;
}

interface Stamps {
  host: string;
  agent: string;
}

export class Pair {
  private readonly home: string;
  private readonly watches: { host: GitFolderWatch; agent: GitFolderWatch };
  /** How both sides stood at the last step, whether that worked or failed. */
  private seen: Stamps | undefined;
  /** How the host stood when the private folder last followed it. */
  private followedHost: string | undefined;
  private lockedSince: number | undefined;
  private restsUntil = 0;
  private lastView: LastView | undefined;

  constructor(
    private readonly repository: PrivateRepository,
    private readonly agentsPath: string,
    private readonly options: PairOptions,
  ) {
    this.home = join(options.folder, repository.name);
    this.watches = {
      host: new GitFolderWatch(() => new UntrustedFolder(repository.commonDir)),
      agent: new GitFolderWatch(() => this.agents()),
    };
  }

  /** How many paths it costs to see that nothing has changed. */
  get size(): number {
    return this.watches.host.size + this.watches.agent.size;
  }

  /** Takes a step if either side has changed. After `busy` it wants to be called again soon. */
  async keepUp(): Promise<'idle' | 'tried' | 'busy'> {
    const began = Date.now();
    if (began < this.restsUntil) return 'idle';
    let stamps: Stamps | undefined;
    try {
      stamps = this.look();
      if (stamps.host === this.seen?.host && stamps.agent === this.seen.agent) return 'idle';
      stamps = await this.settled();
      this.seen = await this.step(stamps);
    } catch (error) {
      if (isBusy(error)) return 'busy';
      // It is tried again when something changes, with objects that are read anew.
      this.seen = stamps;
      if (!stamps) this.restsUntil = Date.now() + REST_WHEN_TOO_LARGE * (Date.now() - began);
      removeTree(quarantineIn(this.home));
      if (existsSync(this.repository.gitDir)) this.noteHeldBack(describeError(error));
    }
    return 'tried';
  }

  private async step(stamps: Stamps): Promise<Stamps> {
    const { program, session } = this.options;
    const { repository } = this;
    this.refuseIfExposed();
    this.refuseIfBusy();
    const agents = this.agents();
    const captured = capture(agents);
    if (this.look().agent !== stamps.agent) throw busy('the agent has gone on');
    const agreed = readAgreement(this.home);
    const crossing = withoutDeferred(captured, agreed.state, repository, session);
    if (await isInOperation(program, repository, crossing.state, agreed.state)) return stamps;

    const agreement = await this.returnWork(agents, crossing, agreed);
    const host = (await this.settled()).host;
    if (agreement !== agreed || host !== this.followedHost) await this.follow(captured, agreement, host);
    this.followedHost = host;
    return { host, agent: stamps.agent };
  }

  /** Returns the new agreement, or the old one if the agent changed nothing. */
  private async returnWork(
    agents: UntrustedFolder,
    crossing: Capture,
    agreement: Agreement,
    refused = new Set<string>(),
  ): Promise<Agreement> {
    const { program, folder, session, context, note } = this.options;
    const work = await readWork(program, this.repository, agents, folder, {
      step: { agreement, capture: crossing, refused },
    });
    if (!work) return agreement;
    const reason = await whyItWaits(work, session.controls);
    if (reason) throw new Error(reason);
    for (const [name, id] of crossing.state.refs)
      if (work.after.refs.get(name) !== id)
        note(`The agent's ${shortName(name)} was held back, because an object of it is bad or missing.`);
    try {
      return (await bringBack(work, context)).agreement;
    } catch (error) {
      const bad = isBusy(error) || refused.size > 0 ? new Set<string>() : await findBadObjects(work);
      if (bad.size === 0) throw error;
      note(`The agent's object ${[...bad][0]} was held back: ${describeError(error)}.`);
      return this.returnWork(agents, crossing, agreement, bad);
    }
  }

  private async follow(captured: Capture, agreement: Agreement, hostStamp: string): Promise<void> {
    const { program, folder, session, user, statsDiffer } = this.options;
    const { repository, home } = this;
    // If it fails, the next step has to follow even though the host has not changed.
    this.followedHost = undefined;
    const host = await readHostView(repository, { program, folder, session, statsDiffer });
    if ([...host.checkouts].some(([id, { operation }]) => isNewlyOpen(operation, agreement.state, id))) return;
    const last = this.lastView ?? (await this.viewAtStart());
    const plan = await planFollow({
      program,
      repository,
      home,
      capture: captured,
      agreed: agreement.state,
      host,
      last,
    });
    if (!changesNothing(plan)) {
      this.refuseIfBusy();
      if (this.look().host !== hostStamp) throw busy('the host has gone on');
      writeFollow(plan, this.agents(), captured, user);
      const indexes = new Map([...agreement.indexes].filter(([id]) => plan.next.checkouts.has(id)));
      for (const [id, { index }] of plan.indexes) indexes.set(id, storeIndex(home, index));
      saveAgreement(home, { ...agreement, state: plan.next, indexes });
    }
    this.lastView = { ...host, gitFiles: new Map([...host.checkouts].map(([id, { gitFile }]) => [id, gitFile])) };
  }

  private async viewAtStart(): Promise<LastView> {
    const base = new UntrustedFolder(join(this.home, 'base'));
    const { config, shallow, checkouts } = readPrivateState(base);
    const isStandIn = (path: string): boolean => base.has(`${dirname(path)}/${STAND_IN_MARK}`);
    const standIns = new Map(
      base
        .list('worktrees')
        .filter(isStandIn)
        .map((path) => [fromRaw(path), base.text(path) ?? '']),
    );
    const gitFiles = new Map([...checkouts].map(([id, { gitFile }]) => [id, gitFile]));
    return {
      settings: await readSettingsText(this.options.program, config),
      shallow,
      gitFiles,
      standIns,
      excluded: [],
    };
  }

  private refuseIfBusy(): void {
    const { top, commonDir } = this.repository;
    const isLocked = this.watches.agent.isLocked() || this.watches.host.isLocked();
    this.lockedSince = isLocked ? (this.lockedSince ?? Date.now()) : undefined;
    if (Date.now() - (this.lockedSince ?? Infinity) > STALE_LOCK_MS) this.noteHeldBack('a .lock file of git stayed');
    if (isLocked) throw busy('git holds a lock');
    const worktrees = worktreesOf(commonDir).flatMap((each) =>
      canWrite(this.options.session, each.top) ? each.top : [],
    );
    const command = runningGit([top, ...worktrees], 'either side');
    if (command) throw busy(`${command} is running`);
  }

  /** We would be running git in a folder that an agent is writing. */
  private refuseIfExposed(): void {
    const { store, folder } = this.options;
    const { commonDir } = this.repository;
    const others = commandsIn(store, [commonDir]).filter((other) => other.folder !== folder && isUnderWay(other));
    if (others.some(({ session }) => canWrite(session, commonDir) && !isWithinAny(commonDir, session.closed))) {
      this.noteHeldBack("another command's agent could write the real git folder");
      throw busy('another command has the real git folder');
    }
  }

  private noteHeldBack(reason: string): void {
    this.options.note(
      `For a time the agent's work in ${quoted(this.repository.top)} was not kept in step with yours: ${reason}.`,
    );
  }

  private agents(): UntrustedFolder {
    return new UntrustedFolder(this.agentsPath, { ...ALLOWANCE });
  }

  private look(): Stamps & { newestMs: number } {
    const host = this.watches.host.look();
    const agent = this.watches.agent.look();
    return { host: host.stamp, agent: agent.stamp, newestMs: Math.max(host.newestMs, agent.newestMs) };
  }

  private async settled(): Promise<Stamps> {
    const first = this.look();
    if (Date.now() - first.newestMs >= SETTLE_MS) return first;
    await delay(SETTLE_MS);
    const second = this.look();
    if (second.host !== first.host || second.agent !== first.agent) throw busy('a side is still changing');
    return second;
  }
}
