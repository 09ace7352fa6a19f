import { label } from '@llm-proxy/audit';
import { textTable } from '@llm-proxy/report';
import type { Command } from 'commander';
import { KEY_SOURCE_OPTIONS, PROXY_OPTIONS, SANDBOX_OPTIONS, UPSTREAM_OPTIONS } from '../options/declared.ts';
import { addCommand, JSON_OPTION, SCOPE_OPTIONS } from './add-command.ts';
import { managerFor, print, printJson } from './output.ts';

const { upstream, upstreamKind, upstreamHeaders } = UPSTREAM_OPTIONS;
const { egress, allowHosts, forwards, prices } = PROXY_OPTIONS;

export function addUpkeepCommands(program: Command): void {
  addCommand(
    program,
    {
      syntax: 'list',
      summary: 'List the runs, running or not.',
      options: { ...SCOPE_OPTIONS, ...JSON_OPTION },
      example: 'list --json',
    },
    async (options) => {
      const runs = await managerFor(options).list();
      if (options.json) return printJson(runs);
      const rows = runs.map((run) => [label(run), run.status, run.startedAt, run.auditLogPath]);
      return print(runs.length === 0 ? 'No runs.' : textTable([['RUN', 'STATUS', 'STARTED', 'LOG'], ...rows]));
    },
  );

  addCommand(
    program,
    {
      syntax: 'sweep',
      summary: 'Remove what crashed runs left. Logs are kept.',
      options: { ...SCOPE_OPTIONS, ...JSON_OPTION },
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

  addCommand(
    program,
    {
      syntax: 'doctor [command...]',
      summary: "Check the sandbox, the upstream and the key, or try a project's command, and name each cure.",
      options: {
        ...SCOPE_OPTIONS,
        ...KEY_SOURCE_OPTIONS,
        upstream,
        upstreamKind,
        upstreamHeaders,
        prices,
        egress,
        allowHosts,
        forwards,
        ...SANDBOX_OPTIONS,
        ...JSON_OPTION,
      },
      example: 'doctor -- npm test',
    },
    async (options, command) => {
      const checks = await (await import('../doctor/doctor.ts')).examine({ ...options, command }, process.env);
      const ok = checks.every(({ status }) => status !== 'fail');
      await (options.json
        ? printJson({ ok, checks })
        : print(textTable(checks.map(({ status, check, message }) => [status, check, message]))));
      process.exitCode = ok ? 0 : 1;
    },
  ).passThroughOptions();
}
