// Started when a runner has died, to disarm what its agent left before anything else runs git there.
import { setTimeout as delay } from 'node:timers/promises';
import { holding, makeSafeAfterCrash } from './after/finish-live.ts';
import { findGit } from './git/run-git.ts';
import { readSession, type LiveSession } from './store/session.ts';

/** A container outlives its runner by a moment. */
const SECOND_LOOK_MS = 3000;

async function main([folder = '', label = '']: string[]): Promise<void> {
  for (const pause of [0, SECOND_LOOK_MS]) {
    await delay(pause);
    await holding(folder, async () => {
      const session = readSession<LiveSession>(folder);
      if (session) await makeSafeAfterCrash(session, { program: findGit(process.env, session.roots), folder, label });
    });
  }
}

// There is nobody to tell. If the session is still there, `apply` takes the same steps and reports.
main(process.argv.slice(2)).catch(() => process.exit(1));
