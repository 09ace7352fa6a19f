import { DEBUG_VARIABLE, PROGRAM, startDebugging } from '@llm-proxy/base';
import type { Command } from 'commander';
import { debugVersions } from '../debug-lines.ts';
import { CONFIG_OPTIONS, STATE_OPTIONS } from '../options/declared.ts';
import { toggle } from '../options/kinds.ts';
import { helpOf, type Given, type Options } from '../options/option.ts';

/** The options of every command that reads stored runs. */
export const CONFIG_AND_STATE_OPTIONS = { ...CONFIG_OPTIONS, ...STATE_OPTIONS };

export const JSON_OPTION = { json: toggle('--json', 'print JSON') };

export interface CommandSpec<T> {
  /** The name and its arguments, in commander's syntax. */
  syntax: string;
  summary: string;
  options: T;
  /** The options' names under each heading of the help. */
  groups?: Record<string, string[]>;
  example: string | string[];
}

/** Adds a subcommand whose action gets its arguments, and its flags under the names by which they were declared. */
export function addCommand<T extends Options>(
  program: Command,
  { syntax, summary, options, groups = {}, example }: CommandSpec<T>,
  action: (given: Given<T>, args: string[]) => Promise<void> | void,
): Command {
  const examples = [example].flat().map((line) => `\n  ${PROGRAM} ${line}`);
  const command = program
    .command(syntax)
    .description(summary)
    .addHelpText('after', `\n${examples.length > 1 ? 'Examples' : 'Example'}:${examples.join('')}`);
  const headings = new Map(Object.entries(groups).flatMap(([heading, names]) => names.map((name) => [name, heading])));
  const given: Record<string, unknown> = {};
  // The help lists options in the order in which they are added.
  for (const name of new Set([...headings.keys(), ...Object.keys(options)])) {
    const option = options[name];
    if (!option) continue;
    const flag = command.createOption(option.flag, helpOf(option)).helpGroup(headings.get(name) ?? 'Options:');
    command.addOption(flag).on(`option:${flag.name()}`, (text?: string) => {
      if (option.form === 'list') given[name] = [given[name] ?? [], text].flat();
      else given[name] = text ?? true;
    });
  }
  command
    .option('--debug', `write what a bug report needs to stderr (${DEBUG_VARIABLE})`)
    .on('option:debug', startDebugging);
  return command.action(() => {
    debugVersions();
    return action(given as Given<T>, command.args);
  });
}
