// The files by which git remembers a merge, rebase or cherry-pick that was left open.
import type { UntrustedFolder } from '../files/untrusted-folder.ts';

/** Text by name in the git folder. */
export type Operation = Map<string, string>;

export const OPERATION_FOLDERS = ['rebase-merge', 'rebase-apply', 'sequencer'];
export const OPERATION_FILES = [
  'ORIG_HEAD',
  'MERGE_HEAD',
  'MERGE_MSG',
  'MERGE_MODE',
  'MERGE_AUTOSTASH',
  'SQUASH_MSG',
  'AUTO_MERGE',
  'CHERRY_PICK_HEAD',
  'REVERT_HEAD',
  'REBASE_HEAD',
];

/** With reftable these are refs, not files. */
export const OPERATION_REFS = OPERATION_FILES.filter((name) => !/_MSG$|^MERGE_(HEAD|MODE)$/.test(name));

/** Matches a path whose last part is in a list of patterns, which are separated by spaces. */
const named = (list: string): RegExp => new RegExp(`(^|/)(${list.trim().split(/\s+/).join('|')})$`);
const ANYTHING = /^/;

/**
 * For each name, the lines that it may hold. Others could run a program, name a strategy, or write outside the project.
 */
const ALLOWED_LINES: [name: RegExp, line: RegExp][] = [
  [
    named('[A-Z_]+_HEAD MERGE_AUTOSTASH AUTO_MERGE onto orig-head amend stopped-sha autostash squash-onto head'),
    /^[\da-f]*$/,
  ],
  [
    named('abort-safety original-commit rewritten rewritten-list rewritten-pending msgnum end next last'),
    /^[\da-f ]*$/,
  ],
  [named('head-name update-refs refs-to-delete'), /^(refs\/(heads|rewritten)\/\S+|detached HEAD|[\da-f]*)$/],
  [
    named('git-rebase-todo git-rebase-todo.backup done todo'),
    /^(#.*|(p|pick|revert|r|reword|e|edit|s|squash|f|fixup|d|drop|l|label|t|reset|m|merge) .*|(u|update-ref) refs\/heads\/\S+|b|break|noop|)$/,
  ],
  [named('strategy'), /^(ort|recursive|resolve|ours|subtree|)$/],
  [named('strategy_opts'), /^( ?["']?(--)?(ours|theirs|patience|ignore-[a-z-]+|renormalize)["']?)*$/],
  [
    named('opts'),
    /^(\[options\]|\t(no-commit|edit|signoff|record-origin|allow-[a-z-]+|[a-z]+-redundant-commits|mainline) = \w+|)$/,
  ],
  [named('apply-opt'), /^$/],
  [
    named(`MERGE_MSG MERGE_MODE SQUASH_MSG message message-squash message-fixup current-fixups author-script patch \\d{4} info
      msg final-commit interactive quiet verbose signoff sign threeway utf8 keep messageid scissors quoted-cr applying rebasing
      (drop|keep)_redundant_commits no-reschedule-failed-exec allow_rerere_autoupdate cdate_is_adate ignore_date`),
    ANYTHING,
  ],
];

const allowedLinesOf = (name: string): RegExp | undefined => ALLOWED_LINES.find(([names]) => names.test(name))?.[1];

/** Git only shows the steps that are done and the backup of the list. It never runs them. */
const isOnlyShown = (name: string): boolean => /backup$|done$/.test(name);

export function readOperation(folder: UntrustedFolder): Operation {
  const inFolders = OPERATION_FOLDERS.flatMap((name) => folder.list(name)).filter((name) =>
    /^[^/]+\/[\w.-]+$/.test(name),
  );
  const texts = [...OPERATION_FILES, ...inFolders].map((name) => [name, folder.text(name)] as const);
  return new Map(texts.flatMap(([name, text]) => (text === undefined ? [] : [[name, text]])));
}

/**
 * The part of the agent's operation that may return, and the names of the files from which something was cut.
 * A file or a step that the host's own operation has already is the user's, and is kept.
 */
export function safeOperation(agents: Operation, hosts: Operation): { kept: Operation; cut: string[] } {
  const kept: Operation = new Map();
  const cut: string[] = [];
  const hostsSteps = new Set(hosts.get('rebase-merge/git-rebase-todo')?.split('\n'));
  for (const [name, text] of agents) {
    const rule = hosts.get(name) === text ? ANYTHING : allowedLinesOf(name);
    const isAllowed = (line: string): boolean => rule?.test(line) || (/todo|done/.test(name) && hostsSteps.has(line));
    const safe = rule && text.split('\n').filter(isAllowed).join('\n');
    if (safe !== undefined && (safe !== '' || text === '' || name.endsWith('apply-opt'))) kept.set(name, safe);
    if (safe !== text && !isOnlyShown(name)) cut.push(name);
  }
  return { kept, cut };
}

export const isSameOperation = (a: Operation, b: Operation): boolean =>
  a.size === b.size && [...a].every(([name, text]) => b.get(name) === text);

/** Having files is not enough, since a finished operation leaves some too, such as ORIG_HEAD. */
export const isOpen = (operation: Operation): boolean =>
  [...operation.keys()].some((name) => /\/|(MERGE|PICK|REVERT)_HEAD/.test(name));

/** The lines of an operation's file that `ALLOWED_LINES` does not allow. */
export function unlistedLines(name: string, text: string): string[] {
  if (isOnlyShown(name)) return [];
  const rule = allowedLinesOf(name);
  return text.split('\n').filter((line) => line !== '' && !rule?.test(line));
}
