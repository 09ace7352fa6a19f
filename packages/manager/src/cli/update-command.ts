import { label } from '@llm-proxy/audit';
import { printable } from '@llm-proxy/base';
import { updateWords } from '@llm-proxy/report';
import type { Command } from 'commander';
import { RUN_OPTIONS, UPDATE_OPTIONS } from '../options/declared.ts';
import { addCommand, CONFIG_AND_STATE_OPTIONS, JSON_OPTION } from './add-command.ts';
import { managerFor, print, printJson } from './output.ts';

export function addUpdateCommand(program: Command): void {
  addCommand(
    program,
    {
      syntax: 'update',
      summary: "Change a running run's limits, its --ttl or its allowed hosts. A limit is for the whole run.",
      options: { ...CONFIG_AND_STATE_OPTIONS, ...RUN_OPTIONS, ...UPDATE_OPTIONS, ...JSON_OPTION },
      example: 'update --max-cost 10',
    },
    async (options) => {
      const updated = await managerFor(options).update(options);
      await (options.json
        ? printJson(updated)
        : print(printable(`Updated ${label(updated)}; ${updateWords(updated)}`)));
    },
  );
}
