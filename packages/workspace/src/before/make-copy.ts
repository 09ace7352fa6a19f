// Makes a run's copy of the working folder, for --workspace copy.
import { chmodSync, mkdirSync, mkdtempSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { errorCode, isWithin, isWithinAny, readSmallFile } from '@llm-proxy/base';
import { OWNER_RWX, PERMISSION_BITS } from '../files/modes.ts';
import { fromRaw, onDisk, toRaw, type RawPath } from '../files/raw-path.ts';
import { identityOf, isDotGit, lstatOf, removeTree, type Tree } from '../files/tree.ts';
import { copyEntry, writeFiles } from '../files/write.ts';
import type { GlobalGitPatterns } from '../git/home-settings.ts';
import { checkoutsOf, type HostRepository } from '../git/host-repository.ts';
import { NAME_FILE, type PrivateRepository } from '../git/private-repository.ts';
import { realGit, type Repository } from '../git/repository.ts';
import type { GitProgram } from '../git/run-git.ts';
import { useIgnores } from '../git/sterile.ts';
import { gitFoldersOf } from '../guard/baseline.ts';
import { liveMarkIn, saveManifest, type CopyManifest } from '../store/manifest.ts';
import { findBuildFolders } from '../store/recorded-paths.ts';
import { gitFilesIn, inCopy, Snapshots, walkCopy } from '../store/snapshot.ts';
import { withTheirCheckouts } from './choose-private.ts';
import { makePrivateRepository } from './make-private.ts';
import type { SandboxTraits } from './open-live.ts';

export interface CopyPlan {
  program: GitProgram;
  workdir: string;
  tree: Tree;
  hidden: string[];
  /** Other mounts that lie in the working folder, and are not copied. */
  mounted: string[];
  main: HostRepository | undefined;
  nested: HostRepository[];
  usersLists: GlobalGitPatterns;
  /** Files from which a later run takes its settings. Changes to them never come back. */
  locked: string[];
  /** The files and folders of `--hide`. */
  userHidden: string[];
  tempParent: string | undefined;
  standsForLive: boolean;
}

/**
 * Made under another name and then renamed, so that a copy is whole or absent. If two commands race, the first wins.
 */
export async function makeCopy(plan: CopyPlan, folder: string, sandbox: SandboxTraits): Promise<void> {
  mkdirSync(dirname(folder), { recursive: true, mode: 0o700 });
  const draft = mkdtempSync(`${folder}-draft-`);
  try {
    await fillCopy(plan, draft, sandbox);
    if (plan.standsForLive) writeFileSync(liveMarkIn(draft), '');
    renameSync(draft, folder);
  } catch (error) {
    removeTree(draft);
    if (errorCode(error) !== 'ENOTEMPTY') throw error;
  }
}

async function fillCopy(plan: CopyPlan, folder: string, sandbox: SandboxTraits): Promise<void> {
  const { program, workdir, main, hidden, locked, tempParent, mounted } = plan;
  const isSeen = (path: string): boolean => isWithin(path, workdir) && !isWithinAny(path, mounted);
  const wholes = await withTheirCheckouts(program, [...(main ? [main] : []), ...plan.nested], isSeen);
  const top = main?.top ?? workdir;
  const masked = [...sandbox.maskTexts.keys()].filter((path) => isWithin(path, workdir));
  copyFiles(plan, inCopy(folder, { top }, workdir), gitFoldersOf(wholes), sandbox.maskTexts);

  const repositories: PrivateRepository[] = [];
  for (const whole of wholes) {
    const isNested = whole.top !== main?.top;
    // With no mount in it, a nested repository can be moved and removed.
    const isInCopy = isNested && whole.gitDir === join(whole.top, '.git');
    const gitDirInCopy = isInCopy ? inCopy(folder, { top }, whole.gitDir) : undefined;
    const options = { ...sandbox, program, folder, statsDiffer: true };
    const [repository, ...submodules] = await makePrivateRepository(whole, options, gitDirInCopy);
    if (gitDirInCopy) writeFiles(gitDirInCopy, [[NAME_FILE, repository.name]]);
    const identity = isNested ? identityOf(toRaw(whole.gitDir)) : undefined;
    repositories.push({ ...repository, identity, isInCopy }, ...submodules);
  }
  const objectFormat =
    repositories.find((each) => each.top === top)?.objectFormat ?? repositories[0]?.objectFormat ?? 'sha1';
  const manifest: CopyManifest = {
    v: 2,
    kind: 'copy',
    workdir,
    top,
    repositories,
    objectFormat,
    masked,
    locked,
    hidden,
    tempParent,
    gitFiles: {},
  };

  copyIgnoresAbove(folder, manifest);
  const snapshots = new Snapshots(program, folder, manifest);
  useIgnores(snapshots.home, plan.usersLists, main?.commonDir);
  const tree = walkCopy(folder, manifest);
  const tracked = await trackedIn(program, wholes.flatMap(checkoutsOf), top);
  await snapshots.take('base', tree, tracked);
  const gitFiles = Object.fromEntries(gitFilesIn(folder, tree));
  saveManifest(folder, { ...manifest, gitFiles, buildFolders: findBuildFolders(folder, tree, tracked) });
}

/** The `.gitignore` files between a sub-folder and its repository's top apply to the copy too. */
function copyIgnoresAbove(folder: string, manifest: CopyManifest): void {
  let above = manifest.workdir;
  while (above !== manifest.top) {
    above = dirname(above);
    const ignoreFile = join(above, '.gitignore');
    const text = readSmallFile(ignoreFile);
    if (text !== undefined) writeFileSync(inCopy(folder, manifest, ignoreFile), text);
  }
}

/** Copies files, folders and links. Git's folders are left out, and a masked file gets its mask's text. */
function copyFiles(
  { workdir, tree, mounted }: CopyPlan,
  target: string,
  gitFolders: string[],
  maskTexts: Map<string, string>,
): void {
  const from = toRaw(workdir);
  const to = toRaw(target);
  const leftOut = [...mounted, ...gitFolders].map(toRaw);
  const folders = [...tree].filter(([folder]) => isWithin(folder, from) && !isWithinAny(folder, leftOut));
  const copyOf = (path: RawPath): RawPath => to + path.slice(from.length);
  for (const [folder, entries] of folders) {
    mkdirSync(onDisk(copyOf(folder)), { recursive: true });
    const copied = entries.filter((each) => each.isFile() || (each.isSymbolicLink() && !isDotGit(each.name)));
    for (const entry of copied) {
      const path = `${folder}/${entry.name}`;
      const maskText = maskTexts.size > 0 ? maskTexts.get(fromRaw(path)) : undefined;
      const stats = lstatOf(path);
      try {
        if (maskText !== undefined) writeFileSync(onDisk(copyOf(path)), maskText);
        else if (stats) copyEntry(path, copyOf(path), stats);
      } catch (error) {
        // What we cannot read, the sandbox could not read either.
        if (!['EACCES', 'ENOENT'].includes(errorCode(error) ?? '')) throw error;
      }
    }
  }
  for (const [folder] of folders.reverse()) {
    const permissions = (lstatOf(folder)?.mode ?? 0) & PERMISSION_BITS;
    chmodSync(onDisk(copyOf(folder)), permissions | OWNER_RWX);
  }
}

async function trackedIn(program: GitProgram, checkouts: Repository[], top: string): Promise<Set<RawPath>> {
  const tracked = new Set<RawPath>();
  for (const repository of checkouts.filter((each) => isWithin(each.top, top))) {
    const prefix = toRaw(`${repository.top}/`.slice(top.length + 1));
    const paths = await realGit(program, repository).lines(['ls-files', '-z'], '', '\0');
    for (const path of paths) tracked.add(prefix + path);
  }
  return tracked;
}
