// Started when a runner has died, to disarm what its agent left before anything else runs git there.
import { setTimeout as delay } from 'node:timers/promises';
import { lookAtWhatIsLeft, markSecured, noteEnd, secure, storeNotes } from './after/finish-live.ts';
import type { GuardOrder } from './before/open-live.ts';
import { findGit } from './git/run-git.ts';
import { holding } from './store/lock.ts';
import { readLiveSession } from './store/session.ts';

async function main({ folder, storage, lingersMs }: GuardOrder): Promise<void> {
  const session = readLiveSession(folder);
  if (!session) return;
  const work = { program: findGit(process.env, session.roots), folder, session, storage };
  // The sandbox may outlive its runner by a moment, and write again.
  for (const pause of session.isSecured ? [] : [0, lingersMs]) {
    await delay(pause);
    const { notes, failures } = await secure(work, lookAtWhatIsLeft(session));
    storeNotes(folder, notes);
    if (failures.length > 0 && pause > 0) return;
  }
  const left = lookAtWhatIsLeft(session);
  storeNotes(folder, (await noteEnd(work, left)).notes);
  markSecured(folder, left.session);
}

const order = JSON.parse(process.argv[2] ?? '') as GuardOrder;
// There is nobody to tell. If the session is still there, `apply` takes the same steps and reports.
holding(order.folder, () => main(order)).catch(() => process.exit(1));
