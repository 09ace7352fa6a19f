// The watchdog. It is started when a runner has died, to disarm what its agent left before anything else runs git
// there.
import { setTimeout as delay } from 'node:timers/promises';
import { scanFoldersAfterCommand, secureFolders, secureAfterCrash, storeNotes } from './after/finish-live.ts';
import type { WatchdogArguments } from './before/watchdog.ts';
import { findGit } from './git/run-git.ts';
import { withLock } from './store/lock.ts';
import { readLiveManifest } from './store/manifest.ts';

async function main({ folder, storage, lingersMs }: WatchdogArguments): Promise<void> {
  const manifest = readLiveManifest(folder);
  if (!manifest || manifest.isSecured) return;
  const work = { program: findGit(process.env, manifest.roots), folder, manifest, storage };
  const { notes } = await secureFolders(work, scanFoldersAfterCommand(manifest));
  storeNotes(folder, notes);
  // The sandbox may outlive its runner by a moment, and write again.
  await delay(lingersMs);
  await secureAfterCrash(work);
}

const watchdogArguments = JSON.parse(process.argv[2] ?? '') as WatchdogArguments;
// The watchdog has no terminal for an error. If the workspace is still there, `apply` takes the same steps and reports.
withLock(watchdogArguments.folder, () => main(watchdogArguments)).catch(() => process.exit(1));
