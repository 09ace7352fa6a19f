// Carries out a plan in the real repository. Objects go first, so at every moment the repository is whole.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { describeError } from '@llm-proxy/base';
import { toRaw } from '../files/raw-path.ts';
import { UntrustedFolder } from '../files/untrusted-folder.ts';
import { ownerOf, replaceText } from '../files/write.ts';
import { OPERATION_FILES, OPERATION_FOLDERS, type Operation } from '../git/operation.ts';
import { objectFolders, valueOf, type Repository } from '../git/repository.ts';
import { linesOf } from '../git/run-git.ts';
import { sterileGit } from '../git/sterile.ts';
import { writeEntries } from '../git/index-entries.ts';
import { sendLfsObjects, sendObjects, typesOf } from '../git/objects.ts';
import { describeClash, planReturn, type ReturnPlan } from './plan-return.ts';
import { knownTo, type Commit, type Work } from './read-work.ts';
import { shortName, type RefUpdate } from './refs.ts';
import { writeSettings } from './tracking.ts';
import { newLogEntries, prepareLogs, setHead, updateRefs, updateStash } from './write-refs.ts';

const TRIES = 4;
const PAUSE_MS = 300;

export interface Returned {
  commits: Commit[];
  notes: string[];
}

/** Brings back what is on the list. Where the host has moved too, both are kept. `label` names the run. */
export async function bringBack(work: Work, label: string, isNew = false): Promise<Returned> {
  for (let tries = 1; ; tries++) {
    try {
      const plan = await planReturn(work, isNew);
      await sendWork(work, plan);
      return { commits: work.commits, notes: await carryOut(work, plan, label) };
    } catch (error) {
      // Git on the host, or another run's return, may have held a lock or moved a ref just then.
      if (tries === TRIES || !/lock/.test(describeError(error))) throw error;
      await delay(PAUSE_MS);
    }
  }
}

/** Adds objects and nothing else, which no user of the repository can tell. */
export async function sendWork(work: Work, plan: ReturnPlan): Promise<void> {
  const { repository, staged, before, after } = work;
  const existing = sterileGit(
    work.program,
    join(work.stagedFolder, 'existing'),
    repository.objectFormat,
    objectFolders(repository),
  );
  const present = await typesOf(existing, after.shallow);
  // A new boundary is believed only for a commit that is new too, so none can cut the user's history short.
  const boundaries = after.shallow.filter((id) => !present.has(id));
  const shallow = new UntrustedFolder(repository.commonDir).text('shallow') ?? '';
  if (boundaries.length > 0)
    replaceText(
      join(repository.commonDir, 'shallow'),
      linesOf(new Set([...shallow.split('\n').filter(Boolean), ...boundaries])),
      ownerOf(repository.commonDir),
    );

  const isPartial = plan.hostSettings.some(({ key }) => /^(remote\..+\.promisor|extensions\.partialclone)$/.test(key));
  const wanted = [...new Set([...work.types.keys(), ...plan.clashes.flatMap(({ id }) => id ?? [])])];
  await sendObjects({ staged, existing, real: plan.real, isPartial }, wanted, knownTo(before));
  await sendLfsObjects(work.agents, repository);
}

/** Returns the notes. */
export async function carryOut(work: Work, plan: ReturnPlan, label: string): Promise<string[]> {
  const { repository, before, after } = work;
  const noId = '0'.repeat(repository.objectFormat === 'sha1' ? 40 : 64);
  const { real, host, hostSettings, checkoutFollows } = plan;
  const message = `llm-proxy-manager: run ${label}`;
  const aside = setAside(plan, label);

  const logged = ['HEAD', ...plan.updates.flatMap(({ name, to }) => (to ? name : []))];
  const hasLogFiles = (valueOf(hostSettings, 'extensions.refstorage') ?? 'files') === 'files';
  const addToLogs = prepareLogs(
    repository,
    new Map(hasLogFiles ? logged.map((name) => [name, newLogEntries(name, before, after)]) : []),
  );
  await updateRefs(real, [...plan.updates, ...aside.updates], message);
  if (checkoutFollows && after.head !== host.head) await setHead(real, after.head, message);
  addToLogs();

  const isSparse = valueOf(hostSettings, 'core.sparsecheckout') === 'true';
  if (
    isSparse &&
    checkoutFollows &&
    after.sparsePatterns !== undefined &&
    after.sparsePatterns !== before.sparsePatterns
  )
    replaceText(join(repository.gitDir, 'info/sparse-checkout'), after.sparsePatterns, ownerOf(repository.gitDir));
  await writeEntries(real, repository.top, plan.entries, noId, isSparse);
  if (plan.operation) writeOperation(repository, plan.operation);
  await updateStash(real, plan.stash);
  await writeSettings(real, plan.settings);
  return [...aside.notes, ...plan.notes];
}

/** A branch for each commit that could not take its place. Its name holds the commit's id, so it never replaces another. */
function setAside({ clashes, host }: ReturnPlan, label: string): { updates: RefUpdate[]; notes: string[] } {
  const updates = new Map<string, RefUpdate>();
  const notes = clashes.map((clash) => {
    if (!clash.id) return describeClash(clash);
    const words = [label, shortName(clash.name)].map((word) => word.replace(/[^\w-]+/g, '-').slice(0, 100));
    // A tag is kept as a tag, since it need not name a commit.
    const kind = /^refs\/(?!heads|remotes|notes)/.test(clash.name) ? 'tags' : 'heads';
    const name = toRaw(`refs/${kind}/llm-proxy-${words[0]}/${words[1]}-${clash.id.slice(0, 7)}`);
    if (!host.refs.has(name)) updates.set(name, { name, from: undefined, to: clash.id });
    return `${describeClash(clash)} It is kept as ${shortName(name)}.`;
  });
  return { updates: [...updates.values()], notes };
}

function writeOperation({ gitDir }: Repository, operation: Operation): void {
  for (const name of [...OPERATION_FILES, ...OPERATION_FOLDERS])
    rmSync(join(gitDir, name), { recursive: true, force: true });
  for (const [name, text] of operation) replaceText(join(gitDir, name), text, ownerOf(gitDir));
}
