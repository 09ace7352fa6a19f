import { UserError } from '@llm-proxy/base';
import { startLine, summaryLines } from '@llm-proxy/report';
import type { Command } from 'commander';
import type { ProxyProcess } from '../proxy-process/spawn-proxy.ts';
import type { CommandLineHooks, LlmProxyManager } from '../manager.ts';
import { OUTPUT_OPTIONS, PROXY_OPTIONS, RUN_OPTIONS, SANDBOX_OPTIONS } from '../options/declared.ts';
import { toggle } from '../options/kinds.ts';
import type { ExecResult } from '../options/library-types.ts';
import type { Given } from '../options/option.ts';
import { changeLinesOf, commitSubjectsOf, changeSummaryOf } from '../sandboxing/changes.ts';
import { warningsForDescriptors } from '../sandboxing/descriptors.ts';
import { addCommand, JSON_OPTION, CONFIG_AND_STATE_OPTIONS } from './add-command.ts';
import { RUN_HELP_GROUPS } from './help-groups.ts';
import { managerFor, print, printJson, printNotice } from './output.ts';

const ONE_RUN = { ...CONFIG_AND_STATE_OPTIONS, ...RUN_OPTIONS };
/** The exit code for a failure of ours, as opposed to the command's. */
const OWN_FAILURE = 125;

export function addRunCommands(program: Command, spareProxy: ProxyProcess | undefined): void {
  addCommand(
    program,
    {
      syntax: 'run [command...]',
      summary: 'Run a command in a sandbox behind its own proxy: start, exec and stop in one.',
      options: { ...ONE_RUN, ...PROXY_OPTIONS, ...SANDBOX_OPTIONS, ...OUTPUT_OPTIONS },
      groups: RUN_HELP_GROUPS,
      example: [
        'run --max-cost 5 -- claude',
        'run --max-cost 5 -- claude --continue',
        'run --allow-host docs.python.org --publish 5173 -- codex',
        'run --run-id run_abc123 --workspace copy -- claude -p "fix the failing test"',
        'run --upstream demo -- claude -p hello',
      ],
    },
    async (options, command) => {
      const { manager, remark } = reportingManager(options, spareProxy);
      const result = await manager.run({ ...options, command, forwardSignals: true });
      finish(result, remark);
      summaryLines(result.summary, commitSubjectsOf(result.changes)).forEach(remark);
      if (result.summary.faults?.proxy) process.exitCode = OWN_FAILURE;
      if (!result.summary.sealed) throw unsealedError(result.exitCode);
    },
  ).passThroughOptions();

  addCommand(
    program,
    {
      syntax: 'start',
      summary: "Start a run's proxy, and print where it listens as JSON.",
      options: { ...ONE_RUN, ...PROXY_OPTIONS, json: toggle('--json', 'print JSON, as it does anyway') },
      groups: RUN_HELP_GROUPS,
      example: 'start --run-id run_abc123 --key-file litellm.key',
    },
    async (options) => printJson(await managerFor(options, { spareProxy }).start(options)),
  );

  addCommand(
    program,
    {
      syntax: 'exec [command...]',
      summary: 'Run a command in a sandbox behind the proxy of a running run.',
      options: { ...ONE_RUN, ...SANDBOX_OPTIONS, ...OUTPUT_OPTIONS },
      groups: RUN_HELP_GROUPS,
      example: 'exec --run-id run_abc123 -- codex exec "add a test"',
    },
    async (options, command) => {
      const { manager, remark } = reportingManager(options);
      const result = await manager.exec({ ...options, command, forwardSignals: true });
      finish(result, remark);
      if (result.changes) changeLinesOf(result.changes).forEach(remark);
    },
  ).passThroughOptions();

  addCommand(
    program,
    {
      syntax: 'stop',
      summary: "Let a run's calls end, seal its log and print its summary.",
      options: { ...ONE_RUN, ...JSON_OPTION },
      example: 'stop --run-id run_abc123 --json',
    },
    async (options) => {
      const summary = await managerFor(options).stop(options);
      await (options.json ? printJson(summary) : print(summaryLines(summary).join('\n')));
    },
  );
}

const unsealedError = (exitCode: number): UserError =>
  new UserError(
    'log_unwritable',
    `The command exited ${exitCode}, but the log could not be finished, so it may lack calls' costs. Free space beside it; reconcile shows what LiteLLM billed.`,
  );

type Remark = (line: string) => void;

/** A manager that prints what happens. It does so through `remark`, which is silent with `--quiet`. */
function reportingManager(
  options: Given<typeof CONFIG_AND_STATE_OPTIONS & typeof OUTPUT_OPTIONS>,
  spareProxy?: ProxyProcess,
): { manager: LlmProxyManager; remark: Remark } {
  let quiet = false;
  const remark: Remark = (line) => {
    if (!quiet) printNotice(line);
  };
  // Read before we open any file ourselves.
  const descriptorWarnings = warningsForDescriptors(Object.values(options));
  const hooks: CommandLineHooks = {
    spareProxy,
    onSources: (sources) => {
      quiet = sources.read(OUTPUT_OPTIONS, options).quiet;
      descriptorWarnings.forEach(remark);
    },
    onRunStart: (start, limits) => remark(startLine(start, limits)),
    onCutShort: (summary, changes) => {
      // The proxy may have sealed the log before the changes were known.
      const withChanges = changes ? { ...summary, changes: changeSummaryOf(changes) } : summary;
      summaryLines(withChanges, commitSubjectsOf(changes)).forEach(remark);
    },
  };
  return { manager: managerFor(options, hooks, remark), remark };
}

function finish({ exitCode, timedOut, stoppedAtLimit, interrupted }: ExecResult, remark: Remark): void {
  if (stoppedAtLimit)
    remark('The command was stopped by --stop-at-limit, because the budget is spent or has too little left.');
  if (timedOut) remark('The command was ended because it reached --timeout.');
  process.exitCode = exitCode;
  if (interrupted) process.once('exit', dieOfInterrupt);
}

/** After Ctrl-C, a shell goes on with its script unless the program that it waited for died of the signal. */
function dieOfInterrupt(): void {
  process.removeAllListeners('SIGINT');
  process.kill(process.pid, 'SIGINT');
}
