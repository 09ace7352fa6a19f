import { label } from '@llm-proxy/audit';
import { attempt, printable, UsageError } from '@llm-proxy/base';
import { dollars, textTable } from '@llm-proxy/report';
import type { Command } from 'commander';
import { RECENT_OPTIONS } from '../options/declared.ts';
import { MOMENT, toggle } from '../options/kinds.ts';
import type { RunListing } from '../options/library-types.ts';
import { value } from '../options/option.ts';
import { listingOf, recentOf } from '../state/listing.ts';
import { prune } from '../state/prune.ts';
import { listSessions, pruneSessions, type SessionListing } from '../state/sessions.ts';
import { openSourcesAndStore } from '../state/sources-and-store.ts';
import { addCommand, JSON_OPTION, CONFIG_AND_STATE_OPTIONS } from './add-command.ts';
import { managerFor, print, printJson, printNotice } from './output.ts';

const PRUNE_OPTIONS = {
  olderThan: value(
    '--older-than <time>',
    MOMENT,
    'runs that ended, and sessions last used, before then: an age such as 30d, or a date',
  ),
  dryRun: toggle('--dry-run', 'only say what would be removed'),
};

function runTable(runs: RunListing[]): string {
  const rows = runs.map((run) => [
    label(run),
    run.status,
    run.startedAt,
    run.program ?? '-',
    run.folder ?? '-',
    String(run.exitCode ?? '-'),
    dollars(run.costUsd ?? null),
    run.auditLogPath,
  ]);
  const costs = runs.flatMap(({ costUsd }) => costUsd ?? []);
  const total = dollars(costs.length > 0 ? costs.reduce((sum, cost) => sum + cost) : null);
  const head = ['RUN', 'STATUS', 'STARTED', 'PROGRAM', 'FOLDER', 'EXIT', 'COST', 'LOG'];
  if (runs.length > 1) rows.push(['Total', '', '', '', '', '', total]);
  return textTable([head, ...rows]);
}

function sessionTable(sessions: SessionListing[]): string {
  const rows = sessions.map(({ name, usedAt, folder }) => [name, usedAt, folder]);
  return textTable([['SESSION', 'LAST USED', 'FOLDER'], ...rows]);
}

export function addListCommand(program: Command): void {
  addCommand(
    program,
    {
      syntax: 'list',
      summary: 'List the runs, running or not, and the sessions.',
      options: {
        ...CONFIG_AND_STATE_OPTIONS,
        ...RECENT_OPTIONS,
        sessions: toggle('--sessions', 'only the sessions'),
        ...JSON_OPTION,
      },
      example: 'list --since 2h',
    },
    async (options) => {
      const { store, sources } = await openSourcesAndStore(options, process.env);
      const recent = sources.read(RECENT_OPTIONS, options);
      const sessions = recentOf(listSessions(store.sessionsDir), recent, ({ usedAt }) => usedAt);
      if (options.sessions && options.json) return printJson(sessions);
      if (options.sessions) return print(sessions.length === 0 ? 'No sessions.' : sessionTable(sessions));

      const runs = recentOf(store.all(printNotice), recent, ({ startedAt }) => startedAt).map(listingOf);
      if (options.json) return printJson(runs);
      await print(runs.length === 0 ? 'No runs.' : runTable(runs));
      if (sessions.length > 0) await print(`\n${sessionTable(sessions)}`);
    },
  );
}

export function addPruneCommand(program: Command): void {
  addCommand(
    program,
    {
      syntax: 'prune',
      summary: 'Remove old sessions, and ended runs with their logs, but none whose work has not been applied.',
      options: { ...CONFIG_AND_STATE_OPTIONS, ...PRUNE_OPTIONS, ...JSON_OPTION },
      example: 'prune --older-than 30d --dry-run',
    },
    async (options) => {
      const { store, sources } = await openSourcesAndStore(options, process.env);
      const { olderThan, dryRun } = sources.read(PRUNE_OPTIONS, options);
      if (olderThan === undefined) throw new UsageError('prune needs --older-than, such as --older-than 30d.');
      const cure = 'The rest are as they were.';
      const pruned = await attempt('bad_state', 'remove a run', cure, () =>
        prune(store, olderThan, dryRun, printNotice),
      );
      const sessions = await attempt('bad_state', 'remove a session', cure, () =>
        pruneSessions(store.sessionsDir, olderThan, dryRun),
      );
      if (options.json) return printJson({ ...pruned, ...(sessions.length > 0 && { removedSessions: sessions }) });
      const verb = dryRun ? 'Would remove' : 'Removed';
      const lines = [
        ...pruned.removed.map((run) => `${verb} ${label(run)}.`),
        ...sessions.map((name) => `${verb} the session ${name}.`),
        ...pruned.kept.map(
          (run) => `Kept ${label(run)}, whose work has not been applied. See diff, apply and discard.`,
        ),
      ];
      return print(lines.map(printable).join('\n') || 'Nothing to remove.');
    },
  );
}

export function addSweepCommand(program: Command): void {
  addCommand(
    program,
    {
      syntax: 'sweep',
      summary: 'Remove what crashed runs left. Logs are kept.',
      options: { ...CONFIG_AND_STATE_OPTIONS, ...JSON_OPTION },
      example: 'sweep',
    },
    async (options) => {
      const swept = await managerFor(options).sweep();
      if (options.json) return printJson(swept);
      const removed = [
        ...swept.runs.map((run) => `the sockets of ${label(run)}`),
        ...swept.containers.map((name) => `the container ${name}`),
      ];
      return print(removed.map((what) => `Removed ${what}.`).join('\n') || 'Nothing to remove.');
    },
  );
}
