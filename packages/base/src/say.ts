import { writeSync } from 'node:fs';
import { printable } from './text.ts';
import { errorCode } from './user-error.ts';

/** Our own words go to stderr, one line each, and leave stdout to data and to the user's command. */
export function say(program: string, message: string): void {
  const line = `${program}: ${printable(message)}\n`;
  try {
    // Opening process.stderr would make a pipe non-blocking for the command that shares it.
    writeSync(2, line);
  } catch (error) {
    if (errorCode(error) === 'EAGAIN') process.stderr.write(line);
  }
}
