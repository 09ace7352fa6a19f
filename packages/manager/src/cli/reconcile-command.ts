import { Keyring, UsageError } from '@llm-proxy/base';
import { upstreamAgent, upstreamGetter } from '@llm-proxy/host';
import { count, plural, skippedLine } from '@llm-proxy/report';
import type { Command } from 'commander';
import { KEY_OPTIONS, KEY_SOURCE_OPTIONS, UPSTREAM_OPTIONS } from '../options/declared.ts';
import { DEMO } from '../options/proxy-values.ts';
import { reconcile, type Progress } from '../reconcile/reconcile.ts';
import { addUp, resultText } from '../reconcile/result-text.ts';
import { chooseKeySource, obtainKey } from '../settings/key.ts';
import { resolveUpstream } from '../settings/upstream.ts';
import { openScope } from '../state/scope.ts';
import { addCommand, JSON_OPTION, SCOPE_OPTIONS } from './add-command.ts';
import { chooseLogs, LOG_CHOICE, requireLogs } from './choose-logs.ts';
import { print, printJson, tell } from './output.ts';

/** A page of rows is about 10 MB, and a busy LiteLLM is slow to make it. */
const PATIENCE = { timeoutMs: 120_000, repeats: 3 };
const PROGRESS_EVERY_MS = 2000;

export function addReconcileCommand(program: Command): void {
  addCommand(
    program,
    {
      syntax: 'reconcile [logs...]',
      summary: "Check runs, log files or the .jsonl files in folders against LiteLLM's spend rows.",
      options: {
        ...LOG_CHOICE,
        ...SCOPE_OPTIONS,
        ...KEY_OPTIONS,
        keyCommand: KEY_SOURCE_OPTIONS.keyCommand,
        upstream: UPSTREAM_OPTIONS.upstream,
        upstreamHeaders: UPSTREAM_OPTIONS.upstreamHeaders,
        ...JSON_OPTION,
      },
      example: 'reconcile --since 24h --key-file viewer.key downloaded-logs/',
    },
    async (options, files) => {
      const scope = await openScope(options, process.env);
      const { sources } = scope;
      // The key goes where the user says, never to an address that a log names.
      const { upstream } = resolveUpstream(options, sources);
      if (upstream.kind !== 'litellm' || upstream.url === DEMO)
        throw new UsageError('Only LiteLLM has spend rows. Name it with --upstream, and set no other upstream-kind.');
      const { since, attempt } = sources.read(LOG_CHOICE, options);
      // With --since, that there is no log may be the very finding.
      const chosen = chooseLogs(options, files, scope, tell, { runsMayBeGone: since !== undefined });
      if (since === undefined) requireLogs(chosen);
      chosen.skipped.map(skippedLine).forEach(tell);

      const { key } = await obtainKey(chooseKeySource(options, 'litellm', sources, tell), 'litellm', sources.env, []);
      const agent = await upstreamAgent(new URL(upstream.url));
      const get = upstreamGetter(upstream, new Keyring({ key }), agent, PATIENCE);
      const request = { logs: chosen.logs, otherLogs: chosen.older, since, runIds: chosen.runIds, attempt };
      const result = addUp(await reconcile(request, get, progressTeller()).finally(() => agent.destroy()));

      if (options.json) await printJson({ ...result, skipped: chosen.skipped });
      else await print(resultText(result, since !== undefined));
      process.exitCode = result.ok ? 0 : 1;
    },
  );
}

/** Whole lines, and few of them, so that it reads well in a CI job's log too. */
function progressTeller(): (progress: Progress) => void {
  let lastTold = 0;
  return ({ rows, runsDone }) => {
    if (Date.now() - lastTold < PROGRESS_EVERY_MS) return;
    lastTold = Date.now();
    tell(`Read ${plural(rows, 'spend row')} so far${runsDone > 0 ? `; runs checked: ${count(runsDone)}` : ''}.`);
  };
}
