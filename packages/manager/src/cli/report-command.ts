import { UsageError } from '@llm-proxy/base';
import { asCsv, asHtml, asMarkdown, asText, buildReport, doubtAbout, GROUPINGS, MAX_CHARTS } from '@llm-proxy/report';
import type { Command } from 'commander';
import { oneOf, toggle } from '../options/kinds.ts';
import { value } from '../options/option.ts';
import { Sources } from '../options/sources.ts';
import { openScope } from '../state/scope.ts';
import { addCommand, JSON_OPTION, SCOPE_OPTIONS } from './add-command.ts';
import { chooseLogs, LOG_CHOICE } from './choose-logs.ts';
import { print, tell } from './output.ts';

const FORMATS = ['json', 'csv', 'markdown', 'html'] as const;
const BY_OPTION = { by: value('--by <what>', oneOf(GROUPINGS), 'total by model or by tag', { byDefault: 'model' }) };

export function addReportCommand(program: Command): void {
  addCommand(
    program,
    {
      syntax: 'report [logs...]',
      summary: 'Total the tokens and cost of runs, of log files, or of the .jsonl files in folders.',
      options: {
        ...LOG_CHOICE,
        ...SCOPE_OPTIONS,
        ...BY_OPTION,
        ...JSON_OPTION,
        csv: toggle('--csv', 'print a row for each run and model'),
        markdown: toggle('--markdown', "print Markdown, for a CI job's summary"),
        html: toggle('--html', 'print one self-contained page, with a timeline'),
      },
      example: 'report --run-id run_abc123 --html > report.html',
    },
    async (options, files) => {
      const [format, second] = FORMATS.filter((name) => options[name]);
      if (second) throw new UsageError(`Choose one of --${format} and --${second}.`);
      const { by } = new Sources({}).read(BY_OPTION, options);
      const { report, timelines } = buildReport(
        chooseLogs(options, files, await openScope(options, process.env), tell),
        format === 'html' ? MAX_CHARTS : 0,
      );
      // A CSV has no place for a doubt.
      if (format === 'csv') report.runs.flatMap((run) => doubtAbout(run) ?? []).forEach(tell);
      const render = {
        json: () => JSON.stringify(report, null, 2),
        csv: () => asCsv(report, by),
        markdown: () => asMarkdown(report, by),
        html: () => asHtml(report, timelines, by),
      };
      await print(format ? render[format]() : asText(report, by));
    },
  );
}
