// Carries out a plan in a private git folder, under git's own locks, if the agent has changed nothing there since.
import { isDeepStrictEqual } from 'node:util';
import { capture, type Capture } from '../after/read-work.ts';
import type { UntrustedFolder } from '../files/untrusted-folder.ts';
import type { Owner } from '../files/write.ts';
import { busy } from '../git/busy.ts';
import { packedRefs } from '../git/private-state.ts';
import { linesOf } from '../git/run-git.ts';
import { prefixOf, type FollowPlan } from './follow.ts';
import { PrivateWriter } from './private-writer.ts';

const HAS_A_LOCK = /^(worktrees\/[^/]+\/)?HEAD$|^(config|shallow)$/;

export const changesNothing = ({ refs, files, indexes, retired }: FollowPlan): boolean =>
  refs.size + files.size + indexes.size + retired.length === 0;

/** It awaits nothing, so the locks are held only while the folder is read again and written. */
export function writeFollow(plan: FollowPlan, agents: UntrustedFolder, captured: Capture, user: Owner): void {
  const writer = new PrivateWriter(agents.path, user);
  try {
    const locked = [...plan.refs.keys(), ...[...plan.files.keys()].filter((name) => HAS_A_LOCK.test(name))];
    if (plan.refs.size > 0) locked.push('packed-refs');
    const isRetired = (name: string): boolean => plan.retired.some((folder) => name.startsWith(`${folder}/`));
    for (const name of [...locked, ...[...plan.indexes.keys()].map((id) => `${prefixOf(id)}index`)])
      if (!isRetired(name)) writer.lock(name);
    if (!isDeepStrictEqual(capture(agents), captured)) throw busy('the agent has gone on');

    for (const folder of plan.retired) writer.retire(folder);
    for (const [id, { index, indexModifiedMs }] of plan.indexes) {
      // The files that a split index shares come before it.
      for (const [name, bytes] of [...index].sort().reverse())
        writer.write(prefixOf(id) + name, bytes, indexModifiedMs);
      if (!index.has('index')) writer.remove(`${prefixOf(id)}index`);
    }
    writeRefs(plan.refs, agents, writer);
    // Removals first, since a reflog `a` may give way to `a/b`.
    for (const [name, text] of plan.files) if (text === undefined) writer.remove(name);
    for (const [name, text] of plan.files) if (text !== undefined) writer.write(name, text);
  } finally {
    writer.unlock();
  }
}

/** They go into packed-refs in one rename. A ref's own file would win over that, so it is then removed. */
function writeRefs(refs: FollowPlan['refs'], agents: UntrustedFolder, writer: PrivateWriter): void {
  if (refs.size === 0) return;
  const packed = new Map<string, string | undefined>([...packedRefs(agents), ...refs]);
  writer.write('packed-refs', linesOf([...packed].flatMap(([name, id]) => (id === undefined ? [] : `${id} ${name}`))));
  for (const name of refs.keys()) writer.remove(name);
}
