import { printable, PROGRAM, reportOwnErrors, runProgram, VERSION } from '@llm-proxy/base';
import { agentStartedBy } from '@llm-proxy/sandbox';
import { Command } from 'commander';
import type { ProxyProcess } from '../proxy-process/spawn-proxy.ts';
import { addRunCommands } from './run-commands.ts';

export const runCommandLine = async (spareProxy: ProxyProcess | undefined): Promise<void> =>
  runProgram(await buildProgram(spareProxy), ['run', 'exec']);

export async function buildProgram(spareProxy?: ProxyProcess): Promise<Command> {
  const program = reportOwnErrors(new Command(PROGRAM))
    .description('Lets an agent in a sandbox with no network call an LLM without holding the key.')
    .version(VERSION)
    .enablePositionalOptions()
    .addHelpText('after', `\nExample:\n  LITELLM_MASTER_KEY=... ${PROGRAM} run -- claude -p "fix the failing test"`);

  addRunCommands(program, spareProxy);
  // With a spare proxy the command is `run` or `start`, which need not wait for the others to load.
  if (!spareProxy) {
    const { addOtherCommands } = await import('./other-commands.ts');
    addOtherCommands(program);
  }
  // Set last, so that the subcommands do not inherit it.
  const [word = ''] = process.argv.slice(2);
  if (agentStartedBy([word]))
    program.showHelpAfterError(`${PROGRAM}: To run it in a sandbox: ${PROGRAM} run -- ${printable(word)}`);
  return program;
}
