// What a command changed, for the summary.
import { chmodSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Commit } from './read-work.ts';
import { fromRaw, onDisk, type RawPath } from '../files/raw-path.ts';
import { filesOf, isDotGit, lstatOf, type Tree } from '../files/tree.ts';

export interface FileChange {
  /** From the working folder, or absolute outside it. A folder of installed packages ends in a slash. */
  path: string;
  change: 'added' | 'changed' | 'deleted';
  /** Something outside the sandbox may run it without being asked to. */
  runsLater?: true;
}

export interface Changes {
  workspace: 'live' | 'copy' | 'shared';
  files: FileChange[];
  /** Newest first. */
  commits: Commit[];
  /** What was disarmed, left behind or kept elsewhere. */
  notes: string[];
}

export type RawChanges = Map<RawPath, FileChange['change']>;

const RUNS_LATER = new RegExp(
  `(^|/)(${String.raw`
    \.github/(workflows|actions)/.* action\.ya?ml \.gitlab-ci\.yml \.gitlab/.*\.ya?ml \.(circleci|buildkite|forgejo|gitea)/.*
    Jenkinsfile azure-pipelines\.yml bitbucket-pipelines\.yml (Docker|Container)file[^/]* (docker-)?compose[^/]*\.ya?ml
    package\.json \.npmrc \.yarnrc(\.yml)? \.yarn/(releases|plugins)/.* \.pnpmfile\.[cm]js pnpm-workspace\.yaml binding\.gyp
    setup\.py pyproject\.toml tox\.ini noxfile\.py conftest\.py [^/]+\.pth \.?venv/bin/.* build\.rs \.cargo/config(\.toml)? rust-toolchain(\.toml)?
    pom\.xml \.mvn/.* mvnw gradlew [^/]+\.gradle(\.kts)? gradle/wrapper/.* Gemfile Rakefile (GNUm|[Mm])akefile CMakeLists\.txt justfile
    (install|setup|bootstrap)[^/]*\.sh \.envrc \.?mise(\.local)?\.toml \.vscode/(tasks|settings|launch)\.json \.devcontainer/.*
    \.pre-commit-config\.yaml \.?lefthook[^/]* \.lintstagedrc[^/]* \.(husky|githooks)/.* \.gitmodules \.gitattributes \.lfsconfig
    \.mcp\.json \.claude/(settings[^/]*\.json|hooks/.*) \.codex/config\.toml`
    .trim()
    .split(/\s+/)
    .join('|')})$|/$`,
);
const PACKAGES = /^(.*?\/(node_modules|site-packages)\/)/;
const CACHE_AMONG_PACKAGES =
  /\/(__pycache__|\.cache|\.vite[\w-]*)\/|\/\.(modules\.yaml|pnpm-workspace-state[\w.-]*|package-lock\.json)$/;

export const runsLater = (path: RawPath): boolean => RUNS_LATER.test(path);

export function describeFiles(changes: RawChanges, workdir: RawPath): FileChange[] {
  return [...changes]
    .map(([raw, change]): FileChange => {
      const path = fromRaw(raw.startsWith(`${workdir}/`) ? raw.slice(workdir.length + 1) : raw);
      return { path, change, ...(runsLater(raw) && { runsLater: true }) };
    })
    .sort((a, b) => (a.path < b.path ? -1 : 1));
}

export interface Moment {
  ms: number;
  /** The time of a change cannot be forged, but `chown` moves it for every file. */
  clock: 'ctimeMs' | 'mtimeMs';
}

/** Also takes the setuid and setgid bits from what the agent wrote, and returns those files. */
export function compareTrees(before: Tree, after: Tree, since: Moment): { changes: RawChanges; setuid: string[] } {
  const changes: RawChanges = new Map();
  const setuid: string[] = [];
  const note = (path: RawPath, change: FileChange['change']): void => {
    const packages = PACKAGES.exec(path)?.[1];
    if (!packages) changes.set(path, change);
    else if (!CACHE_AMONG_PACKAGES.test(path)) changes.set(packages, 'changed');
  };
  const gone = new Set(filesOf(before));
  for (const path of filesOf(after)) {
    const existed = gone.delete(path);
    const stats = lstatOf(path);
    if (!stats || (existed && stats[since.clock] < since.ms) || isDotGit(path.slice(dirname(path).length + 1)))
      continue;
    note(path, existed ? 'changed' : 'added');
    if (stats.isFile() && (stats.mode & 0o6000) !== 0 && stats.ctimeMs >= since.ms) {
      chmodSync(onDisk(path), stats.mode & 0o777);
      setuid.push(fromRaw(path));
    }
  }
  for (const path of gone) note(path, 'deleted');
  return { changes, setuid };
}
