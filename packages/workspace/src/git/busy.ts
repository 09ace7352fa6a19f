// Tells whether a git command is under way in a repository. Its locks do not tell: `git commit` holds none while its
// editor is open, and fails afterwards if the branch has moved.
import { readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { dirname } from 'node:path';
import { errorCode, processStat } from '@llm-proxy/base';
import { toRaw } from '../files/raw-path.ts';
import { lstatOf } from '../files/tree.ts';

const WRITING_COMMANDS = new Set(
  `add am apply branch checkout cherry-pick commit merge mv notes pull read-tree rebase reset restore revert rm
   sparse-checkout stash submodule switch symbolic-ref tag update-index update-ref worktree`.split(/\s+/),
);
const OPTIONS_WITH_A_VALUE = ['-C', '-c', '--git-dir', '--work-tree', '--namespace', '--config-env'];
const LISTING_OPTION = /^(-l|--list|--(no-)?(contains|merged))$/;
const MOST_PASSES = 3;

/** An error after which the same step is worth trying again. */
export const busy = (why: string): Error => Object.assign(new Error(why), { code: 'git_busy' });

const GIT_MET_A_LOCK = /^git \S+ said: .*(cannot lock ref|\.lock': File exists|unable to lock)/i;

export const isBusy = (error: unknown): boolean =>
  errorCode(error) === 'git_busy' || (error instanceof Error && GIT_MET_A_LOCK.test(error.message));

/**
 * Whether these arguments of git may change refs or the index. A command that only lists is left out, since it can sit
 * in a pager for hours.
 */
export function isWriting(args: string[]): boolean {
  const [command = '', ...rest] = withoutGlobalOptions(args);
  const operands = rest.filter((word) => !word.startsWith('-'));
  if (command === 'branch' || command === 'tag')
    return operands.length > 0 && !rest.some((word) => LISTING_OPTION.test(word));
  const onlyLists = /^(stash|notes|worktree)$/.test(command) && /^(list|show)$/.test(operands[0] ?? '');
  return WRITING_COMMANDS.has(command) && !onlyLists;
}

function withoutGlobalOptions(args: string[]): string[] {
  let start = 0;
  while (args[start]?.startsWith('-')) {
    const hasValue = OPTIONS_WITH_A_VALUE.includes(args[start] ?? '');
    start += hasValue ? 2 : 1;
  }
  return args.slice(start);
}

/**
 * The name of a writing git command that is running in one of these checkouts, such as `git commit`. A command in a
 * sandbox is told from one on the host by its network namespace.
 */
export function runningGit(tops: string[], where: 'host' | 'either side'): string | undefined {
  const seen = ourAncestors();
  // A command may start while we look, so we look again for those that are new.
  for (let pass = 0; pass < MOST_PASSES; pass++) {
    const pids = readdirSync('/proc').filter((name) => /^\d+$/.test(name) && !seen.has(name));
    if (pids.length === 0) break;
    for (const pid of pids) {
      seen.add(pid);
      const args = gitArguments(pid, tops, where === 'host');
      if (args && isWriting(args)) return `git ${args.find((word) => WRITING_COMMANDS.has(word))}`;
    }
  }
  return undefined;
}

const parentOf = (pid: string): string | undefined => processStat(pid)?.[1];

/** A git command that started us, by a hook or by `git rebase --exec`, waits for us. So we must not wait for it. */
function ourAncestors(): Set<string> {
  const pids = new Set<string>();
  let pid = String(process.pid);
  while (Number(pid) > 0 && !pids.has(pid)) {
    pids.add(pid);
    pid = parentOf(pid) ?? '0';
  }
  return pids;
}

function gitArguments(pid: string, tops: string[], onlyHost: boolean): string[] | undefined {
  try {
    const isGit = readFileSync(`/proc/${pid}/comm`, 'latin1') === 'git\n';
    if (!isGit) return undefined;
    const isOurChild = parentOf(pid) === String(process.pid);
    if (isOurChild) return undefined;
    if (onlyHost && readlinkSync(`/proc/${pid}/ns/net`) !== readlinkSync('/proc/self/ns/net')) return undefined;
    if (!tops.includes(checkoutAround(readlinkSync(`/proc/${pid}/cwd`)))) return undefined;
    return readFileSync(`/proc/${pid}/cmdline`, 'latin1').split('\0').slice(1, -1);
  } catch {
    // The process has ended, or is another user's.
    return undefined;
  }
}

const checkoutAround = (folder: string): string =>
  folder === dirname(folder) || lstatOf(toRaw(`${folder}/.git`)) ? folder : checkoutAround(dirname(folder));
