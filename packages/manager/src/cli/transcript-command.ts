import { describeGaps } from '@llm-proxy/audit';
import { quoted, UsageError } from '@llm-proxy/base';
import {
  callJson,
  callText,
  lookAhead,
  readCall,
  readingLog,
  readSummary,
  stepText,
  taskOf,
  taskText,
  TurnReader,
  type Step,
} from '@llm-proxy/report';
import type { Command } from 'commander';
import { RUN_OPTIONS } from '../options/declared.ts';
import { TEXT, toggle } from '../options/kinds.ts';
import { value } from '../options/option.ts';
import { chooseRun } from '../state/choose-run.ts';
import { openSourcesAndStore } from '../state/sources-and-store.ts';
import { addCommand, CONFIG_AND_STATE_OPTIONS } from './add-command.ts';
import { filesAt } from './find-logs.ts';
import { FOLLOW, recordsOf, type RunOrLog } from './follow-log.ts';
import { print, printJson, printNotice } from './output.ts';

export function addTranscriptCommand(program: Command): void {
  addCommand(
    program,
    {
      syntax: 'transcript [log]',
      summary: 'Print the conversation of a run that was started with --transcript, or of a log file.',
      options: {
        ...CONFIG_AND_STATE_OPTIONS,
        ...RUN_OPTIONS,
        follow: FOLLOW,
        full: toggle('--full', 'unfold system prompts, reminders and side calls'),
        call: value('--call <id>', TEXT, "print one call's request and reply in full; a turn's number will do"),
        json: toggle('--json', 'print a line of JSON for each request and reply'),
      },
      example: 'transcript --run-id run_abc123 --follow',
    },
    async (options, [file]) => {
      const { store, sources } = await openSourcesAndStore(options, process.env);
      const run =
        file === undefined
          ? store.get(chooseRun(options, { store, sources }, printNotice))
          : { auditLogPath: logAt(file) };
      if (options.call === undefined) return printTranscript(run, options);
      if (options.follow) throw new UsageError('Choose one of --call and --follow.');
      const which = options.call.trim();
      const call = readingLog(run.auditLogPath, () => readCall(run.auditLogPath, which));
      await (options.json ? printJson(callJson(call)) : print(callText(call)));
    },
  );
}

async function printTranscript(
  run: RunOrLog,
  { follow, full = false, json }: { follow?: boolean; full?: boolean; json?: boolean },
): Promise<void> {
  const preview = json ? undefined : lookAhead(run.auditLogPath);
  const turns = new TurnReader(run.auditLogPath, preview?.usesTools);
  let task = preview?.task;
  if (task) await print(taskText(task));
  const printStep = async (step: Step): Promise<void> => {
    if (json) return printStepAsJson(step);
    // With --follow, the task may not have been sent when we looked ahead.
    if (!task) {
      task = taskOf(step);
      if (task) await print(taskText(task));
    }
    await print(stepText(step, { unfold: full }));
  };
  for await (const { record } of recordsOf(run, follow)) {
    for (const step of turns.take(record)) await printStep(step);
  }
  for (const step of turns.finish()) await printStep(step);
  const { transcriptGaps, faults } = readSummary(run.auditLogPath);
  const gaps = describeGaps(transcriptGaps, faults?.transcript);
  if (gaps) printNotice(gaps);
}

async function printStepAsJson({ turn, line, gap }: Step): Promise<void> {
  if (line) await print(JSON.stringify(line));
  if (gap) await print(JSON.stringify({ v: 1, callId: turn.callId, part: 'reply', items: [], gap }));
}

/** The log that a path means. Users also name the transcript itself, or the run's folder. */
function logAt(given: string): string {
  const paths = filesAt(given.replace(/\.transcript$/, ''));
  if (paths[0] !== undefined && paths.length === 1) return paths[0];
  throw new UsageError(`${quoted(given)} holds ${paths.length} logs. Name one.`);
}
