import type { Command, CommanderError } from 'commander';
import { asksForDebugging, debugStack, startDebugging } from './debug.ts';
import { say } from './say.ts';
import { describeError, errorCode } from './user-error.ts';

const EXIT_FAILURE = 1;
const EXIT_USAGE = 2;
/** A wrapper's own failure needs a code that the wrapped command is unlikely to use. */
const EXIT_WRAPPER_FAILED = 125;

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

/**
 * Runs the program, and turns any failure into one line and an exit code. `wrappers` names the subcommands that exit
 * with the code of a command that they run.
 */
export async function runProgram(program: Command, wrappers: string[]): Promise<void> {
  process.stdout.on('error', (error) => {
    if (errorCode(error) !== 'EPIPE') say(program.name(), `Cannot write the output: ${describeError(error)}.`);
    process.exit(errorCode(error) === 'EPIPE' ? 0 : EXIT_FAILURE);
  });
  if (asksForDebugging(process.env)) startDebugging();
  try {
    await program.parseAsync();
  } catch (error) {
    const fromCommander = errorCode(error)?.startsWith('commander.') ?? false;
    if (fromCommander && (error as CommanderError).exitCode === 0) return;
    if (!fromCommander) say(program.name(), error instanceof Error ? error.message : String(error));
    debugStack('failure', error);
    const isUsageError = fromCommander || errorCode(error) === 'usage';
    if (wrappers.includes(process.argv[2] ?? '')) process.exitCode = EXIT_WRAPPER_FAILED;
    else process.exitCode = isUsageError ? EXIT_USAGE : EXIT_FAILURE;
  }
}
