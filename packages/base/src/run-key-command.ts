import type { Readable } from 'node:stream';
import { withoutPathsInto, type KeyCommand } from './plan-key-command.ts';
import { signalQuietly } from './process-identity.ts';
import { cleanSecret, SHORTEST_SECRET } from './secret.ts';
import { spawnExactly } from './spawn-exactly.ts';
import { decodeText, printable } from './text.ts';
import { UserError } from './user-error.ts';
import { withAnnouncedFolders } from './writable-notes.ts';

const TIMEOUT_MS = 30_000;
const MAX_BYTES = 64 * 1024;

const failure = (name: string, what: string): UserError =>
  new UserError(
    'key_command_failed',
    `${name} ${what}. Run it by hand, from /, and check that it prints the key alone.`,
  );

/** Runs the command for a key. Nothing that it prints goes into an error, since any of it may be a secret. */
export function runKeyCommand(keyCommand: KeyCommand, stop?: AbortSignal, timeoutMs = TIMEOUT_MS): Promise<string> {
  const { notesFolder } = keyCommand;
  if (notesFolder === undefined) return run(keyCommand, stop, timeoutMs);
  return withAnnouncedFolders(notesFolder, (writable) => run(withoutPathsInto(keyCommand, writable), stop, timeoutMs));
}

async function run(
  { command, env, name = '--key-command', withheld }: KeyCommand,
  stop: AbortSignal | undefined,
  timeoutMs: number,
): Promise<string> {
  const child = spawnExactly('/bin/sh', ['-c', command], ['ignore', 'pipe', 'ignore'], {
    env,
    cwd: '/',
    detached: true,
  });
  const output = child.stdio[1] as Readable;
  let bytes = Buffer.alloc(0);
  let timer: NodeJS.Timeout | undefined;
  let onStop = (): void => {};
  try {
    await new Promise<void>((resolve, reject) => {
      const killAndFail = (what: string): void => {
        if (child.pid) signalQuietly(-child.pid, 'SIGKILL');
        reject(failure(name, what + withheldHint(withheld)));
      };
      timer = setTimeout(() => killAndFail(`did not end in ${timeoutMs / 1000} s`), timeoutMs);
      onStop = () => killAndFail('was stopped with the run');
      stop?.addEventListener('abort', onStop);
      output.on('data', (chunk: Buffer) => {
        bytes = Buffer.concat([bytes, chunk]);
        if (bytes.length > MAX_BYTES) killAndFail('printed more than 64 KiB');
      });
      child.on('error', () => killAndFail('could not be started'));
      child.on('close', (code, signal) => {
        if (code === 0) resolve();
        else killAndFail(`ended with ${signal ?? `status ${code}`}`);
      });
    });
  } finally {
    clearTimeout(timer);
    stop?.removeEventListener('abort', onStop);
    output.destroy();
  }
  return parseKey(bytes, name, withheldHint(withheld));
}

/** Names the variables that the command did not get, apart from those that a shell sets by itself. */
function withheldHint(withheld: string[] = []): string {
  const names = withheld.filter((name) => !/^((OLD)?PWD|_)$/.test(name)).map(printable);
  return names.length > 0
    ? ` (it ran without ${names.join(', ')}, which led into a folder that a sandbox can write)`
    : '';
}

function parseKey(bytes: Buffer, name: string, hint: string): string {
  let key: string;
  try {
    key = cleanSecret(decodeText(bytes), name);
  } catch {
    const problem = bytes.toString().trim() === '' ? 'printed nothing' : 'printed something that is not one key';
    throw failure(name, problem + hint);
  }
  // When the service behind it has failed, a command such as `curl | jq` prints `null`, `undefined`, JSON or HTML.
  if (key.length < SHORTEST_SECRET || /^(undefined$|[[{<])/.test(key))
    throw failure(name, `printed something that is not one key${hint}`);
  return key;
}
