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
import { openSourcesAndStore } from '../state/sources-and-store.ts';
import { addCommand, JSON_OPTION, CONFIG_AND_STATE_OPTIONS } from './add-command.ts';
import { chooseLogs, LOG_CHOICE, requireLogs } from './choose-logs.ts';
import { print, printJson, printNotice } from './output.ts';

/** A page of rows is about 10 MB, and a busy LiteLLM is slow to make it. */
const REQUEST_LIMITS = { timeoutMs: 120_000, repeats: 3 };
const PROGRESS_EVERY_MS = 2000;

export function addReconcileCommand(program: Command): void {
  addCommand(
    program,
    {
      syntax: 'reconcile [logs...]',
      summary: "Check runs, log files or the .jsonl files in folders against LiteLLM's spend rows.",
      options: {
        ...LOG_CHOICE,
        ...CONFIG_AND_STATE_OPTIONS,
        ...KEY_OPTIONS,
        keyCommand: KEY_SOURCE_OPTIONS.keyCommand,
        upstream: UPSTREAM_OPTIONS.upstream,
        upstreamHeaders: UPSTREAM_OPTIONS.upstreamHeaders,
        ...JSON_OPTION,
      },
      example: 'reconcile --since 24h --key-file viewer.key downloaded-logs/',
    },
    async (options, files) => {
      const { store, sources } = await openSourcesAndStore(options, process.env);
      // The key goes where the user says, never to an address that a log names.
      const { upstream } = resolveUpstream(options, sources);
      if (upstream.kind !== 'litellm' || upstream.url === DEMO)
        throw new UsageError('Only LiteLLM has spend rows. Name it with --upstream, and set no other upstream-kind.');
      const { since, attempt } = sources.read(LOG_CHOICE, options);
      // With --since, a missing log is no usage error: it is one of the things that reconcile reports.
      const chosen = chooseLogs(options, files, { store, sources }, printNotice, {
        runsMayBeGone: since !== undefined,
      });
      if (since === undefined) requireLogs(chosen);
      chosen.skipped.map(skippedLine).forEach(printNotice);

      const keySource = chooseKeySource(options, 'litellm', sources, printNotice);
      const { key } = await obtainKey(keySource, 'litellm', sources.env, []);
      const agent = await upstreamAgent(new URL(upstream.url));
      const get = upstreamGetter(upstream, new Keyring({ key }), agent, REQUEST_LIMITS);
      const request = { logs: chosen.logs, otherLogs: chosen.older, since, runIds: chosen.runIds, attempt };
      const runs = await reconcile(request, get, progressPrinter()).finally(() => agent.destroy());
      const result = addUp(runs);

      if (options.json) await printJson({ ...result, skipped: chosen.skipped });
      else await print(resultText(result, since !== undefined));
      process.exitCode = result.ok ? 0 : 1;
    },
  );
}

/** Prints progress as whole lines, and seldom, so that it reads well in a CI job's log too. */
function progressPrinter(): (progress: Progress) => void {
  let lastPrinted = 0;
  return ({ rows, runsDone }) => {
    if (Date.now() - lastPrinted < PROGRESS_EVERY_MS) return;
    lastPrinted = Date.now();
    printNotice(`Read ${plural(rows, 'spend row')} so far${runsDone > 0 ? `; runs checked: ${count(runsDone)}` : ''}.`);
  };
}
