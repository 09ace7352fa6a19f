import {
  CAUSES,
  describeGaps,
  label,
  type Cause,
  type SummaryDetails,
  type Limits,
  type RunIdentity,
  type Summary,
  type Totals,
} from '@llm-proxy/audit';
import { printable } from '@llm-proxy/base';
import { canAllowField } from '@llm-proxy/host';
import { changeLines } from './change-lines.ts';
import { egressLines } from './egress-lines.ts';
import { count, dollars, plural } from './format.ts';
import { limitWords } from './limit-words.ts';

const STOPPING_LIMITS: Record<string, string> = {
  cost_limit: 'The run reached --max-cost',
  token_limit: 'The run reached --max-tokens',
  request_limit: 'The run reached --max-requests',
  model_unpriced: '--max-cost needs another --model, or a --price for the one that the agent asked for',
  prices_too_slow: "The upstream's /model/info was slower than the agent's patience",
  model_not_allowed: 'The agent asked for a model that --model does not allow',
};

const OUTCOMES = new Map([
  ['upstream_unreachable', 'the upstream could not be reached. Check that it runs, and that --upstream names it'],
  ['upstream_timeout', 'the upstream went silent. To wait longer, raise --upstream-timeout'],
  ['upstream_cut', 'the upstream broke off its reply. See its log'],
  ['upstream_error', 'the upstream answered with a redirect or an error. Check --upstream'],
  ['host_stopped', 'the run stopped before the reply had ended'],
]);

/**
 * Codex 0.177 sends this field and Claude Code 2.1 asks for this route on every run, and both work without them.
 * So the summary does not mention them, though the log does.
 */
const HARMLESS_FIELDS = ['client_metadata'];
const HARMLESS_ROUTES = ['HEAD /api/hello'];

const ROUTE_CODES = ['route_not_allowed', 'method_not_allowed'];
/** Refusals that get lines of their own, which name the route or the tool. */
const NAMED_BELOW = [...ROUTE_CODES, 'hosted_tool_only'];

const EXIT_NO_SUCH_COMMAND = 127;
const NO_CALL =
  'No call reached the proxy. If one was meant to, check that the agent was given a model and a task, and that it uses ANTHROPIC_BASE_URL, OPENAI_BASE_URL or GOOGLE_GEMINI_BASE_URL.';

/** The line that begins a run. */
export function startLine(start: RunIdentity & { workspace: string; workdir: string }, limits: Limits): string {
  return printable(`Starting ${label(start)}; ${limitWords(limits)}; workspace: ${start.workspace}, ${start.workdir}`);
}

export function faultLines({ faults = {}, transcriptGaps, oldTranscript }: Summary): string[] {
  return [
    faults.proxy && `The proxy failed: ${faults.proxy}. That is a bug. Please report it, with the output of --debug.`,
    describeGaps(transcriptGaps, faults.transcript),
    oldTranscript &&
      `An earlier log's transcript was in the way, and is kept as ${oldTranscript}. To read it, name it as that log with .transcript added.`,
    faults.otel && `Some spans were not exported: ${faults.otel}. Check OTEL_EXPORTER_OTLP_ENDPOINT.`,
  ].flatMap((line) => line || []);
}

export const failedRequests = ({ failuresByCause, failuresByOutcome }: SummaryDetails): number =>
  [...Object.values(failuresByCause), ...Object.values(failuresByOutcome)].reduce((sum, times) => sum + times, 0);

/** The few lines that end a run. */
export function summaryLines(summary: Summary, subjects?: Map<string, string>): string[] {
  const lines = [`Run ${label(summary)}: ${spendWords(summary)}.`, ...remarks(summary)];
  const commandWasFound = summary.command?.exitCode !== EXIT_NO_SUCH_COMMAND;
  if (summary.requests === 0 && lines.length === 1 && commandWasFound) lines.push(NO_CALL);
  const { changes, runId, attempt } = summary;
  const which = `--run-id ${runId}${attempt > 0 ? ` --attempt ${attempt}` : ''}`;
  lines.push(...changeLines(changes, { most: 10, subjects }));
  if (changes?.workspace === 'copy' && changes.fileCount + changes.commitCount > 0)
    lines.push(`See the copy's changes with diff, and take them with apply: ${which}`);
  if (!summary.sealed)
    lines.push('The log is not sealed: the proxy crashed or could not write. Starting the run again continues it.');
  lines.push(...faultLines(summary));
  if (summary.transcriptPath) lines.push(`Read the conversation with transcript ${which}`);
  lines.push(`Log: ${summary.auditLogPath} (head ${summary.head})`);
  return lines.map(printable);
}

function spendWords(totals: Totals & SummaryDetails): string {
  const { requests, usage, costUsd } = totals;
  if (requests === 0) return 'no requests';
  const cachedTokens = (usage.cacheReadTokens ?? 0) + (usage.cacheWriteTokens ?? 0);
  const cached = cachedTokens > 0 ? `, ${count(cachedTokens)} cached` : '';
  const failures = failedRequests(totals);
  const failed = failures > 0 ? ` (${count(failures)} failed)` : '';
  const tokens = `${count(usage.inputTokens)} in${cached}, ${count(usage.outputTokens)} out`;
  return `${plural(requests, 'request')}${failed}; tokens ${tokens}; cost ${dollars(costUsd)}`;
}

/** What the figures alone do not say, each with the flag that changes it. */
export function remarks(totals: Totals & SummaryDetails): string[] {
  const { limitLines, failures, otherRefusals } = sortRefusals(totals);
  return [
    ...limitLines,
    ...failureLines(failures, totals.failuresByOutcome),
    ...budgetLines(totals),
    ...egressLines(totals),
    ...serviceLines(totals),
    ...(otherRefusals.length > 0 ? [`Refused: ${otherRefusals.join(', ')}.`] : []),
    ...routeLines(totals),
    ...notAllowedLines(totals),
  ];
}

/** A refusal whose code is one of the `CAUSES` is counted with the upstream's failures of that cause. */
function sortRefusals({ refusalsByCode, failuresByCause }: SummaryDetails): {
  limitLines: string[];
  failures: Map<string, number>;
  otherRefusals: string[];
} {
  const limitLines: string[] = [];
  const otherRefusals: string[] = [];
  const failures = new Map(Object.entries(failuresByCause));
  for (const [code, times] of Object.entries(refusalsByCode)) {
    if (NAMED_BELOW.includes(code)) continue;
    if (Object.hasOwn(STOPPING_LIMITS, code))
      limitLines.push(`${STOPPING_LIMITS[code]}, which stopped ${plural(times, 'call')}.`);
    else if (Object.hasOwn(CAUSES, code)) failures.set(code, (failures.get(code) ?? 0) + times);
    else otherRefusals.push(`${code} (${count(times)})`);
  }
  return { limitLines, failures, otherRefusals };
}

function failureLines(byCause: Map<string, number>, byOutcome: Record<string, number>): string[] {
  const lines: string[] = [];
  for (const [cause, times] of byCause) lines.push(`${plural(times, 'call')} failed: ${causeWords(cause)}.`);
  for (const [outcome, times] of Object.entries(byOutcome))
    lines.push(`${plural(times, 'call')} failed: ${OUTCOMES.get(outcome) ?? outcome}.`);
  return lines;
}

function budgetLines(totals: Totals & SummaryDetails): string[] {
  const lines: string[] = [];
  if (totals.estimatedRequests > 0)
    lines.push(`The cost of ${plural(totals.estimatedRequests, 'call')} is an estimate: the reply did not say enough.`);
  if (totals.waitedRequests > 0)
    lines.push(`${plural(totals.waitedRequests, 'call')} waited for budget that other calls had reserved.`);
  if (totals.cutRequests > 0)
    lines.push(`The reply to ${plural(totals.cutRequests, 'call')} was cut short by a limit that the budget lowered.`);
  if (totals.unpricedRequests > 0)
    lines.push(
      `The cost of ${plural(totals.unpricedRequests, 'call')} is not fully known: cut short, or with no --price.`,
    );
  const { costUsd, tokens } = totals.presumed;
  const presumed = [costUsd > 0 && dollars(costUsd), tokens > 0 && plural(tokens, 'token')].filter(Boolean);
  if (presumed.length > 0)
    lines.push(`Where a reply did not say enough, the budget counted the most: ${presumed.join(' and ')} more.`);
  return lines;
}

function serviceLines({ forwards }: SummaryDetails): string[] {
  return Object.entries(forwards).map(([service, { connections, failures, error }]) => {
    const failed = failures > 0 ? `; ${count(failures)} failed (${error}). Check that it runs, and --forward` : '';
    return `Forwarded to ${service}: ${plural(connections, 'connection')}${failed}.`;
  });
}

/** The hosted tools and the fields that the agent sent, and that the run does not allow. */
function notAllowedLines(totals: Totals & SummaryDetails): string[] {
  const lines: string[] = [];
  for (const [tool, times] of Object.entries(totals.refusedTools))
    lines.push(`Refused ${plural(times, 'call')} made only for a hosted tool: ${withCure(`tool:${tool}`)}.`);
  const dropped = totals.dropped.filter((name) => !HARMLESS_FIELDS.includes(name));
  if (dropped.length > 0) lines.push(`Dropped: ${dropped.map(withCure).join(', ')}.`);
  return lines;
}

function routeLines({ refusedRoutes, refusalsByCode }: SummaryDetails): string[] {
  const routes = Object.entries(refusedRoutes);
  const all = ROUTE_CODES.reduce((total, code) => total + (refusalsByCode[code] ?? 0), 0);
  const unnamed = routes.reduce((rest, [, times]) => rest - times, all);
  const said = routes.flatMap(([route, times]) =>
    HARMLESS_ROUTES.includes(route) ? [] : `${route} (${count(times)})`,
  );
  if (unnamed > 0) said.push(`${count(unnamed)} not named`);
  return said.length > 0 ? [`Refused routes that the socket does not offer: ${said.join(', ')}.`] : [];
}

function causeWords(cause: string): string {
  if (!Object.hasOwn(CAUSES, cause)) return cause;
  const { what, cure } = CAUSES[cause as Cause];
  return `${what}. ${cure.charAt(0).toUpperCase()}${cure.slice(1)}`;
}

function withCure(name: string): string {
  if (!/^(tool:)?\w[\w.-]*$/.test(name)) return name;
  if (name.startsWith('tool:')) return `${name} (--allow-hosted-tool ${name.slice('tool:'.length)})`;
  return canAllowField(name) ? `${name} (--allow-field ${name})` : `${name} (never allowed)`;
}
