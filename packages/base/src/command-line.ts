import type { Command, CommanderError } from 'commander';
import { asksForDebugging, debugStack, startDebugging } from './debug.ts';
import { say } from './say.ts';
import { describeError, errorCode } from './user-error.ts';

/** Makes commander throw instead of exit. Call it before adding subcommands, which inherit it. */
export function reportOwnErrors(program: Command): Command {
  return program.exitOverride().configureOutput({
    outputError: (text) => {
      // An unknown flag's value may be a key.
      const message = text
        .replace(/^error: /, '')
        .replace(/(unknown option '--[^='\s]*)=.*'/s, "$1'")
        .trim()
        .replaceAll('\n', ' ');
      say(program.name(), `${message.replace(/\.?$/, '.')} See --help.`);
    },
  });
}

/** Runs the program, and turns any failure into one line and an exit code. `wrappers` pass on another command's code. */
export async function runProgram(program: Command, wrappers: string[]): Promise<void> {
  process.stdout.on('error', (error) => {
    if (errorCode(error) !== 'EPIPE') say(program.name(), `Cannot write the output: ${describeError(error)}.`);
    process.exit(errorCode(error) === 'EPIPE' ? 0 : 1);
  });
  if (asksForDebugging(process.env)) startDebugging();
  try {
    await program.parseAsync();
  } catch (error) {
    const fromCommander = errorCode(error)?.startsWith('commander.') ?? false;
    if (fromCommander && (error as CommanderError).exitCode === 0) return;
    if (!fromCommander) say(program.name(), error instanceof Error ? error.message : String(error));
    debugStack('failure', error);
    const usage = fromCommander || errorCode(error) === 'usage';
    process.exitCode = wrappers.includes(process.argv[2] ?? '') ? 125 : usage ? 2 : 1;
  }
}
