// `doctor -- COMMAND` runs a project's command as an agent would, with no LLM. If it fails, doctor tries it again with
// what it may have lacked (candidates.ts), and narrows that down to the flags that make it pass.
import { describeError, type Environment } from '@llm-proxy/base';
import { LLM_PORT } from '@llm-proxy/sandbox';
import type { RunOptions } from '../options/library-types.ts';
import { openSourcesAndStore } from '../state/sources-and-store.ts';
import { candidatesFor, pathsToLookFor, type Candidate, type Failure } from './candidates.ts';
import type { CheckResult } from './check-result.ts';
import { checkSecrets } from './check-secrets.ts';
import { hintsFor } from './hints.ts';
import { narrow } from './narrow.ts';
import { TrialRun } from './trial-run.ts';

const LINES_SHOWN = 15;
const MAX_LINE_LENGTH = 300;
const BYTES_READ = 256 * 1024;
const MAX_TRIES = 20;
/** Of those, the last few check that the flags make the difference. */
const CONTROL_TRIES = 3;
/** After SIGHUP, SIGINT, SIGQUIT or SIGTERM, the user wants no more tries. */
const STOPPED_BY_USER = [129, 130, 131, 143];

/** Starts the command under a shell, as an agent's tool does. The sandbox is then not fitted to the command's name. */
const AS_A_CHILD = ['sh', '-c', 'exec 2>&1; "$@"', 'sh'];
/** Prints those of its arguments for which `isThere` fails, and then the names of all variables. */
const listContents = (isThere: string): string[] => [
  'sh',
  '-c',
  `for path; do ${isThere} || echo "$path"; done; env | sed "s/=.*//"`,
  'sh',
];
const EXISTS = '[ -e "$path" ]';
/** Under Landlock every path of the host exists. */
const CAN_BE_READ = '{ ls "$path/" || { [ -f "$path" ] && head -c 1 "$path"; }; } >/dev/null 2>&1';

const missing = (message: string): CheckResult => ({ check: 'missing', status: 'fail', message });

const lastResort = (canMount: boolean): string =>
  canMount
    ? 'Nothing points at the sandbox: check that it passes on the host.'
    : 'If it passes on the host, see what differs under Landlock in docs/reference/landlock.md.';

/** `onProgress` is told of each try, since each takes as long as the command. */
export async function checkCommand(
  given: RunOptions,
  env: Environment,
  onProgress: (message: string) => void,
): Promise<CheckResult[]> {
  const opened = await openSourcesAndStore(given, env);
  const options = { ...given, command: [...AS_A_CHILD, ...given.command] };
  const warnings = new Set<string>();
  const trial = await TrialRun.open(options, opened, (warning) => warnings.add(warning));
  try {
    const secrets = await checkSecrets(trial.resolved.request, opened);
    const { exitCode, timedOut, stdout, stderr } = await trial.runAsGiven(options.command);
    const results = [
      ...[...warnings].map((message): CheckResult => ({ check: 'sandbox', status: 'warn', message })),
      ...secrets,
    ];
    if (exitCode === 0) return [...results, { check: 'command', status: 'ok', message: 'It passes in the sandbox.' }];

    // eslint-disable-next-line no-control-regex
    const output = (stdout + stderr).slice(-BYTES_READ).replace(/\x1b\[[\d;]*m|\r/g, '');
    const mayTry = !timedOut && !STOPPED_BY_USER.includes(exitCode);
    const causes = await findCauses(await lookAround(output, trial), options, trial, mayTry, onProgress);
    const ending = timedOut ? 'It reached --timeout.' : `It exited with ${exitCode}.`;
    const advice = causes.length === 0 ? ` ${lastResort(trial.resolved.request.canMount)}` : '';
    return [
      ...results,
      ...lastLinesOf(output).map((message): CheckResult => ({ check: 'output', status: 'warn', message })),
      { check: 'command', status: 'fail', message: ending + advice },
      ...causes,
    ];
  } finally {
    await trial.close();
  }
}

/** Asks a second sandbox which paths it lacks, and which variables it has. */
async function lookAround(output: string, trial: TrialRun): Promise<Failure> {
  const { resolved } = trial;
  const list = listContents(resolved.request.canMount ? EXISTS : CAN_BE_READ);
  const { stdout } = await trial.runAsGiven([...list, ...pathsToLookFor(output, resolved)]);
  const lines = stdout.split('\n');
  const missingPaths = lines.filter((line) => line.startsWith('/'));
  return { output, resolved, bridgePort: resolved.port ?? LLM_PORT, missingPaths, variables: lines };
}

async function findCauses(
  failure: Failure,
  options: RunOptions,
  trial: TrialRun,
  mayTry: boolean,
  onProgress: (message: string) => void,
): Promise<CheckResult[]> {
  const candidates = candidatesFor(failure, (text) => trial.holdsKey(text)).filter(({ addTo }) =>
    trial.accepts(addTo(options)),
  );
  const { canMount, canMoveMounts } = failure.resolved.request;
  const canCopy = canMoveMounts || !canMount;
  // A forwarded service is a way out for whatever a try is shown.
  const triable =
    mayTry && canCopy
      ? candidates.filter(
          ({ isUnchecked, isUnsafeWithForwards }) => !isUnchecked && !(isUnsafeWithForwards && trial.hasForwards),
        )
      : [];
  const needed = await findNeeded(triable, options, trial, onProgress);
  if (needed?.length === 0)
    return [
      {
        check: 'cure',
        status: 'warn',
        message:
          'It passed on a copy with no further flag, or not every time. It may be flaky, or depend on --workspace or on egress.',
      },
    ];
  if (needed) {
    const flags = needed.map(({ flag }) => flag).join(' ');
    return [
      ...needed.map(({ advice }) => missing(advice)),
      { check: 'cure', status: 'ok', message: `It passed on a copy with ${flags}` },
    ];
  }

  const untried = candidates
    .filter((candidate) => candidate.isLikely && !triable.includes(candidate))
    .map(({ advice }) => advice);
  return [...hintsFor(failure, trial.refusedHosts(), trial.reservedPorts), ...untried].map((hint) =>
    missing(`${hint} This was not tried.`),
  );
}

/** The candidates that make the command pass. Undefined if it fails with all of them, and none if it is flaky. */
async function findNeeded(
  candidates: Candidate[],
  options: RunOptions,
  trial: TrialRun,
  onProgress: (message: string) => void,
): Promise<Candidate[] | undefined> {
  let triesLeft = MAX_TRIES;
  const passes = async (chosen: Candidate[]): Promise<boolean | undefined> => {
    if (triesLeft === 0) return undefined;
    triesLeft--;
    onProgress(`Trying it again on a copy (try ${MAX_TRIES - triesLeft} of at most ${MAX_TRIES}).`);
    try {
      const { exitCode } = await trial.runOnCopy(chosen.reduce((all, { addTo }) => addTo(all), options));
      if (STOPPED_BY_USER.includes(exitCode)) triesLeft = 0;
      return exitCode === 0;
    } catch (error) {
      onProgress(`That try did not start: ${describeError(error)}.`);
      return false;
    }
  };

  const passesWhileSearching = async (chosen: Candidate[]): Promise<boolean | undefined> =>
    triesLeft > CONTROL_TRIES ? passes(chosen) : undefined;

  // The likely ones go first and alone, since one of the many others might break the command in a new way.
  const likely = candidates.filter(({ isLikely }) => isLikely);
  let enough: Candidate[] | undefined;
  if (likely.length > 0 && (await passes(likely))) enough = likely;
  else if (candidates.length > likely.length && (await passes(candidates))) enough = candidates;
  const needed = enough && (await narrow(enough, passesWhileSearching));
  if (!needed?.length) return needed;

  // A flaky command would otherwise be "cured" by whatever was tried when it happened to pass.
  const isFlaky = (await passes(needed)) === false || (await passes(needed)) === false || (await passes([])) === true;
  return isFlaky ? [] : needed;
}

function lastLinesOf(output: string): string[] {
  const lines = output.split('\n').filter((line) => line.trim());
  return lines.slice(-LINES_SHOWN).map((line) => line.replaceAll('\t', '  ').slice(0, MAX_LINE_LENGTH));
}
