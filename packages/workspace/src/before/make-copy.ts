import { chmodSync, mkdirSync, mkdtempSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { errorCode, isWithin, isWithinAny, readSmallFile } from '@llm-proxy/base';
import { fromRaw, onDisk, toRaw, type RawPath } from '../files/raw-path.ts';
import { identityOf, isDotGit, lstatOf, removeTree, type Tree } from '../files/tree.ts';
import { copyEntry, writeFiles } from '../files/write.ts';
import type { UsersLists } from '../git/home-settings.ts';
import { checkoutsOf, type HostRepository } from '../git/host-repository.ts';
import { NAME_FILE, type PrivateRepository } from '../git/private-repository.ts';
import { realGit, type Repository } from '../git/repository.ts';
import type { GitProgram } from '../git/run-git.ts';
import { useIgnores } from '../git/sterile.ts';
import { gitFoldersOf } from '../guard/baseline.ts';
import { saveSession, type CopySession } from '../store/session.ts';
import { gitFilesIn, inCopy, Snapshots, walkCopy } from '../store/snapshot.ts';
import { withTheirCheckouts } from './choose-private.ts';
import { makePrivateRepository } from './make-private.ts';
import type { SandboxFacts } from './open-live.ts';

export interface CopyPlan {
  program: GitProgram;
  workdir: string;
  tree: Tree;
  hidden: string[];
  /** Other mounts that lie in the working folder, and are not copied. */
  mounted: string[];
  main: HostRepository | undefined;
  nested: HostRepository[];
  usersLists: UsersLists;
  locked: string[];
  tempParent: string | undefined;
}

/** Made under another name and then renamed, so that a copy is whole or absent. Of two at once, one is kept. */
export async function makeCopy(plan: CopyPlan, folder: string, sandbox: SandboxFacts): Promise<void> {
  mkdirSync(dirname(folder), { recursive: true, mode: 0o700 });
  const draft = mkdtempSync(`${folder}-draft-`);
  try {
    await fill(plan, draft, sandbox);
    renameSync(draft, folder);
  } catch (error) {
    removeTree(draft);
    if (errorCode(error) !== 'ENOTEMPTY') throw error;
  }
}

async function fill(plan: CopyPlan, folder: string, sandbox: SandboxFacts): Promise<void> {
  const { program, workdir, main, hidden, locked, tempParent, mounted } = plan;
  const isSeen = (path: string): boolean => isWithin(path, workdir) && !isWithinAny(path, mounted);
  const wholes = await withTheirCheckouts(program, [...(main ? [main] : []), ...plan.nested], isSeen);
  const top = main?.top ?? workdir;
  const masked = [...sandbox.standIns.keys()].filter((path) => isWithin(path, workdir));
  copyFiles(plan, inCopy(folder, { top }, workdir), gitFoldersOf(wholes), sandbox.standIns);

  const repositories: PrivateRepository[] = [];
  for (const whole of wholes) {
    const isNested = whole.top !== main?.top;
    // With no mount in it, a nested repository can be moved and removed.
    const isInCopy = isNested && whole.gitDir === join(whole.top, '.git');
    const own = isInCopy ? inCopy(folder, { top }, whole.gitDir) : undefined;
    const [repository, ...submodules] = await makePrivateRepository(
      whole,
      { ...sandbox, program, folder, statsDiffer: true },
      own,
    );
    if (own) writeFiles(own, [[NAME_FILE, repository.name]]);
    const identity = isNested ? identityOf(toRaw(whole.gitDir)) : undefined;
    repositories.push({ ...repository, identity, isInCopy }, ...submodules);
  }
  const objectFormat =
    repositories.find((each) => each.top === top)?.objectFormat ?? repositories[0]?.objectFormat ?? 'sha1';
  const session: CopySession = {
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

  for (let above = workdir; above !== top;) {
    above = dirname(above);
    writeFileSync(inCopy(folder, session, join(above, '.gitignore')), readSmallFile(join(above, '.gitignore')) ?? '');
  }
  const snapshots = new Snapshots(program, folder, session);
  useIgnores(snapshots.home, plan.usersLists, main?.commonDir);
  const tree = walkCopy(folder, session);
  await snapshots.take('base', tree, await trackedIn(program, wholes.flatMap(checkoutsOf), top));
  saveSession(folder, { ...session, gitFiles: Object.fromEntries(gitFilesIn(folder, tree)) });
}

/** All but git's folders, secrets, and what is no file, folder or link. */
function copyFiles(
  { workdir, tree, mounted }: CopyPlan,
  target: string,
  gitFolders: string[],
  standIns: Map<string, string>,
): void {
  const [from, to] = [toRaw(workdir), toRaw(target)];
  const leftOut = [...mounted, ...gitFolders].map(toRaw);
  const folders = [...tree].filter(([folder]) => isWithin(folder, from) && !isWithinAny(folder, leftOut));
  const copyOf = (path: RawPath): RawPath => to + path.slice(from.length);
  for (const [folder, entries] of folders) {
    mkdirSync(onDisk(copyOf(folder)), { recursive: true });
    for (const entry of entries.filter((each) => each.isFile() || (each.isSymbolicLink() && !isDotGit(each.name)))) {
      const path = `${folder}/${entry.name}`;
      const [standIn, stats] = [standIns.size > 0 ? standIns.get(fromRaw(path)) : undefined, lstatOf(path)];
      try {
        if (standIn !== undefined) writeFileSync(onDisk(copyOf(path)), standIn);
        else if (stats) copyEntry(path, copyOf(path), stats);
      } catch (error) {
        // What we cannot read, the sandbox could not read either.
        if (!['EACCES', 'ENOENT'].includes(errorCode(error) ?? '')) throw error;
      }
    }
  }
  for (const [folder] of folders.reverse())
    chmodSync(onDisk(copyOf(folder)), ((lstatOf(folder)?.mode ?? 0) & 0o777) | 0o700);
}

async function trackedIn(program: GitProgram, checkouts: Repository[], top: string): Promise<Set<RawPath>> {
  const tracked = new Set<RawPath>();
  for (const repository of checkouts.filter((each) => isWithin(each.top, top))) {
    const prefix = toRaw(`${repository.top}/`.slice(top.length + 1));
    for (const path of await realGit(program, repository).lines(['ls-files', '-z'], '', '\0'))
      tracked.add(prefix + path);
  }
  return tracked;
}
