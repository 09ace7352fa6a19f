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
      const give = (what: string): void => {
        if (child.pid) signalQuietly(-child.pid, 'SIGKILL');
        reject(failure(name, what + lacking(withheld)));
      };
      timer = setTimeout(() => give(`did not end in ${timeoutMs / 1000} s`), timeoutMs);
      stop?.addEventListener('abort', (onStop = () => give('was stopped with the run')));
      output.on('data', (chunk: Buffer) => {
        bytes = Buffer.concat([bytes, chunk]);
        if (bytes.length > MAX_BYTES) give('printed more than 64 KiB');
      });
      child.on('error', () => give('could not be started'));
      child.on('close', (code, signal) => (code === 0 ? resolve() : give(`ended with ${signal ?? `status ${code}`}`)));
    });
  } finally {
    clearTimeout(timer);
    stop?.removeEventListener('abort', onStop);
    output.destroy();
  }
  return keyIn(bytes, name, lacking(withheld));
}

function lacking(withheld: string[] = []): string {
  const names = withheld.filter((name) => !/^((OLD)?PWD|_)$/.test(name)).map(printable);
  return names.length > 0
    ? ` (it ran without ${names.join(', ')}, which led into a folder that a sandbox can write)`
    : '';
}

function keyIn(bytes: Buffer, name: string, hint: string): string {
  let key: string;
  try {
    key = cleanSecret(decodeText(bytes), name);
  } catch {
    throw failure(
      name,
      (bytes.toString().trim() === '' ? 'printed nothing' : 'printed something that is not one key') + hint,
    );
  }
  // What `jq` or `curl` print when the service behind them has failed.
  if (key.length < SHORTEST_SECRET || /^(undefined$|[[{<])/.test(key))
    throw failure(name, `printed something that is not one key${hint}`);
  return key;
}
