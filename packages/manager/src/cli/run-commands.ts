import { summaryLines } from '@llm-proxy/report';
import type { ExecResult } from '@llm-proxy/sandbox';
import type { Command } from 'commander';
import type { HostProcess } from '../host-process/spawn-host.ts';
import type { ExecOptions, RunOptions, RunRef, StartOptions } from '../options/library-types.ts';
import { addCommand, JSON_FLAG, PROXY_FLAGS, RUN_FLAGS, SANDBOX_FLAGS } from './flags.ts';
import { managerFor, print, printJson, tell } from './output.ts';

export function addRunCommands(program: Command, spareHost: HostProcess | undefined): void {
  addCommand<RunOptions>(
    program,
    {
      syntax: 'run [command...]',
      summary: 'Run a command in a sandbox behind its own proxy: start, exec and stop in one.',
      flags: [...RUN_FLAGS, ...PROXY_FLAGS, ...SANDBOX_FLAGS],
      example: 'run --run-id run_abc123 -- claude -p "fix the failing test"',
    },
    async (options, command) => {
      const result = await managerFor(options, spareHost).run({ ...options, command, forwardSignals: true });
      finish(result);
      summaryLines(result.summary).forEach(tell);
    },
  ).passThroughOptions();

  addCommand<StartOptions>(
    program,
    {
      syntax: 'start',
      summary: "Start a run's proxy, and print where it listens as JSON.",
      flags: [...RUN_FLAGS, ...PROXY_FLAGS, ['--json', 'print JSON, as it does anyway']],
      example: 'start --run-id run_abc123 --key-file litellm.key',
    },
    async (options) => printJson(await managerFor(options, spareHost).start(options)),
  );

  addCommand<ExecOptions>(
    program,
    {
      syntax: 'exec [command...]',
      summary: 'Run a command in a sandbox behind the proxy of a running run.',
      flags: [...RUN_FLAGS, ...SANDBOX_FLAGS],
      example: 'exec --run-id run_abc123 -- codex exec "add a test"',
    },
    async (options, command) => finish(await managerFor(options).exec({ ...options, command, forwardSignals: true })),
  ).passThroughOptions();

  addCommand<RunRef>(
    program,
    {
      syntax: 'stop',
      summary: "Let a run's calls end, seal its log and print its summary.",
      flags: [...RUN_FLAGS, JSON_FLAG],
      example: 'stop --run-id run_abc123 --json',
    },
    async (options) => {
      const summary = await managerFor(options).stop(options);
      await (options.json ? printJson(summary) : print(summaryLines(summary).join('\n')));
    },
  );
}

function finish({ exitCode, timedOut }: ExecResult): void {
  if (timedOut) tell('The command was ended because it reached --timeout.');
  process.exitCode = exitCode;
}
