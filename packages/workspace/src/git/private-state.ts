// Reads a private git folder as data. No git runs in it.
import { fromRaw, toRaw } from '../files/raw-path.ts';
import type { UntrustedFolder } from '../files/untrusted-folder.ts';
import { readOperation, type Operation } from './operation.ts';

const ID = /^([\da-f]{40}|[\da-f]{64})$/;
// eslint-disable-next-line no-control-regex
const NOT_IN_A_NAME = /[\x00-\x20\x7f~^:?*[\\]|\.\.|@\{|\/\.|\/\/|\.lock(\/|$)|[./]$/;
const LOG_LINE =
  // eslint-disable-next-line no-control-regex
  /^[\da-f]{40,64} ([\da-f]{40,64}) [^\x00-\x1f<>]*<[^\x00-\x1f<>]*> \d+ [+-]\d{4}(?:\t([^\x00-\x1f]*))?$/;

export interface LogEntry {
  line: string;
  id: string;
  message: string;
}

/** The name of a git folder's own checkout. Its linked worktrees go by the names of their records. */
export const OWN_CHECKOUT = '';

/**
 * This file marks a placeholder: the record of a worktree that the sandbox does not see, which only reserves its
 * branch.
 */
export const PLACEHOLDER_MARK = 'llm-proxy-stand-in';

export interface CheckoutState {
  /** `ref: NAME`, or a commit's id. */
  head: string;
  /** The reflog of HEAD. */
  log: LogEntry[];
  operation: Operation;
  sparsePatterns: string | undefined;
  /** Of a linked worktree: the path of its `.git`, as written, and the reason if it is locked. */
  gitFile: string | undefined;
  locked: string | undefined;
}

export interface PrivateState {
  /** Ids by name. Names are raw. */
  refs: Map<string, string>;
  /** Reflogs by name: of the branches and the stash. */
  logs: Map<string, LogEntry[]>;
  checkouts: Map<string, CheckoutState>;
  shallow: string[];
  config: string;
  /** The names and text of all hooks, joined into one string for comparing. */
  hooks: string;
}

export const isRefName = (name: string): boolean =>
  name.startsWith('refs/') && !NOT_IN_A_NAME.test(name) && toRaw(fromRaw(name)) === name;

export const checkoutFolder = (folder: UntrustedFolder, id: string): UntrustedFolder | undefined =>
  id === OWN_CHECKOUT ? folder : folder.folder(`worktrees/${id}`);

const lineOf = (folder: UntrustedFolder, name: string): string => folder.text(name)?.replace(/\n$/, '') ?? '';

export const packedRefs = (folder: UntrustedFolder): [name: string, id: string][] =>
  [...(folder.text('packed-refs') ?? '').matchAll(/^([\da-f]+) (.+)$/gm)].map(([, id = '', name = '']) => [name, id]);

/** A file that is not what git would have written counts as missing, and so does a checkout that has no HEAD. */
export function readPrivateState(folder: UntrustedFolder): PrivateState {
  const pairs = [...packedRefs(folder), ...folder.list('refs').map((name) => [name, lineOf(folder, name)] as const)];
  const logNames = ['logs/refs/stash', ...folder.list('logs/refs/heads')];
  const checkouts = new Map<string, CheckoutState>();
  for (const id of [OWN_CHECKOUT, ...folder.foldersIn('worktrees')]) {
    const place = checkoutFolder(folder, id);
    const checkout = place && !place.has(PLACEHOLDER_MARK) && readCheckout(place);
    if (checkout) checkouts.set(id, checkout);
  }
  return {
    refs: new Map(pairs.filter(([name, id]) => isRefName(name) && ID.test(id))),
    logs: new Map(logNames.map((name) => [name.slice('logs/'.length), parseLog(folder.text(name))])),
    checkouts,
    shallow: lineOf(folder, 'shallow')
      .split('\n')
      .filter((id) => ID.test(id)),
    config: folder.text('config') ?? '',
    hooks: folder
      .list('hooks')
      .filter((name) => !name.endsWith('.sample'))
      .sort()
      .map((name) => `${name}\0${folder.text(name)}`)
      .join('\0'),
  };
}

function readCheckout(folder: UntrustedFolder): CheckoutState | undefined {
  const head = lineOf(folder, 'HEAD');
  const isOnBranch = head.startsWith('ref: refs/heads/') && isRefName(head.slice('ref: '.length));
  if (!ID.test(head) && !isOnBranch) return undefined;
  return {
    head,
    log: parseLog(folder.text('logs/HEAD')),
    operation: readOperation(folder),
    sparsePatterns: folder.text('info/sparse-checkout'),
    gitFile: lineOf(folder, 'gitdir') || undefined,
    locked: folder.text('locked'),
  };
}

export function parseLog(text = ''): LogEntry[] {
  return text.split('\n').flatMap((line) => {
    const [, id, message = ''] = LOG_LINE.exec(line) ?? [];
    return id ? { line, id, message } : [];
  });
}
