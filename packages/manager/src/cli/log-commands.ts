import { statSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { describeGaps, firstRecordOf, readLines, verify, type AuditRecord } from '@llm-proxy/audit';
import { describeError, printable, quoted, UsageError, UserError } from '@llm-proxy/base';
import {
  callJson,
  callText,
  lookAhead,
  readCall,
  readingLog,
  readSummary,
  recordLine,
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
import { resolveRun } from '../settings/run-identity.ts';
import { statusOf, type RunState } from '../state/run-store.ts';
import { openScope } from '../state/scope.ts';
import { addCommand, JSON_OPTION, SCOPE_OPTIONS } from './add-command.ts';
import { filesAt } from './find-logs.ts';
import { print, printJson, tell } from './output.ts';

const FOLLOW_POLL_MS = 100;
const FOLLOW = toggle('-f, --follow', 'keep printing until the run ends');

export function addLogCommands(program: Command): void {
  addCommand(
    program,
    {
      syntax: 'logs',
      summary: "Print a run's audit log.",
      options: {
        ...SCOPE_OPTIONS,
        ...RUN_OPTIONS,
        follow: FOLLOW,
        json: toggle('--json', 'print the records as they are stored'),
      },
      example: 'logs --run-id run_abc123 --follow',
    },
    async (options) => {
      const { store, sources } = await openScope(options, process.env);
      for await (const { bytes, record } of recordsOf(store.get(resolveRun(options, sources)), options.follow))
        await print(options.json ? bytes.toString() : recordLine(record));
    },
  );

  addCommand(
    program,
    {
      syntax: 'transcript [log]',
      summary: 'Print the conversation of a run that was started with --transcript, or of a log file.',
      options: {
        ...SCOPE_OPTIONS,
        ...RUN_OPTIONS,
        follow: FOLLOW,
        full: toggle('--full', 'unfold system prompts, reminders and side calls'),
        call: value('--call <id>', TEXT, "print one call's request and reply in full; a turn's number will do"),
        json: toggle('--json', 'print a line of JSON for each request and reply'),
      },
      example: 'transcript --run-id run_abc123 --follow',
    },
    async (options, [file]) => {
      const { store, sources } = await openScope(options, process.env);
      const run = file === undefined ? store.get(resolveRun(options, sources)) : { auditLogPath: logAt(file) };
      if (options.call === undefined) return printTranscript(run, options);
      if (options.follow) throw new UsageError('Choose one of --call and --follow.');
      const which = options.call.trim();
      const call = readingLog(run.auditLogPath, () => readCall(run.auditLogPath, which));
      await (options.json ? printJson(callJson(call)) : print(callText(call)));
    },
  );

  addCommand(
    program,
    {
      syntax: 'verify <logs...>',
      summary: 'Check that logs, or the .jsonl files in folders, are whole and sealed, and tell a crash from an edit.',
      options: { head: value('--head <hash>', TEXT, 'the head that the summary gave, kept elsewhere'), ...JSON_OPTION },
      example: 'verify audit.jsonl --head "$(cat head.txt)"',
    },
    async (options, given) => {
      const head = options.head?.trim().toLowerCase();
      if (head !== undefined && !/^[0-9a-f]{64}$/.test(head)) {
        throw new UsageError(`--head must be the 64 hex digits that the summary gave; got ${quoted(head)}.`);
      }
      const [first = ''] = given;
      if (given.length === 1 && !readingLog(first, () => statSync(first)).isDirectory())
        return verifyOne(first, head, options.json);
      if (head !== undefined) throw new UsageError('--head belongs to one log. Give that file alone.');
      return verifyMany([...new Set(given.flatMap(filesAt))], options.json);
    },
  );
}

async function printTranscript(
  run: RunState | { auditLogPath: string },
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
  for await (const { record } of recordsOf(run, follow)) for (const step of turns.take(record)) await printStep(step);
  for (const step of turns.finish()) await printStep(step);
  const { transcriptGaps, faults } = readSummary(run.auditLogPath);
  const gaps = describeGaps(transcriptGaps, faults?.transcript);
  if (gaps) tell(gaps);
}

async function printStepAsJson({ turn, line, gap }: Step): Promise<void> {
  if (line) await print(JSON.stringify(line));
  if (gap) await print(JSON.stringify({ v: 1, callId: turn.callId, part: 'reply', items: [], gap }));
}

/** People name the transcript itself, or the run's folder. */
function logAt(given: string): string {
  const paths = filesAt(given.replace(/\.transcript$/, ''));
  if (paths[0] !== undefined && paths.length === 1) return paths[0];
  throw new UsageError(`${quoted(given)} holds ${paths.length} logs. Name one.`);
}

async function verifyOne(path: string, head: string | undefined, asJson: boolean | undefined): Promise<void> {
  const verdict = readingLog(path, () => verify(path, head));
  await (asJson ? printJson(verdict) : print(`${verdict.state}: ${printable(verdict.message)}`));
  process.exitCode = verdict.state === 'sealed' ? 0 : 1;
}

async function verifyMany(paths: string[], asJson: boolean | undefined): Promise<void> {
  if (paths.length === 0) throw new UserError('no_such_run', 'There is no .jsonl file to verify. Check the folder.');
  const verdicts = paths.map((path) => {
    try {
      // Without this, somebody else's .jsonl file would be called an edited log.
      firstRecordOf(path);
      return { path, ...verify(path) };
    } catch (error) {
      return { path, state: 'unreadable', message: `It is no log that can be read: ${describeError(error)}.` };
    }
  });
  const sealed = verdicts.filter(({ state }) => state === 'sealed').length;
  const lines = verdicts.map(({ path, state, message }) => printable(`${state}: ${path}: ${message}`));
  await (asJson ? printJson(verdicts) : print([...lines, `${sealed} of ${paths.length} are sealed.`].join('\n')));
  process.exitCode = sealed === paths.length ? 0 : 1;
}

async function* recordsOf(
  run: RunState | { auditLogPath: string },
  follow?: boolean,
): AsyncGenerator<{ bytes: Buffer; record: AuditRecord }> {
  const path = run.auditLogPath;
  for (let offset = 0; ; await delay(FOLLOW_POLL_MS)) {
    // Asked before reading, so that the last records are not missed.
    const more = follow && 'host' in run && statusOf(run) === 'running';
    const lines = readLines(path, offset);
    for (let next; !(next = readingLog(path, () => lines.next())).done;) {
      const { bytes, terminated, record } = next.value;
      if (!terminated) continue;
      offset += bytes.length + 1;
      if (record) yield { bytes, record };
    }
    if (!more) return;
  }
}
