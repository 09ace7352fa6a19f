import { once } from 'node:events';
import { pipeline } from 'node:stream/promises';
import type { ChildProcess } from 'node:child_process';
import {
  findProgram,
  isWithinAny,
  printable,
  realPath,
  searchPath,
  spawnExactly,
  type Environment,
} from '@llm-proxy/base';
import type { Owner } from '../files/write.ts';

/** What git needs to find the user's own settings. It gets nothing else, so never the key. */
const SETTINGS_VARIABLES = /^(HOME|XDG_CONFIG_HOME|GIT_CONFIG_(GLOBAL|SYSTEM|NOSYSTEM|COUNT|KEY_\d+|VALUE_\d+))$/;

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
  const settings = Object.entries(hostEnv).filter(([name, value]) => value && SETTINGS_VARIABLES.test(name));
  return path
    ? { path, env: { ...(Object.fromEntries(settings) as Record<string, string>), PATH, LC_ALL: 'C' } }
    : undefined;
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

  /** `alsoFine` is an exit code that means "none" for this command. */
  async run(args: string[], input = '', alsoFine = 0): Promise<string> {
    const { child, ended } = this.start(args, alsoFine);
    child.stdin?.end(input, 'latin1');
    const [chunks] = await Promise.all([child.stdout?.toArray(), ended]);
    return Buffer.concat(chunks ?? []).toString('latin1');
  }

  /** Its output, split at each `separator`. */
  async lines(args: string[], input = '', separator = '\n'): Promise<string[]> {
    return (await this.run(args, input)).split(separator).filter(Boolean);
  }

  /** Gives it `input` and waits until it prints `sign`. Returns the step that gives it the rest, and waits for its end. */
  async runUntil(args: string[], input: string, sign: string): Promise<(rest: string) => Promise<void>> {
    const { child, ended } = this.start(args, 0);
    child.stdin?.write(input, 'latin1');
    let said = '';
    const signed = new Promise<void>((resolve) => {
      child.stdout?.on('data', (chunk: Buffer) => {
        said += chunk.toString();
        if (said.includes(sign)) resolve();
      });
    });
    await Promise.race([signed, ended]);
    return (rest) => {
      child.stdin?.end(rest, 'latin1');
      return ended;
    };
  }

  /** Sends its output to another git, without holding it. */
  async pipe(args: string[], input: string, receiver: Git, receiverArgs: string[]): Promise<void> {
    const [from, to] = [this.start(args, 0), receiver.start(receiverArgs, 0)];
    from.child.stdin?.end(input, 'latin1');
    to.child.stdout?.resume();
    if (from.child.stdout && to.child.stdin) pipeline(from.child.stdout, to.child.stdin).catch(() => {});
    const [received, sent] = await Promise.allSettled([to.ended, from.ended]);
    for (const result of [received, sent]) if (result.status === 'rejected') throw result.reason;
  }

  private start(args: string[], alsoFine: number): { child: ChildProcess; ended: Promise<void> } {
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
    let complaint = '';
    child.stderr?.on('data', (chunk: Buffer) => (complaint = (complaint + chunk.toString()).slice(0, 400)));
    const ended = once(child, 'close').then(([code]) => {
      if (code === 0 || code === alsoFine) return;
      throw new Error(`git ${args[0]} said: ${printable(complaint.trim().split('\n')[0] || `exit code ${code}`)}`);
    });
    return { child, ended };
  }
}

/** Settings as variables, which take any name, and beat every file. */
export function settingsEnv(settings: [string, string][]): Record<string, string> {
  const pairs = settings.flatMap(([key, value], n) => [
    [`GIT_CONFIG_KEY_${n}`, key],
    [`GIT_CONFIG_VALUE_${n}`, value],
  ]);
  return { ...(Object.fromEntries(pairs) as Record<string, string>), GIT_CONFIG_COUNT: String(settings.length) };
}

export const linesOf = (items: Iterable<string>, end = '\n'): string => [...items].map((item) => item + end).join('');
