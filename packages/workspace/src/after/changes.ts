// What a command changed, for the summary.
import { chmodSync } from 'node:fs';
import { basename } from 'node:path';
import { fromRaw, onDisk, type RawPath } from '../files/raw-path.ts';
import { filesOf, isDotGit, lstatOf, type Tree } from '../files/tree.ts';
import type { Commit } from '../git/commits.ts';

export interface FileChange {
  /**
   * From the working folder, or absolute outside it. A folder of installed packages,
   * or a new checkout, ends in a slash.
   */
  path: string;
  change: 'added' | 'changed' | 'deleted';
  /** Something outside the sandbox may run it without being asked to. */
  runsLater?: true;
}

export interface Changes {
  workspace: 'live' | 'copy' | 'shared';
  /** After `apply` with `branch`: the branch that was made. */
  branch?: string;
  files: FileChange[];
  /** Newest first. */
  commits: Commit[];
  /** What was set aside, left behind or kept elsewhere. */
  notes: string[];
}

export type RawChanges = Map<RawPath, FileChange['change']>;

const SETUID_AND_SETGID = 0o6000;

/** Files that something outside the sandbox may run: CI, package managers, build tools, hooks, editors and agents. */
const RUNS_LATER = new RegExp(
  `(^|/)(${String.raw`
    \.github/(workflows|actions)/.* action\.ya?ml \.gitlab-ci\.yml \.gitlab/.*\.ya?ml \.(circleci|buildkite|forgejo|gitea)/.*
    Jenkinsfile azure-pipelines\.yml bitbucket-pipelines\.yml (Docker|Container)file[^/]* (docker-)?compose[^/]*\.ya?ml
    package\.json \.npmrc \.yarnrc(\.yml)? \.yarn/(releases|plugins)/.* \.pnpmfile\.[cm]js pnpm-workspace\.yaml binding\.gyp
    setup\.py pyproject\.toml tox\.ini noxfile\.py conftest\.py [^/]+\.pth \.?venv/bin/.* build\.rs \.cargo/config(\.toml)? rust-toolchain(\.toml)?
    pom\.xml \.mvn/.* mvnw gradlew [^/]+\.gradle(\.kts)? gradle/wrapper/.* Gemfile Rakefile (GNUm|[Mm])akefile CMakeLists\.txt justfile
    (install|setup|bootstrap)[^/]*\.sh \.envrc \.?mise(\.local)?\.toml \.devcontainer/.*
    \.pre-commit-config\.yaml \.?lefthook[^/]* \.lintstagedrc[^/]* \.(husky|githooks)/.* \.gitmodules \.gitattributes \.lfsconfig
    \.hg/hgrc \.sl/config \.jj/repo/config\.toml \.(vscode|zed|run)/.* [^/]+\.code-workspace \.idea/(runConfigurations/.*|watcherTasks\.xml)
    \.mcp\.json \.claude/(?!worktrees/).* \.(codex|cursor|gemini|qwen|opencode|windsurf|roo|kiro|pi)/.* opencode\.jsonc? \.aider\.conf\.yml
    \.github/hooks/.*`
    .trim()
    .split(/\s+/)
    .join('|')})$|/(node_modules|site-packages)/$`,
);
const PACKAGES = /^(.*?\/(node_modules|site-packages)\/)/;
const CACHE_AMONG_PACKAGES =
  /\/(__pycache__|\.cache|\.vite[\w-]*)\/|\/\.(modules\.yaml|pnpm-workspace-state[\w.-]*|package-lock\.json)$/;

export const runsLater = (path: RawPath): boolean => RUNS_LATER.test(path);

/** `isRun` tells which other files run later. */
export function describeFiles(
  changes: RawChanges,
  workdir: RawPath,
  isRun: (path: RawPath) => boolean = () => false,
): FileChange[] {
  return [...changes]
    .map(([raw, change]): FileChange => ({
      path: shownPath(raw, workdir),
      change,
      ...((runsLater(raw) || isRun(raw)) && { runsLater: true }),
    }))
    .sort((a, b) => (a.path < b.path ? -1 : 1));
}

export const shownPath = (path: RawPath, workdir: RawPath): string =>
  fromRaw(path.startsWith(`${workdir}/`) ? path.slice(workdir.length + 1) : path);

/** The first few of some names, for a note. */
export function someOf(names: string[], most = 10): string {
  return names.slice(0, most).join(', ') + (names.length > most ? ` and ${names.length - most} more` : '');
}

export interface StartTime {
  ms: number;
  /** An agent cannot forge a ctime. The mtime is for when `chown` has changed the ctime of every file. */
  clock: 'ctimeMs' | 'mtimeMs';
}

/** Finds the files that were written since a time. Also clears their setuid and setgid bits, and lists where it did. */
export function findWritten(tree: Tree, since: StartTime): { written: Set<RawPath>; setuid: string[] } {
  const written = new Set<RawPath>();
  const setuid: string[] = [];
  for (const path of filesOf(tree)) {
    const stats = lstatOf(path);
    if (!stats) continue;
    if (stats[since.clock] >= since.ms) written.add(path);
    if (!stats.isFile() || (stats.mode & SETUID_AND_SETGID) === 0 || stats.ctimeMs < since.ms) continue;
    chmodSync(onDisk(path), stats.mode & 0o777);
    setuid.push(fromRaw(path));
  }
  return { written, setuid };
}

export function compareTrees(before: Tree, after: Tree, written: Set<RawPath>): RawChanges {
  const changes: RawChanges = new Map();
  const note = (path: RawPath, change: FileChange['change']): void => {
    const packages = PACKAGES.exec(path)?.[1];
    if (isDotGit(basename(path))) return;
    if (!packages) changes.set(path, change);
    else if (!CACHE_AMONG_PACKAGES.test(path)) changes.set(packages, 'changed');
  };
  const gone = new Set(filesOf(before));
  for (const path of filesOf(after)) {
    const existed = gone.delete(path);
    if (!existed || written.has(path)) note(path, existed ? 'changed' : 'added');
  }
  for (const path of gone) note(path, 'deleted');
  return changes;
}

/**
 * Folds the files of a new worktree or clone into one entry.
 * A file that runs later because of the folder's name stays.
 */
export function foldCheckouts(changes: RawChanges, newTops: RawPath[]): void {
  for (const path of newTops.length > 0 ? [...changes.keys()] : []) {
    const top = newTops.find((each) => path.startsWith(`${each}/`));
    if (top === undefined || runsLater(path) !== runsLater(path.slice(top.length))) continue;
    changes.delete(path);
    changes.set(`${top}/`, 'added');
  }
}
