import { printable } from '@llm-proxy/base';
import type { Changes } from '@llm-proxy/workspace';
import type { Command } from 'commander';
import { RUN_OPTIONS } from '../options/declared.ts';
import { TEXT, toggle } from '../options/kinds.ts';
import { value } from '../options/option.ts';
import { changeLinesOf } from '../sandboxing/changes.ts';
import { addCommand, JSON_OPTION, CONFIG_AND_STATE_OPTIONS } from './add-command.ts';
import { managerFor, print, printJson } from './output.ts';

const WORK_OPTIONS = { ...CONFIG_AND_STATE_OPTIONS, ...RUN_OPTIONS, ...JSON_OPTION };

export function addWorkspaceCommands(program: Command): void {
  addCommand(
    program,
    {
      syntax: 'diff',
      summary: "Print what changed in a run's copy, as a patch for git apply.",
      options: {
        ...CONFIG_AND_STATE_OPTIONS,
        ...RUN_OPTIONS,
        stat: toggle('--stat', "print only the files' names and sizes"),
      },
      example: 'diff --run-id run_abc123 > agent.patch',
    },
    async (options) => {
      const patch = Buffer.from(await managerFor(options).diff(options));
      // The agent wrote the patch. On a terminal, control characters in it could redraw the lines under review.
      process.stdout.write(process.stdout.isTTY ? patch.toString().replace(/[^\n\t]+/g, printable) : patch);
    },
  );

  addCommand(
    program,
    {
      syntax: 'apply',
      summary: "Merge a run's copy into the real folder, or recover the work of a command that was killed.",
      options: {
        ...WORK_OPTIONS,
        branch: value('--branch <name>', TEXT, 'put the work on a new branch, and touch no file'),
      },
      example: 'apply --run-id run_abc123',
    },
    async (options) => printResults(await managerFor(options).apply(options), options.json, 'Nothing to apply.'),
  );

  addCommand(
    program,
    {
      syntax: 'undo',
      summary: 'Put the working folder back as it was before a run, and keep what that replaces.',
      options: WORK_OPTIONS,
      example: 'undo --run-id run_abc123',
    },
    async (options) =>
      printResults(
        await managerFor(options).undo(options),
        options.json,
        'Nothing to undo: the run changed no real folder, is undone already, used Landlock, or said that it cannot be.',
      ),
  );

  addCommand(
    program,
    {
      syntax: 'discard',
      summary: "Drop a run's copy, its work that has not come back, and what was kept of it.",
      options: WORK_OPTIONS,
      example: 'discard --run-id run_abc123',
    },
    async (options) => {
      // This cannot be taken back, so a script whose RUN_ID is empty by mistake must not get the newest run.
      const manager = managerFor(options, process.stdin.isTTY ? {} : { onNotice: undefined });
      await printResults(await manager.discard(options), options.json, 'Nothing to discard.');
    },
  );
}

function printResults(results: Changes[], asJson: boolean | undefined, ifNone: string): Promise<void> {
  if (asJson) return printJson(results);
  const lines = results.flatMap((changes) => changeLinesOf({ ...changes, workspace: 'live' }));
  const ifNoLines = results.length > 0 ? 'No file or branch changed.' : ifNone;
  return print(lines.map(printable).join('\n') || ifNoLines);
}
