import { statSync } from 'node:fs';
import { firstRecordOf, verify } from '@llm-proxy/audit';
import { describeError, printable, quoted, UsageError, UserError } from '@llm-proxy/base';
import { readingLog } from '@llm-proxy/report';
import type { Command } from 'commander';
import { TEXT } from '../options/kinds.ts';
import { value } from '../options/option.ts';
import { addCommand, JSON_OPTION } from './add-command.ts';
import { filesAt } from './find-logs.ts';
import { print, printJson } from './output.ts';

export function addVerifyCommand(program: Command): void {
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
      const isOneFile = given.length === 1 && !readingLog(first, () => statSync(first)).isDirectory();
      if (isOneFile) return verifyOne(first, head, options.json);
      if (head !== undefined) throw new UsageError('--head belongs to one log. Give that file alone.');
      return verifyMany([...new Set(given.flatMap(filesAt))], options.json);
    },
  );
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
      // This throws for another program's .jsonl file, which `verify` would call an edited log.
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
