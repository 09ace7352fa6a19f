// Brings a git folder that the agent made, out of the host's sight, to its place on the host.
import { existsSync, renameSync } from 'node:fs';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { isWithin, quoted, uniqueSuffix } from '@llm-proxy/base';
import { throughNoLink } from '../files/links.ts';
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
import type { Landing } from './landing.ts';
import { redirectGitFile } from './write-checkout.ts';

/** It is judged under another name, so that git on the host never finds it as the agent left it. Returns the notes. */
export async function placeGitFolder(from: RawPath, to: RawPath, { guard, borrowed }: Landing): Promise<string[]> {
  const draft = `${dirname(to)}/.llm-proxy-draft-${uniqueSuffix()}`;
  try {
    throughNoLink(draft, (held) => copyTree(from, held, { owner: ownerOf(dirname(to)) }));
    const found = findGitPlaces(walkRaw([draft], { force: true }), [], true);
    const places = { ...found, gitFolders: [...new Set([draft, ...found.gitFolders])] };
    // The draft is the agent's to the last file, though it lies where the agent could not write.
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

/** For one whose place is taken. Returns the notes. */
export async function keepGitFolder(from: RawPath, what: string, landing: Landing): Promise<string[]> {
  const kept = join(landing.kept, `repository-${uniqueSuffix()}`);
  makeFolders(toRaw(landing.kept), {});
  const notes = await placeGitFolder(from, toRaw(kept), landing);
  return [`The git folder of ${what} has no place on the host. It is kept as ${quoted(kept)}.`, ...notes];
}

export interface SubmoduleReturn {
  repository: PrivateRepository;
  agents: UntrustedFolder;
  /** All the workspace's repositories, among them the submodules that the host had already. */
  all: PrivateRepository[];
  /** The host's git folder of each checkout that has one. */
  gitDirs: Map<string, string>;
  access: Access;
}

/** Brings back the submodules that the agent added or first checked out. Returns their checkouts and the notes. */
export async function placeNewSubmodules(
  { repository, agents, all, gitDirs, access }: SubmoduleReturn,
  landing: Landing,
): Promise<{ tops: string[]; notes: string[] }> {
  const result = { tops: [] as string[], notes: [] as string[] };
  const known = all.flatMap(({ parent }) => (parent?.name === repository.name ? parent.path : []));
  for (const id of [OWN_CHECKOUT, ...agents.foldersIn('worktrees')]) {
    const checkout = checkoutFolder(agents, id);
    for (const name of checkout ? submoduleFolders(checkout) : []) {
      const from = join(checkout?.path ?? '', name);
      const inPrivate = relative(agents.path, from);
      if (known.includes(inPrivate)) continue;
      const gitDir = gitDirs.get(id);
      if (gitDir === undefined || !isFree(gitDir, name)) {
        result.notes.push(...(await keepGitFolder(toRaw(from), `the submodule ${quoted(basename(name))}`, landing)));
        continue;
      }
      const to = join(gitDir, name);
      const top = await topOf(from, join(repository.gitDir, inPrivate), landing);
      makeFolders(toRaw(dirname(to)), access);
      result.notes.push(...(await placeGitFolder(toRaw(from), toRaw(to), landing)));
      if (top === undefined) continue;
      await reconnect(top, join(repository.gitDir, inPrivate), to, landing, access);
      result.tops.push(top);
    }
  }
  return result;
}

/** A name such as `lib/hooks` must not lead into the git folder of the host's `lib`. */
const isFree = (gitDir: string, name: string): boolean =>
  !lstatOf(toRaw(join(gitDir, name))) && !foldersAbove(name).some((above) => existsSync(join(gitDir, above, 'HEAD')));

/** Where the sandbox had a submodule checked out, if that is a folder which the host has too. */
async function topOf(from: string, inSandbox: string, { guard }: Landing): Promise<string | undefined> {
  const config = readData(toRaw(join(from, 'config'))) ?? '';
  const settings = guard.program ? await readSettingsText(guard.program, config).catch(() => []) : [];
  const workTree = valueOf(settings, 'core.worktree');
  const top = workTree === undefined ? undefined : resolve(inSandbox, workTree);
  return top !== undefined && canWrite(guard.baseline, top) && destinationOf(toRaw(top)) ? top : undefined;
}

/** A worktree's record may have another path on the host than it had in the sandbox, and its submodules with it. */
async function reconnect(
  top: string,
  inSandbox: string,
  gitDir: string,
  { guard }: Landing,
  access: Access,
): Promise<void> {
  if (inSandbox === gitDir || !guard.program) return;
  redirectGitFile(top, inSandbox, gitDir, access);
  const git = new Git(guard.program, { GIT_DIR: '/dev/null' }, access.owner);
  await git.run(['config', '--file', join(gitDir, 'config'), 'core.worktree', relative(gitDir, top)]);
}
