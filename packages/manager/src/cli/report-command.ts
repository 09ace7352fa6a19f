import { UsageError } from '@llm-proxy/base';
import { asCsv, asHtml, asMarkdown, asText, buildReport, doubtAbout, MAX_CHARTS, type Report } from '@llm-proxy/report';
import type { Command } from 'commander';
import { toggle } from '../options/kinds.ts';
import { openScope } from '../state/scope.ts';
import { addCommand, JSON_OPTION, SCOPE_OPTIONS } from './add-command.ts';
import { chooseLogs, LOG_CHOICE } from './choose-logs.ts';
import { print, tell } from './output.ts';

const FORMATS = {
  json: (report: Report) => JSON.stringify(report, null, 2),
  csv: asCsv,
  markdown: asMarkdown,
  html: asHtml,
};
type Format = keyof typeof FORMATS;

export function addReportCommand(program: Command): void {
  addCommand(
    program,
    {
      syntax: 'report [logs...]',
      summary: 'Total the tokens and cost of runs, of log files, or of the .jsonl files in folders.',
      options: {
        ...LOG_CHOICE,
        ...SCOPE_OPTIONS,
        ...JSON_OPTION,
        csv: toggle('--csv', 'print a row for each run and model'),
        markdown: toggle('--markdown', "print Markdown, for a CI job's summary"),
        html: toggle('--html', 'print one self-contained page, with a timeline'),
      },
      example: 'report --run-id run_abc123 --html > report.html',
    },
    async (options, files) => {
      const [format, second] = (Object.keys(FORMATS) as Format[]).filter((name) => options[name]);
      if (second) throw new UsageError(`Choose one of --${format} and --${second}.`);
      const { report, timelines } = buildReport(
        chooseLogs(options, files, await openScope(options, process.env), tell),
        format === 'html' ? MAX_CHARTS : 0,
      );
      // A CSV has no place for a doubt.
      if (format === 'csv') report.runs.flatMap((run) => doubtAbout(run) ?? []).forEach(tell);
      await print(format ? FORMATS[format](report, timelines) : asText(report));
    },
  );
}
