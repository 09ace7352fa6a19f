import { resolveStateDir, UsageError } from '@llm-proxy/base';
import { asCsv, asHtml, asMarkdown, asText, buildReport, doubtAbout, MAX_CHARTS, type Report } from '@llm-proxy/report';
import type { Command } from 'commander';
import { RunStore } from '../state/run-store.ts';
import { chooseLogs, type LogChoice } from './choose-logs.ts';
import { addCommand, JSON_FLAG, STATE_FLAGS } from './flags.ts';
import { print, tell } from './output.ts';

const FORMATS = {
  json: (report: Report) => JSON.stringify(report, null, 2),
  csv: asCsv,
  markdown: asMarkdown,
  html: asHtml,
};
type Format = keyof typeof FORMATS;

export function addReportCommand(program: Command): void {
  addCommand<LogChoice & Partial<Record<Format, boolean>>>(
    program,
    {
      syntax: 'report [logs...]',
      summary: 'Total the tokens and cost of runs, of log files, or of the .jsonl files in folders.',
      flags: [
        ['--run-id <id>', 'a run to report on (repeats; RUN_ID; default: all runs)', 'runIds'],
        ['--attempt <n>', 'only this attempt of it (ATTEMPT; default: all attempts)'],
        ['--all', 'all runs, even if RUN_ID is set'],
        ...STATE_FLAGS,
        JSON_FLAG,
        ['--csv', 'print a row for each run and model'],
        ['--markdown', "print Markdown, for a CI job's summary"],
        ['--html', 'print one self-contained page, with a timeline'],
      ],
      example: 'report --run-id run_abc123 --html > report.html',
    },
    async (options, files) => {
      const [format, second] = (Object.keys(FORMATS) as Format[]).filter((name) => options[name]);
      if (second) throw new UsageError(`Choose one of --${format} and --${second}.`);
      const store = new RunStore(resolveStateDir(options.stateDir, process.env));
      const { report, timelines } = buildReport(
        chooseLogs(options, files, store, process.env, tell),
        format === 'html' ? MAX_CHARTS : 0,
      );
      // A CSV has no place for a doubt.
      if (format === 'csv') report.runs.flatMap((run) => doubtAbout(run) ?? []).forEach(tell);
      await print(format ? FORMATS[format](report, timelines) : asText(report));
    },
  );
}
