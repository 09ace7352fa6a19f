// Writes an update into a private git folder, under git's own locks, unless the agent has changed the folder meanwhile.
import { isDeepStrictEqual } from 'node:util';
import { capture, type Capture } from '../after/read-work.ts';
import type { RawPath } from '../files/raw-path.ts';
import type { UntrustedFolder } from '../files/untrusted-folder.ts';
import type { Owner } from '../files/write.ts';
import { busy } from '../git/busy.ts';
import { packedRefs } from '../git/private-state.ts';
import { linesOf } from '../git/run-git.ts';
import { checkoutPrefix, type PrivateUpdate } from './plan-update.ts';
import { PrivateWriter } from './private-writer.ts';

/** The files, other than refs and indexes, that git locks before it writes them. */
const LOCKED_BY_GIT = /^(worktrees\/[^/]+\/)?HEAD$|^(config|shallow)$/;

export const changesNothing = ({ refs, files, indexes, retired }: PrivateUpdate): boolean =>
  refs.size + files.size + indexes.size + retired.length === 0;

/** Synchronous, so that the locks are held only while the folder is read again and written. */
export function writeUpdate(update: PrivateUpdate, folder: UntrustedFolder, captured: Capture, user: Owner): void {
  const writer = new PrivateWriter(folder.path, user);
  try {
    for (const name of filesToLock(update)) writer.lock(name);
    if (!isDeepStrictEqual(capture(folder), captured)) throw busy('the agent has gone on');

    for (const name of update.retired) writer.retire(name);
    writeIndexes(update.indexes, writer);
    writeRefs(update.refs, folder, writer);
    // Removals first, since a reflog `a` may give way to `a/b`.
    for (const [name, text] of update.files) if (text === undefined) writer.remove(name);
    for (const [name, text] of update.files) if (text !== undefined) writer.write(name, text);
  } finally {
    writer.unlock();
  }
}

function filesToLock({ refs, files, indexes, retired }: PrivateUpdate): RawPath[] {
  const names = [
    ...refs.keys(),
    ...[...files.keys()].filter((name) => LOCKED_BY_GIT.test(name)),
    ...(refs.size > 0 ? ['packed-refs'] : []),
    ...[...indexes.keys()].map((id) => `${checkoutPrefix(id)}index`),
  ];
  const isRetired = (name: RawPath): boolean => retired.some((folder) => name.startsWith(`${folder}/`));
  return names.filter((name) => !isRetired(name));
}

function writeIndexes(indexes: PrivateUpdate['indexes'], writer: PrivateWriter): void {
  for (const [id, { index, indexModifiedMs }] of indexes) {
    const prefix = checkoutPrefix(id);
    // A split index refers to `sharedindex.*` files, so those are written before `index`.
    const sharedFirst = [...index].sort().reverse();
    for (const [name, bytes] of sharedFirst) writer.write(prefix + name, bytes, indexModifiedMs);
    if (!index.has('index')) writer.remove(`${prefix}index`);
  }
}

/** All refs go into packed-refs in one rename. A loose ref would win over that file, so each is then removed. */
function writeRefs(refs: PrivateUpdate['refs'], folder: UntrustedFolder, writer: PrivateWriter): void {
  if (refs.size === 0) return;
  const packed = new Map<string, string | undefined>([...packedRefs(folder), ...refs]);
  const lines = [...packed].flatMap(([name, id]) => (id === undefined ? [] : `${id} ${name}`));
  writer.write('packed-refs', linesOf(lines));
  for (const name of refs.keys()) writer.remove(name);
}
