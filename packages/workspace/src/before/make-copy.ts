import { chmodSync, mkdirSync, mkdtempSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { errorCode, isWithin, isWithinAny, readSmallFile } from '@llm-proxy/base';
import { fromRaw, onDisk, toRaw, type RawPath } from '../files/raw-path.ts';
import { isDotGit, lstatOf, removeTree, type Tree } from '../files/tree.ts';
import { copyEntry, writeFiles } from '../files/write.ts';
import { makePrivateRepository, type HostRepository, type PrivateRepository } from '../git/private-repository.ts';
import { realGit } from '../git/repository.ts';
import type { GitProgram } from '../git/run-git.ts';
import { saveSession, type CopySession } from '../store/session.ts';
import { inCopy, Snapshots } from '../store/snapshot.ts';

export interface CopyPlan {
  program: GitProgram;
  workdir: string;
  tree: Tree;
  hidden: string[];
  /** Other mounts that lie in the working folder, and are not copied. */
  mounted: string[];
  repositories: HostRepository[];
  main: HostRepository | undefined;
  usersIgnores: string;
  standIns: Map<string, string>;
  locked: string[];
}

/** Made under another name and then renamed, so that a copy is whole or absent. Of two at once, one is kept. */
export async function makeCopy(plan: CopyPlan, folder: string): Promise<void> {
  mkdirSync(dirname(folder), { recursive: true, mode: 0o700 });
  const draft = mkdtempSync(`${folder}-draft-`);
  try {
    await fill(plan, draft);
    renameSync(draft, folder);
  } catch (error) {
    removeTree(draft);
    if (errorCode(error) !== 'ENOTEMPTY') throw error;
  }
}

async function fill(plan: CopyPlan, folder: string): Promise<void> {
  const { program, workdir, main, standIns, hidden, locked } = plan;
  const repositories: PrivateRepository[] = [];
  for (const [n, host] of plan.repositories.entries())
    repositories.push(await makePrivateRepository(host, `copy-${n}`, { program, folder, standIns, statsDiffer: true }));
  const masked = [...standIns.keys()].filter((path) => isWithin(path, workdir));
  const [top, objectFormat] = [main?.top ?? workdir, repositories[0]?.objectFormat ?? 'sha1'];
  const session: CopySession = { v: 1, kind: 'copy', workdir, top, repositories, objectFormat, masked, locked, hidden };

  copyFiles(plan, inCopy(folder, session, workdir));
  for (let above = workdir; above !== top;) {
    above = dirname(above);
    writeFileSync(inCopy(folder, session, join(above, '.gitignore')), readSmallFile(join(above, '.gitignore')) ?? '');
  }
  const snapshots = new Snapshots(program, folder, session);
  const excluded = main && readSmallFile(join(main.commonDir, 'info/exclude'));
  writeFiles(snapshots.home, [['info/exclude', toRaw(`${plan.usersIgnores}\n${excluded ?? ''}`)]]);
  await snapshots.take('base', await trackedIn(plan, top));
  saveSession(folder, session);
}

/** All but git's folders, secrets, and what is no file, folder or link. */
function copyFiles({ workdir, tree, standIns, mounted, repositories }: CopyPlan, target: string): void {
  const [from, to] = [toRaw(workdir), toRaw(target)];
  const leftOut = [...mounted, ...repositories.flatMap(({ gitDir, commonDir }) => [gitDir, commonDir])].map(toRaw);
  const folders = [...tree].filter(([folder]) => isWithin(folder, from) && !isWithinAny(folder, leftOut));
  const copyOf = (path: RawPath): RawPath => to + path.slice(from.length);
  for (const [folder, entries] of folders) {
    mkdirSync(onDisk(copyOf(folder)), { recursive: true });
    for (const entry of entries.filter((each) => (each.isFile() || each.isSymbolicLink()) && !isDotGit(each.name))) {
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

async function trackedIn({ program, repositories }: CopyPlan, top: string): Promise<Set<RawPath>> {
  const tracked = new Set<RawPath>();
  for (const repository of repositories) {
    const prefix = toRaw(`${repository.top}/`.slice(top.length + 1));
    for (const path of await realGit(program, repository).lines(['ls-files', '-z'], '', '\0'))
      tracked.add(prefix + path);
  }
  return tracked;
}
