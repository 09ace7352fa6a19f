// Reads a private git folder as data. No git runs in it.
import { fromRaw, toRaw } from '../files/raw-path.ts';
import type { UntrustedFolder } from '../files/untrusted-folder.ts';
import { readOperation, type Operation } from './operation.ts';
import type { Refs } from './repository.ts';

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

export interface PrivateState extends Refs {
  /** Reflogs by name: of HEAD, the branches and the stash. */
  logs: Map<string, LogEntry[]>;
  operation: Operation;
  /** The commits that worktrees of the agent's own were left on. */
  otherHeads: string[];
  shallow: string[];
  config: string;
  sparsePatterns: string | undefined;
  hooks: string;
}

export const isRefName = (name: string): boolean =>
  name.startsWith('refs/') && !NOT_IN_A_NAME.test(name) && toRaw(fromRaw(name)) === name;

/** A file that is not what git would have written counts as missing. `head` is then empty. */
export function readPrivateState(folder: UntrustedFolder): PrivateState {
  const line = (name: string): string => folder.text(name)?.replace(/\n$/, '') ?? '';
  const packed = [...(folder.text('packed-refs') ?? '').matchAll(/^([\da-f]+) (.+)$/gm)];
  const pairs = [
    ...packed.map(([, id = '', name = '']) => [name, id] as const),
    ...folder.list('refs').map((name) => [name, line(name)] as const),
  ];
  const head = line('HEAD');
  const logNames = ['logs/HEAD', 'logs/refs/stash', ...folder.list('logs/refs/heads')];
  return {
    head: ID.test(head) || (head.startsWith('ref: refs/heads/') && isRefName(head.slice(5))) ? head : '',
    refs: new Map(pairs.filter(([name, id]) => isRefName(name) && ID.test(id))),
    logs: new Map(logNames.map((name) => [name.slice('logs/'.length), parseLog(folder.text(name))])),
    operation: readOperation(folder),
    otherHeads: folder
      .list('worktrees')
      .flatMap((name) => (/^[^/]+\/[^/]+\/HEAD$/.test(name) && ID.test(line(name)) ? line(name) : [])),
    shallow: line('shallow')
      .split('\n')
      .filter((id) => ID.test(id)),
    config: folder.text('config') ?? '',
    sparsePatterns: folder.text('info/sparse-checkout'),
    hooks: folder
      .list('hooks')
      .filter((name) => !name.endsWith('.sample'))
      .sort()
      .map((name) => `${name}\0${folder.text(name)}`)
      .join('\0'),
  };
}

function parseLog(text = ''): LogEntry[] {
  return text.split('\n').flatMap((line) => {
    const [, id, message = ''] = LOG_LINE.exec(line) ?? [];
    return id ? { line, id, message } : [];
  });
}
