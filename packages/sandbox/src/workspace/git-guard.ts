import { existsSync, lstatSync, mkdirSync, readdirSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { quoted } from '@llm-proxy/base';
import { writableSources, type Mount } from '../plan/sandbox.ts';

const RUN_BY_GIT = ['hooks', 'config', 'config.worktree', 'commondir'];

const isFolder = (path: string): boolean => existsSync(path) && lstatSync(path).isDirectory();

export interface GitGuard {
  /** What git on the host would run later. */
  readOnly: string[];
  /** Call when the sandbox has ended. Returns a warning for each thing that had to be disarmed. */
  inspect: () => string[];
}

export function guardRepositories(mounts: Mount[]): GitGuard {
  const dotGits = writableSources(mounts).map((source) => join(source, '.git'));
  const gitDirs = dotGits.filter(isFolder).flatMap(withNested);
  for (const gitDir of gitDirs) makeMountPoints(gitDir);
  // In a worktree or submodule `.git` is a file that says where the configuration is.
  const readOnly = [
    ...dotGits.filter((path) => !isFolder(path)),
    ...[...gitDirs, ...gitDirs.flatMap(linkedWorktrees)].flatMap((gitDir) =>
      RUN_BY_GIT.map((name) => join(gitDir, name)),
    ),
  ];
  // `commondir` sends git to another folder's config and hooks. It cannot be made read-only while it does not exist.
  const redirects = gitDirs.map((gitDir) => join(gitDir, 'commondir')).filter((path) => !existsSync(path));
  return {
    readOnly,
    inspect: () =>
      redirects
        .filter((path) => existsSync(path))
        .map((path) => {
          renameSync(path, `${path}.disarmed-${Date.now()}`);
          return `The command made ${quoted(path)}, which would have made git on the host use its configuration. It was renamed.`;
        }),
  };
}

/** A git folder and those of its submodules, whose names may have slashes. */
function withNested(gitDir: string): string[] {
  const below = (folder: string): string[] => {
    if (!isFolder(folder)) return [];
    if (existsSync(join(folder, 'HEAD'))) return withNested(folder);
    return readdirSync(folder).flatMap((name) => below(join(folder, name)));
  };
  return [gitDir, ...below(join(gitDir, 'modules'))];
}

function linkedWorktrees(gitDir: string): string[] {
  const folder = join(gitDir, 'worktrees');
  return isFolder(folder) ? readdirSync(folder).map((name) => join(folder, name)) : [];
}

function makeMountPoints(gitDir: string): void {
  for (const make of [
    (): unknown => mkdirSync(join(gitDir, 'hooks')),
    (): unknown => writeFileSync(join(gitDir, 'config'), '', { flag: 'wx' }),
  ]) {
    try {
      make();
    } catch {
      // It exists, or we cannot make it, and then neither can the sandbox.
    }
  }
}
