import { dollars, escapeHtml } from './format.ts';
import type { CallMark, Timeline } from './timeline.ts';

const [WIDTH, LEFT, RIGHT] = [920, 76, 904];
const [COST_TOP, COST_BOTTOM] = [22, 160];
const [LANE_HEIGHT, MAX_LANES] = [14, 12];
const MOST_STEPS = { time: 7, cost: 4 };
/** Steps of time that people count in, in seconds, up to a day. */
const CLOCK_STEPS = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200, 86_400];

const at = (value: number): string => value.toFixed(1);

/** One run on one time axis: its cost against the budget, its calls, and its refusals. */
export function chartOf(timeline: Timeline, budget: number | undefined): string {
  const span = Math.max(1, timeline.end - timeline.start);
  const x = (time: number): number => LEFT + ((time - timeline.start) / span) * (RIGHT - LEFT);
  const most = Math.max(timeline.totalUsd, budget ?? 0);
  const costStep = most > 0 ? roundStep(most / MOST_STEPS.cost) : 1;
  const top = Math.ceil(most / costStep - 1e-9) * costStep;
  const timeStep = timeStepFor(span / MOST_STEPS.time);
  const y = (usd: number): number => COST_BOTTOM - (top > 0 ? usd / top : 0) * (COST_BOTTOM - COST_TOP);
  const label = (text: string, height: number): string =>
    `<text x="${LEFT - 8}" y="${at(height + 4)}" text-anchor="end">${text}</text>`;

  const calls = inLanes(timeline.calls.kept);
  const callsTop = COST_BOTTOM + 24;
  const refusalsTop = callsTop + (Math.max(0, ...calls.map(({ lane }) => lane)) + 1) * LANE_HEIGHT + 10;
  const axis = refusalsTop + 24;

  const steps = timeline.calls.kept.map((call) => `H${at(x(call.end))}V${at(y(call.totalUsd))}`).join('');
  const parts = [
    ...multiplesOf(timeStep, span).map((ms) => {
      const place = at(LEFT + (ms / span) * (RIGHT - LEFT));
      const anchor = ms / span > 0.98 ? 'end' : 'middle';
      return `<path class="grid" d="M${place} ${COST_TOP}V${axis}"/><text x="${place}" y="${axis + 16}" text-anchor="${anchor}">${tickText(ms, timeStep)}</text>`;
    }),
    ...multiplesOf(costStep, top).map(
      (usd) => `<path class="grid" d="M${LEFT} ${at(y(usd))}H${RIGHT}"/>${label(dollars(usd), y(usd))}`,
    ),
    `<path class="cost" d="M${LEFT} ${COST_BOTTOM}${steps}H${RIGHT}V${at(y(timeline.totalUsd))}"/>`,
    budget === undefined
      ? ''
      : `<path class="budget" d="M${LEFT} ${at(y(budget))}H${RIGHT}"/><text x="${LEFT + 6}" y="${at(y(budget) - 6)}">budget ${dollars(budget)}</text>`,
    label('calls', callsTop + 5),
    ...calls.map(({ call, lane }) => {
      const title = escapeHtml(
        `${call.model}: ${call.outcome}, ${elapsed(call.end - call.start)}, ${dollars(call.costUsd)}`,
      );
      const box = `x="${at(x(call.start))}" y="${callsTop + lane * LANE_HEIGHT}" width="${at(Math.max(2, x(call.end) - x(call.start)))}" height="10" rx="2"`;
      return `<rect class="${call.outcome === 'completed' ? 'call' : 'failed'}" ${box}><title>${title}</title></rect>`;
    }),
    label('refusals', refusalsTop + 5),
    ...timeline.refusals.kept.map(
      ({ time, code }) =>
        `<path class="refusal" d="M${at(x(time))} ${refusalsTop}l5 10h-10z"><title>${escapeHtml(code)}</title></path>`,
    ),
  ];
  return `<svg viewBox="0 0 ${WIDTH} ${axis + 24}" role="img" aria-label="Cost, calls and refusals over time">${parts.join('')}</svg>`;
}

/** The least of 1, 2 and 5 times a power of ten that is no smaller. */
function roundStep(least: number): number {
  const power = 10 ** Math.floor(Math.log10(least));
  return ([1, 2, 5].find((factor) => factor * power >= least) ?? 10) * power;
}

function timeStepFor(leastMs: number): number {
  if (leastMs <= 500) return Math.max(1, roundStep(leastMs));
  return 1000 * (CLOCK_STEPS.find((step) => step * 1000 >= leastMs) ?? 86_400 * roundStep(leastMs / 86_400_000));
}

const multiplesOf = (step: number, most: number): number[] =>
  Array.from({ length: Math.floor(most / step + 1e-9) + 1 }, (_tick, index) => index * step);

function tickText(ms: number, step: number): string {
  const [unit, size] = Object.entries({ h: 3_600_000, min: 60_000, s: 1000 }).find(([, one]) => step >= one) ?? [
    'ms',
    1,
  ];
  return ms === 0 ? '0' : `${ms / size} ${unit}`;
}

/** Calls that overlap go in separate lanes. */
function inLanes(calls: CallMark[]): { call: CallMark; lane: number }[] {
  const busyUntil: number[] = [];
  return calls
    .toSorted((a, b) => a.start - b.start)
    .map((call, index) => {
      const free = busyUntil.findIndex((end) => end <= call.start);
      const lane = free !== -1 ? free : busyUntil.length < MAX_LANES ? busyUntil.length : index % MAX_LANES;
      busyUntil[lane] = call.end;
      return { call, lane };
    });
}

function elapsed(ms: number): string {
  if (ms < 1000) return `${Math.round(ms)} ms`;
  if (ms < 120_000) return `${at(ms / 1000)} s`;
  return ms < 7_200_000 ? `${at(ms / 60_000)} min` : `${at(ms / 3_600_000)} h`;
}
