import { printable } from '@llm-proxy/base';
import type { Command } from 'commander';
import { RUN_OPTIONS } from '../options/declared.ts';
import { toggle } from '../options/kinds.ts';
import { linesOf } from '../sandboxing/changes.ts';
import { addCommand, JSON_OPTION, SCOPE_OPTIONS } from './add-command.ts';
import { managerFor, print, printJson } from './output.ts';

export function addWorkspaceCommands(program: Command): void {
  addCommand(
    program,
    {
      syntax: 'diff',
      summary: "Print what changed in a run's copy, as a patch for git apply.",
      options: { ...SCOPE_OPTIONS, ...RUN_OPTIONS, stat: toggle('--stat', "print only the files' names and sizes") },
      example: 'diff --run-id run_abc123 > agent.patch',
    },
    async (options) => {
      const patch = Buffer.from(await managerFor(options).diff(options));
      // It is the agent's text, which could otherwise redraw the very lines that are being reviewed.
      process.stdout.write(process.stdout.isTTY ? patch.toString().replace(/[^\n\t]+/g, printable) : patch);
    },
  );

  addCommand(
    program,
    {
      syntax: 'apply',
      summary: "Bring a run's copy into the real folder, or recover the work of a command that was killed.",
      options: { ...SCOPE_OPTIONS, ...RUN_OPTIONS, ...JSON_OPTION },
      example: 'apply --run-id run_abc123',
    },
    async (options) => {
      const results = await managerFor(options).apply(options);
      if (options.json) return printJson(results);
      const lines = results.flatMap((changes) => linesOf({ ...changes, workspace: 'live' }));
      return print(lines.map(printable).join('\n') || 'Nothing to apply.');
    },
  );
}
