// Finds and starts the host's git, with an environment that holds only what git needs.
import { once } from 'node:events';
import { pipeline } from 'node:stream/promises';
import type { ChildProcess } from 'node:child_process';
import {
  findProgram,
  isWithinAny,
  ownTurn,
  printable,
  realPath,
  searchPath,
  spawnExactly,
  type Environment,
} from '@llm-proxy/base';
import type { Owner } from '../files/write.ts';

/** What git needs to find the user's own settings. Git inherits no other variable, so it never sees the key. */
const SETTINGS_VARIABLES = /^(HOME|XDG_CONFIG_HOME|GIT_CONFIG_(GLOBAL|SYSTEM|NOSYSTEM|COUNT|KEY_\d+|VALUE_\d+))$/;

const MOST_STDERR_CHARACTERS = 400;

export interface GitProgram {
  path: string;
  env: Record<string, string>;
  /** Each command is ended after this long. */
  timeoutMs?: number;
}

/** The host's git, from no folder that an agent can write. */
export function findGit(hostEnv: Environment, writable: string[]): GitProgram | undefined {
  const PATH = searchPath(hostEnv)
    .filter((folder) => !isWithinAny(folder, writable) && !isWithinAny(realPath(folder) ?? folder, writable))
    .join(':');
  const path = findProgram('git', { PATH });
  if (!path) return undefined;
  const settings = Object.entries(hostEnv).filter(([name, value]) => value && SETTINGS_VARIABLES.test(name));
  const inherited = Object.fromEntries(settings) as Record<string, string>;
  return { path, env: { ...inherited, PATH, LC_ALL: 'C' } };
}

/** Runs git in one place. Input and output have one character for each byte. */
export class Git {
  constructor(
    readonly program: GitProgram,
    private readonly env: Record<string, string>,
    private readonly owner?: Owner,
  ) {}

  with(env: Record<string, string>): Git {
    return new Git(this.program, { ...this.env, ...env }, this.owner);
  }

  /** `allowedExitCode` is an exit code besides 0 that is no failure, such as the 1 that means "nothing found". */
  async run(args: string[], input = '', allowedExitCode = 0): Promise<string> {
    await ownTurn();
    const { child, ended } = this.start(args, allowedExitCode);
    child.stdin?.end(input, 'latin1');
    const [chunks] = await Promise.all([child.stdout?.toArray(), ended]);
    return Buffer.concat(chunks ?? []).toString('latin1');
  }

  /** The command's output, split at each `separator`. */
  async lines(args: string[], input = '', separator = '\n'): Promise<string[]> {
    const output = await this.run(args, input);
    return output.split(separator).filter(Boolean);
  }

  /**
   * Sends `input` and waits until git prints `marker`. The returned function sends the rest, and waits for git to end.
   */
  async runUntil(args: string[], input: string, marker: string): Promise<(rest: string) => Promise<void>> {
    const { child, ended } = this.start(args, 0);
    child.stdin?.write(input, 'latin1');
    let output = '';
    const markerSeen = new Promise<void>((resolve) => {
      child.stdout?.on('data', (chunk: Buffer) => {
        output += chunk.toString();
        if (output.includes(marker)) resolve();
      });
    });
    await Promise.race([markerSeen, ended]);
    return (rest) => {
      child.stdin?.end(rest, 'latin1');
      return ended;
    };
  }

  /** Streams the command's output into another git command, without holding it in memory. */
  async pipe(args: string[], input: string, receiver: Git, receiverArgs: string[]): Promise<void> {
    const from = this.start(args, 0);
    const to = receiver.start(receiverArgs, 0);
    from.child.stdin?.end(input, 'latin1');
    to.child.stdout?.resume();
    if (from.child.stdout && to.child.stdin) pipeline(from.child.stdout, to.child.stdin).catch(() => {});
    const [received, sent] = await Promise.allSettled([to.ended, from.ended]);
    for (const result of [received, sent]) if (result.status === 'rejected') throw result.reason;
  }

  private start(args: string[], allowedExitCode: number): { child: ChildProcess; ended: Promise<void> } {
    const env = { ...this.program.env, ...this.env };
    // In a session of its own, so that Ctrl-C does not leave a repository half written.
    const options = {
      env,
      cwd: env.GIT_WORK_TREE ?? '/',
      detached: true,
      timeout: this.program.timeoutMs,
      ...this.owner,
    };
    const child = spawnExactly(this.program.path, args, ['pipe', 'pipe', 'pipe'], options);
    let stderr = '';
    child.stderr?.on('data', (chunk: Buffer) => {
      stderr = (stderr + chunk.toString()).slice(0, MOST_STDERR_CHARACTERS);
    });
    const ended = once(child, 'close').then(([code]) => {
      if (code === 0 || code === allowedExitCode) return;
      const [firstLine] = stderr.trim().split('\n');
      const reason = firstLine || `exit code ${code}`;
      throw new Error(`git ${args[0]} said: ${printable(reason)}`);
    });
    return { child, ended };
  }
}

/**
 * Settings as environment variables. Unlike `-c`, these allow any character in a key, and they too override every file.
 */
export function settingsEnv(settings: [string, string][]): Record<string, string> {
  const pairs = settings.flatMap(([key, value], n) => [
    [`GIT_CONFIG_KEY_${n}`, key],
    [`GIT_CONFIG_VALUE_${n}`, value],
  ]);
  return { ...(Object.fromEntries(pairs) as Record<string, string>), GIT_CONFIG_COUNT: String(settings.length) };
}

export const linesOf = (items: Iterable<string>, end = '\n'): string => [...items].map((item) => item + end).join('');
