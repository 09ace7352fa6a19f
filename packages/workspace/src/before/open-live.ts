// Prepares the real folders that a command can write.
import { mkdirSync, mkdtempSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { birthOf, installedFile, isWithin, isWithinAny, spawnExactly, statOf } from '@llm-proxy/base';
import type { Mount } from '../request.ts';
import { handOver, type Owner } from '../files/write.ts';
import {
  makePrivateRepository,
  mountsOf,
  type HostRepository,
  type PrivateRepository,
} from '../git/private-repository.ts';
import type { GitProgram } from '../git/run-git.ts';
import { agentsCopy, copyControl, savedCopy, snapshotControls } from '../guard/control-files.ts';
import { canWrite, saveSession, type Baseline, type LiveSession } from '../store/session.ts';

export interface LivePlan extends Omit<Baseline, 'controls'> {
  program: GitProgram | undefined;
  /** Each gets a private git folder. */
  repositories: HostRepository[];
  /** The working folder's repository is written through it, though its top may lie above. */
  mainIsWritable: boolean;
  main: HostRepository | undefined;
  controlPaths: string[];
  /** Whether the sandbox can be given copies of control files. If not, they are read-only. */
  canSubstitute: boolean;
}

export interface Setting {
  standIns: Map<string, string>;
  emptyFile: string;
  owner: Owner;
  statsDiffer: boolean;
}

export interface OpenLive {
  session: LiveSession;
  /** What the sandbox gets in place of the host's files at their targets, or beside them. */
  mounts: Mount[];
  readOnly: string[];
  /** Real git folders that no private one covers. */
  secret: string[];
}

export function makeLiveFolder(store: string, name: string): string {
  mkdirSync(store, { recursive: true, mode: 0o700 });
  return mkdtempSync(join(store, `${name}.live-`));
}

export async function openLive(plan: LivePlan, folder: string, setting: Setting): Promise<OpenLive> {
  const { program, roots, hidden, home, known } = plan;
  const { standIns, emptyFile, owner, statsDiffer } = setting;
  const mounts: Mount[] = [];
  const written: PrivateRepository[] = [];
  for (const [n, host] of plan.repositories.entries()) {
    if (!program) break;
    const repository = await makePrivateRepository(host, String(n), { program, folder, standIns, statsDiffer });
    const isWritable = host !== plan.main || plan.mainIsWritable;
    handOver(join(folder, repository.name, 'git'), owner);
    mounts.push(...mountsOf(repository, folder, isWritable, emptyFile));
    if (isWritable) written.push(repository);
  }

  const gitDirs = plan.repositories.flatMap(({ gitDir, commonDir }) => [gitDir, commonDir]);
  const controls = snapshotControls(plan.controlPaths, (path) => canWrite(plan, path) && !isWithinAny(path, gitDirs));
  const readOnly: string[] = [];
  const isSecret = (path: string): boolean =>
    standIns.has(path) ||
    isWithinAny(
      path,
      hidden.filter((each) => each !== home),
    );
  for (const [n, { real, digest }] of controls.entries()) {
    if (digest === undefined) continue;
    const isGitFolder = real.endsWith('/.git') || statOf(join(real, 'HEAD')) !== undefined;
    copyControl(
      real,
      savedCopy(folder, n),
      (path) => (isGitFolder && path.startsWith(`${real}/objects/`)) || (path !== real && isSecret(path)),
    );
    if (!canWrite(plan, real) || mounts.some(({ target }) => isWithin(real, target))) continue;
    if (!plan.canSubstitute || isGitFolder || isSecret(real)) readOnly.push(real);
    else {
      // A copy that it can write, so that `git checkout` and husky's install still work in the sandbox.
      copyControl(savedCopy(folder, n), agentsCopy(folder, n));
      handOver(agentsCopy(folder, n), owner);
      mounts.push({ source: agentsCopy(folder, n), target: real, writable: true });
    }
  }

  const runner = { pid: process.pid, birth: birthOf(process.pid) ?? '' };
  const session: LiveSession = {
    v: 1,
    kind: 'live',
    runner,
    roots,
    hidden,
    home,
    known,
    controls,
    repositories: written,
  };
  saveSession(folder, session);
  return {
    session,
    mounts,
    readOnly,
    secret: gitDirs.filter((path) => !mounts.some(({ target }) => isWithin(path, target))),
  };
}

/** The file system's own time, which is coarser than ours. */
export function fileTimeNow(folder: string): number {
  writeFileSync(join(folder, 'started'), '');
  return statSync(join(folder, 'started')).ctimeMs;
}

/** Starts a process that outlives us, and makes the host safe if we die. Returns the step that lets it go. */
export function startGuard(folder: string, label: string, program: GitProgram | undefined): () => void {
  const guard = [process.execPath, installedFile('dist/guard.cjs'), folder, label];
  const options = { env: program?.env ?? {}, cwd: '/', detached: true };
  const child = spawnExactly(
    '/bin/sh',
    ['-c', 'read -r _ || exec "$@"', 'llm-proxy-guard', ...guard],
    ['pipe', 'ignore', 'ignore'],
    options,
  );
  child.on('error', () => {}).unref();
  return () => child.stdin?.end('\n');
}
