import { setTimeout as delay } from 'node:timers/promises';
import { readLines, verify, type AuditRecord } from '@llm-proxy/audit';
import { printable, quoted, UsageError } from '@llm-proxy/base';
import { readingLog, recordLine, stepText, TurnReader } from '@llm-proxy/report';
import type { Command } from 'commander';
import { RUN_OPTIONS } from '../options/declared.ts';
import { TEXT, toggle } from '../options/kinds.ts';
import { value } from '../options/option.ts';
import { resolveRun } from '../settings/run-identity.ts';
import { statusOf, type RunState } from '../state/run-store.ts';
import { openScope } from '../state/scope.ts';
import { addCommand, JSON_OPTION, SCOPE_OPTIONS } from './add-command.ts';
import { print, printJson } from './output.ts';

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
        json: toggle('--json', 'print its lines as they are stored'),
      },
      example: 'transcript --run-id run_abc123 --follow',
    },
    async (options, [file]) => {
      const { store, sources } = await openScope(options, process.env);
      const run = file === undefined ? store.get(resolveRun(options, sources)) : { auditLogPath: file };
      const turns = new TurnReader(run.auditLogPath);
      for await (const { record } of recordsOf(run, options.follow)) {
        const step = turns.take(record);
        const text = step && (options.json ? step.line && JSON.stringify(step.line) : stepText(step));
        if (text) await print(text);
      }
    },
  );

  addCommand(
    program,
    {
      syntax: 'verify <file>',
      summary: 'Check that an audit log is whole and sealed, and tell a crash from an edit.',
      options: { head: value('--head <hash>', TEXT, 'the head that the summary gave, kept elsewhere'), ...JSON_OPTION },
      example: 'verify audit.jsonl --head "$(cat head.txt)"',
    },
    async (options, [file = '']) => {
      const head = options.head?.trim().toLowerCase();
      if (head !== undefined && !/^[0-9a-f]{64}$/.test(head)) {
        throw new UsageError(`--head must be the 64 hex digits that the summary gave; got ${quoted(head)}.`);
      }
      const verdict = readingLog(file, () => verify(file, head));
      await (options.json ? printJson(verdict) : print(`${verdict.state}: ${printable(verdict.message)}`));
      process.exitCode = verdict.state === 'sealed' ? 0 : 1;
    },
  );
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
