import { PROGRAM, reportOwnErrors, runProgram, VERSION } from '@llm-proxy/base';
import { Command } from 'commander';
import type { HostProcess } from '../host-process/spawn-host.ts';
import { addLogCommands } from './log-commands.ts';
import { addRenderCommand } from './render-command.ts';
import { addReportCommand } from './report-command.ts';
import { addRunCommands } from './run-commands.ts';
import { addUpkeepCommands } from './upkeep-commands.ts';

export const runCommandLine = (spareHost: HostProcess | undefined): Promise<void> =>
  runProgram(buildProgram(spareHost), ['run', 'exec']);

export function buildProgram(spareHost?: HostProcess): Command {
  const program = reportOwnErrors(new Command(PROGRAM))
    .description('Lets an agent in a sandbox with no network call an LLM without holding the key.')
    .version(VERSION)
    .enablePositionalOptions()
    .addHelpText('after', `\nExample:\n  LITELLM_MASTER_KEY=... ${PROGRAM} run -- claude -p "fix the failing test"`);

  addRunCommands(program, spareHost);
  addLogCommands(program);
  addReportCommand(program);
  addUpkeepCommands(program);
  addRenderCommand(program);
  return program;
}
