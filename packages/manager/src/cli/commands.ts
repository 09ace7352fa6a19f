import { PROGRAM, reportOwnErrors, runProgram, VERSION } from '@llm-proxy/base';
import { Command } from 'commander';
import type { HostProcess } from '../proxy-process/spawn-proxy.ts';
import { addRunCommands } from './run-commands.ts';

export const runCommandLine = async (spareHost: HostProcess | undefined): Promise<void> =>
  runProgram(await buildProgram(spareHost), ['run', 'exec']);

export async function buildProgram(spareHost?: HostProcess): Promise<Command> {
  const program = reportOwnErrors(new Command(PROGRAM))
    .description('Lets an agent in a sandbox with no network call an LLM without holding the key.')
    .version(VERSION)
    .enablePositionalOptions()
    .addHelpText('after', `\nExample:\n  LITELLM_MASTER_KEY=... ${PROGRAM} run -- claude -p "fix the failing test"`);

  addRunCommands(program, spareHost);
  // With a spare host the command is `run` or `start`, which need not wait for the others to load.
  if (!spareHost) (await import('./other-commands.ts')).addOtherCommands(program);
  return program;
}
