// Moves to the host a git folder that the agent made in its private git folder or in a copy:
// a submodule's, or a clone's.
import { existsSync, renameSync } from 'node:fs';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { isWithin, quoted, uniqueSuffix } from '@llm-proxy/base';
import { withoutFollowingLinks } from '../files/links.ts';
import { foldersAbove, fromRaw, onDisk, toRaw, type RawPath } from '../files/raw-path.ts';
import { canWrite } from '../files/reach.ts';
import { lstatOf, removeRaw, walkRaw } from '../files/tree.ts';
import type { UntrustedFolder } from '../files/untrusted-folder.ts';
import { copyTree, makeFolders, ownerOf, type Access } from '../files/write.ts';
import { submoduleFolders } from '../git/host-repository.ts';
import type { PrivateRepository } from '../git/private-repository.ts';
import { checkoutFolder, OWN_CHECKOUT } from '../git/private-state.ts';
import { readSettingsText, valueOf } from '../git/repository.ts';
import { Git } from '../git/run-git.ts';
import { disarm } from '../guard/disarm.ts';
import { findGitPlaces } from '../guard/git-places.ts';
import { describeSetAside } from '../guard/move-aside.ts';
import { readData } from '../guard/part.ts';
import { destinationOf } from '../guard/pointers.ts';
import { copyBorrowedObjects } from './borrowed.ts';
import type { ReturnContext } from './return-context.ts';
import type { ReturnPlan } from './plan-return.ts';
import { redirectGitFile } from './write-checkout.ts';

/**
 * Copies a git folder to a draft name, disarms it, and only then renames it,
 * so git never finds it armed. Returns notes.
 */
export async function placeGitFolder(
  from: RawPath,
  to: RawPath,
  { guard, borrowed }: ReturnContext,
): Promise<string[]> {
  const draft = `${dirname(to)}/.llm-proxy-draft-${uniqueSuffix()}`;
  try {
    withoutFollowingLinks(draft, (held) => copyTree(from, held, { owner: ownerOf(dirname(to)) }));
    const found = findGitPlaces(walkRaw([draft], { force: true }), [], true);
    const places = { ...found, gitFolders: [...new Set([draft, ...found.gitFolders])] };
    // The agent could not write where the draft lies, but wrote all that is in it.
    // So the draft counts as a writable root.
    const roots = [...guard.baseline.roots, fromRaw(draft)];
    const { setAside, failures } = await disarm(places, {
      ...guard,
      baseline: { ...guard.baseline, roots, closed: [], controls: [] },
    });
    if (failures.length > 0) throw new Error(failures.join(' '));
    for (const folder of places.gitFolders) copyBorrowedObjects(folder, borrowed);
    renameSync(onDisk(draft), onDisk(to));
    const placed = (path: RawPath): RawPath => (isWithin(path, draft) ? to + path.slice(draft.length) : path);
    return setAside.map(({ what, path, aside }) =>
      describeSetAside({ what, path: placed(path), aside: placed(aside) }),
    );
  } finally {
    removeRaw(draft);
  }
}

/** Keeps a git folder whose place on the host is taken. Returns the notes. */
export async function keepGitFolder(from: RawPath, what: string, context: ReturnContext): Promise<string[]> {
  const kept = join(context.kept, `repository-${uniqueSuffix()}`);
  makeFolders(toRaw(context.kept), {});
  const notes = await placeGitFolder(from, toRaw(kept), context);
  return [`The git folder of ${what} has no place on the host. It is kept as ${quoted(kept)}.`, ...notes];
}

export interface SubmoduleReturn {
  repository: PrivateRepository;
  privateFolder: UntrustedFolder;
  /** All the workspace's repositories, among them the submodules that the host had already. */
  all: PrivateRepository[];
  /** Missing if the agent changed no ref, index or setting. */
  plan: ReturnPlan | undefined;
}

/** Brings back the submodules that the agent added or first checked out. Returns the notes. */
export async function placeNewSubmodules(submodules: SubmoduleReturn, context: ReturnContext): Promise<string[]> {
  const { repository, privateFolder, all, plan } = submodules;
  const access = plan?.access ?? { owner: ownerOf(toRaw(repository.commonDir)) };
  const known = all.flatMap(({ parent }) => (parent?.name === repository.name ? parent.path : []));
  const notes: string[] = [];
  for (const id of [OWN_CHECKOUT, ...privateFolder.foldersIn('worktrees')]) {
    const checkout = checkoutFolder(privateFolder, id);
    if (!checkout) continue;
    const gitDir = hostGitDirOf(id, submodules);
    for (const name of submoduleFolders(checkout)) {
      const from = join(checkout.path, name);
      const inPrivate = relative(privateFolder.path, from);
      if (known.includes(inPrivate)) continue;
      if (!existsSync(join(gitDir, 'HEAD')) || !isNameFree(gitDir, name)) {
        notes.push(...(await keepGitFolder(toRaw(from), `the submodule ${quoted(basename(name))}`, context)));
        continue;
      }
      const to = join(gitDir, name);
      const inSandbox = join(repository.gitDir, inPrivate);
      const top = await topOf(from, inSandbox, context);
      makeFolders(toRaw(dirname(to)), access);
      notes.push(...(await placeGitFolder(toRaw(from), toRaw(to), context)));
      if (top !== undefined) await reconnect(top, inSandbox, to, context, access);
    }
  }
  return notes;
}

function hostGitDirOf(id: string, { repository, plan }: SubmoduleReturn): string {
  if (id === OWN_CHECKOUT) return repository.gitDir;
  const planned = plan?.checkouts.find(({ checkout }) => checkout.id === id);
  return planned?.checkout.gitDir ?? join(repository.commonDir, 'worktrees', id);
}

/** A name such as `lib/hooks` must not lead into the git folder of the host's `lib`. */
const isNameFree = (gitDir: string, name: string): boolean =>
  !lstatOf(toRaw(join(gitDir, name))) && !foldersAbove(name).some((above) => existsSync(join(gitDir, above, 'HEAD')));

/** Where the sandbox had a submodule checked out, if that is a folder which the host has too. */
async function topOf(from: string, inSandbox: string, { guard }: ReturnContext): Promise<string | undefined> {
  const config = readData(toRaw(join(from, 'config'))) ?? '';
  const settings = guard.program ? await readSettingsText(guard.program, config).catch(() => []) : [];
  const workTree = valueOf(settings, 'core.worktree');
  const top = workTree === undefined ? undefined : resolve(inSandbox, workTree);
  return top !== undefined && canWrite(guard.baseline, top) && destinationOf(toRaw(top)) ? top : undefined;
}

/**
 * Links a submodule's checkout and git folder again,
 * if the folder's path on the host differs from that in the sandbox.
 */
async function reconnect(
  top: string,
  inSandbox: string,
  gitDir: string,
  { guard }: ReturnContext,
  access: Access,
): Promise<void> {
  if (inSandbox === gitDir || !guard.program) return;
  redirectGitFile(top, inSandbox, gitDir, access);
  const git = new Git(guard.program, { GIT_DIR: '/dev/null' }, access.owner);
  await git.run(['config', '--file', join(gitDir, 'config'), 'core.worktree', relative(gitDir, top)]);
}
