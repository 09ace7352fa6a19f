import { PROGRAM } from '@llm-proxy/base';
import type { Command } from 'commander';
import type { RunOptions } from '../options/library-types.ts';

/** A flag, its help, and for one that repeats, the library option that collects it. */
export type Flag = [syntax: string, help: string, list?: keyof RunOptions | 'runIds'];

export const STATE_FLAGS: Flag[] = [
  ['--state-dir <path>', 'where runs are kept (LLM_PROXY_STATE_DIR; default: under XDG_STATE_HOME)'],
];

export const RUN_FLAGS: Flag[] = [
  ['--run-id <id>', 'the run that pays: 1 to 128 of A-Z a-z 0-9 . _ : - (RUN_ID)'],
  ['--attempt <n>', 'which attempt of it (ATTEMPT; default: 0)'],
  ...STATE_FLAGS,
];

export const UPSTREAM_FLAGS: Flag[] = [
  ['--key-file <path>', 'read the key from a file, or - for stdin (default: LITELLM_MASTER_KEY)'],
  ['--key-env <name>', 'read the key from this variable'],
  ['--upstream <address>', 'host:port, an http(s) URL, or demo (LITELLM_HOST; default: localhost:4000)'],
  ['--upstream-kind <kind>', 'litellm (default), anthropic or openai'],
];

export const PROXY_FLAGS: Flag[] = [
  ...UPSTREAM_FLAGS,
  ['--upstream-timeout <time>', 'how long the upstream may be silent (default: 15m)'],
  ['--socket <path>', "the run's socket (SOCKET_PATH; default: in a private folder)"],
  ['--audit-log <path>', "the run's log (ACCESS_LOG_PATH; default: in the run's folder)"],
  ['--ttl <time>', 'when the proxy ends itself (default: 24h)'],
  ['--model <glob>', 'a model that may be used (repeats; default: all)', 'models'],
  ['--max-cost <usd>', "the run's budget in US dollars"],
  ['--max-tokens <n>', "the run's budget in tokens, input and output"],
  ['--max-requests <n>', 'how many requests the run may make'],
  ['--rate <n/min>', 'how many requests it may make in any minute'],
  ['--price <model=in,out>', "a model's price in USD per million tokens (repeats)", 'prices'],
  ['--egress <file>', 'rules for HTTPS to named hosts, with injected credentials'],
  [
    '--allow-hosted-tool <type>',
    'keep a tool that runs outside the sandbox, such as web_search (repeats)',
    'allowHostedTools',
  ],
  ['--allow-remote-media', 'let the upstream fetch media by URL or file id'],
  ['--allow-field <name>', 'let another top-level body field pass (repeats)', 'allowFields'],
  ['--allow-header <name>', 'let another request header pass (repeats)', 'allowHeaders'],
];

export const SANDBOX_KIND_FLAGS: Flag[] = [
  ['--sandbox <kind>', 'bwrap (default), docker, podman or firejail'],
  ['--image <name>', 'the image, for docker and podman'],
];

export const SANDBOX_FLAGS: Flag[] = [
  ...SANDBOX_KIND_FLAGS,
  ['--workdir <path>', 'the writable working folder (default: the current one)'],
  ['--mount <src[:dst][:rw]>', 'show another path, read-only unless :rw (repeats)', 'mounts'],
  ['--env <name[=value]>', "set a variable, or pass on the host's (repeats)", 'env'],
  ['--memory <size>', "a container's memory (default: 4g)"],
  ['--pids-limit <n>', "a container's processes and threads (default: 4096)"],
  ['--timeout <time>', 'end the command after this long, and exit 124'],
];

export const JSON_FLAG: Flag = ['--json', 'print JSON'];

export interface CommandSpec {
  /** The name and its arguments, in commander's syntax. */
  syntax: string;
  summary: string;
  flags: Flag[];
  example: string;
}

/** Adds a subcommand whose action gets its arguments, and its flags under the names of the library's options. */
export function addCommand<Options>(
  program: Command,
  { syntax, summary, flags, example }: CommandSpec,
  action: (options: Options & { stateDir?: string; json?: boolean }, args: string[]) => Promise<void> | void,
): Command {
  const command = program
    .command(syntax)
    .description(summary)
    .addHelpText('after', `\nExample:\n  ${PROGRAM} ${example}`);
  const renamed = new Map<string, string>();
  for (const [flag, help, list] of flags) {
    const option = command.createOption(flag, help);
    if (list) renamed.set(option.argParser((value, all: string[] = []) => [...all, value]).attributeName(), list);
    command.addOption(option);
  }
  return command.action(() => {
    const options = Object.entries(command.opts()).map(([name, value]) => [renamed.get(name) ?? name, value]);
    return action(Object.fromEntries(options), command.args);
  });
}

/** The flags of those names, for a command that takes only some. */
export const flagsNamed = (...names: string[]): Flag[] =>
  [...RUN_FLAGS, ...PROXY_FLAGS].filter(([syntax]) => names.includes(syntax.slice(2).split(' ')[0] ?? ''));
