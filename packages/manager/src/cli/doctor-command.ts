import { textTable } from '@llm-proxy/report';
import type { Command } from 'commander';
import { KEY_SOURCE_OPTIONS, PROXY_OPTIONS, SANDBOX_OPTIONS, UPSTREAM_OPTIONS } from '../options/declared.ts';
import { addCommand, JSON_OPTION, CONFIG_AND_STATE_OPTIONS } from './add-command.ts';
import { print, printJson, printNotice } from './output.ts';

const { upstream, upstreamKind, upstreamHeaders } = UPSTREAM_OPTIONS;
const { egress, allowHosts, forwards, prices, models } = PROXY_OPTIONS;

export function addDoctorCommand(program: Command): void {
  addCommand(
    program,
    {
      syntax: 'doctor [command...]',
      summary: "Check the sandbox, the upstream and the key, or try a project's command, and name each cure.",
      options: {
        ...CONFIG_AND_STATE_OPTIONS,
        ...KEY_SOURCE_OPTIONS,
        upstream,
        upstreamKind,
        upstreamHeaders,
        models,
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
      const { runChecks } = await import('../doctor/doctor.ts');
      const checks = await runChecks({ ...options, command }, process.env, printNotice);
      const ok = checks.every(({ status }) => status !== 'fail');
      if (options.json) await printJson({ ok, checks });
      else await print(textTable(checks.map(({ status, check, message }) => [status, check, message])));
      process.exitCode = ok ? 0 : 1;
    },
  ).passThroughOptions();
}
