import { recordLine } from '@llm-proxy/report';
import type { Command } from 'commander';
import { RUN_OPTIONS } from '../options/declared.ts';
import { toggle } from '../options/kinds.ts';
import { chooseRun } from '../state/choose-run.ts';
import { openSourcesAndStore } from '../state/sources-and-store.ts';
import { addCommand, CONFIG_AND_STATE_OPTIONS } from './add-command.ts';
import { FOLLOW, recordsOf } from './follow-log.ts';
import { print, printNotice } from './output.ts';

export function addLogsCommand(program: Command): void {
  addCommand(
    program,
    {
      syntax: 'logs',
      summary: "Print a run's audit log.",
      options: {
        ...CONFIG_AND_STATE_OPTIONS,
        ...RUN_OPTIONS,
        follow: FOLLOW,
        json: toggle('--json', 'print the records as they are stored'),
      },
      example: 'logs --run-id run_abc123 --follow',
    },
    async (options) => {
      const { store, sources } = await openSourcesAndStore(options, process.env);
      const state = store.get(chooseRun(options, { store, sources }, printNotice));
      for await (const { bytes, record } of recordsOf(state, options.follow))
        await print(options.json ? bytes.toString() : recordLine(record));
    },
  );
}
