import { describeError, quoted, realPath, UsageError } from '@llm-proxy/base';
import {
  asCsv,
  asHtml,
  asMarkdown,
  asText,
  buildReport,
  doubtAbout,
  GROUPINGS,
  MAX_CHARTS,
  skippedLine,
  type Diff,
  type RunReport,
} from '@llm-proxy/report';
import { diffWork } from '@llm-proxy/workspace';
import type { Command } from 'commander';
import { oneOf, toggle } from '../options/kinds.ts';
import { value } from '../options/option.ts';
import { Sources } from '../options/sources.ts';
import type { RunStore } from '../state/run-store.ts';
import { openSourcesAndStore } from '../state/sources-and-store.ts';
import { addCommand, JSON_OPTION, CONFIG_AND_STATE_OPTIONS } from './add-command.ts';
import { chooseLogs, LOG_CHOICE, requireLogs } from './choose-logs.ts';
import { print, printNotice } from './output.ts';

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
        ...CONFIG_AND_STATE_OPTIONS,
        ...BY_OPTION,
        ...JSON_OPTION,
        strict: toggle('--strict', 'exit 1 if a file is no log, or a log is edited, not sealed or has gaps'),
        csv: toggle('--csv', 'print a row for each run and model'),
        markdown: toggle('--markdown', "print Markdown, for a CI job's summary"),
        html: toggle('--html', 'print one self-contained page, with the conversation and a timeline'),
      },
      example: 'report --run-id run_abc123 --html > report.html',
    },
    async (options, files) => {
      const [format, second] = FORMATS.filter((name) => options[name]);
      if (second) throw new UsageError(`Choose one of --${format} and --${second}.`);
      const { by } = new Sources({}).read(BY_OPTION, options);
      const { store, sources } = await openSourcesAndStore(options, process.env);
      const chosen = chooseLogs(options, files, { store, sources }, printNotice);
      requireLogs(chosen);
      const paths = chosen.logs.map(({ path }) => path);
      const { report, timelines } = buildReport(paths, chosen.skipped, format === 'html' ? MAX_CHARTS : 0);
      const doubts = [...report.runs.flatMap((run) => doubtAbout(run) ?? []), ...report.skipped.map(skippedLine)];
      // A program reads these formats, so a person needs the warnings on stderr.
      if (format === 'csv' || (format && options.strict)) doubts.forEach(printNotice);
      const editedCopies = chosen.logs.flatMap((log) => log.editedCopies);
      for (const path of editedCopies)
        printNotice(`The copy ${quoted(path)} was edited, and another is used. See verify.`);
      const hasGaps = report.runs.some(({ transcriptGaps }) => transcriptGaps);
      const render = {
        json: () => JSON.stringify(report, null, 2),
        csv: () => asCsv(report, by),
        markdown: () => asMarkdown(report, by),
        html: async () => asHtml(report, { timelines, diffs: await diffsOf(report.runs, store) }, by),
      };
      await print(format ? await render[format]() : asText(report, by));
      const problems = doubts.length + editedCopies.length + chosen.conflicts.length;
      if (options.strict && (hasGaps || problems > 0)) process.exitCode = 1;
    },
  );
}

async function diffsOf(runs: RunReport[], store: RunStore): Promise<(Diff | undefined)[]> {
  const diffs: (Diff | undefined)[] = [];
  for (const run of runs) {
    const hasChanges = run.changes?.workspace === 'copy' && run.changes.fileCount > 0;
    diffs.push(hasChanges ? await diffOf(run, store) : undefined);
  }
  return diffs;
}

/** The log holds no file's content, so a diff can be had only where the run's copy or applied patch is stored. */
async function diffOf(run: RunReport, store: RunStore): Promise<Diff> {
  try {
    // Another machine's run may have the same name as one of ours.
    const storedLog = store.find(run)?.auditLogPath;
    if (storedLog === undefined || realPath(storedLog) !== realPath(run.auditLogPath))
      return { error: "The diff is in the run's state folder. Make the page there, with --run-id." };
    return { patch: (await diffWork(store.storageOf(run), process.env, false)).toString() };
  } catch (error) {
    return { error: describeError(error) };
  }
}
