import { dollars, escapeHtml } from './format.ts';
import type { CallMark, Timeline } from './timeline.ts';

// The layout, in the SVG's own units.
const WIDTH = 920;
const LEFT = 76;
const RIGHT = 904;
const COST_TOP = 22;
const COST_BOTTOM = 160;
const LANE_HEIGHT = 14;
const MAX_LANES = 12;
const MOST_STEPS = { time: 7, cost: 4 };
/** Steps of time that people count in, in seconds, up to a day. */
const CLOCK_STEPS = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200, 86_400];

const oneDecimal = (value: number): string => value.toFixed(1);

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
    `<text x="${LEFT - 8}" y="${oneDecimal(height + 4)}" text-anchor="end">${text}</text>`;

  const calls = inLanes(timeline.calls.kept);
  const callsTop = COST_BOTTOM + 24;
  const refusalsTop = callsTop + (Math.max(0, ...calls.map(({ lane }) => lane)) + 1) * LANE_HEIGHT + 10;
  const axis = refusalsTop + 24;

  const steps = timeline.calls.kept
    .map((call) => `H${oneDecimal(x(call.end))}V${oneDecimal(y(call.totalUsd))}`)
    .join('');
  const parts = [
    ...multiplesOf(timeStep, span).map((ms) => {
      const place = oneDecimal(LEFT + (ms / span) * (RIGHT - LEFT));
      const anchor = ms / span > 0.98 ? 'end' : 'middle';
      return `<path class="grid" d="M${place} ${COST_TOP}V${axis}"/><text x="${place}" y="${axis + 16}" text-anchor="${anchor}">${tickText(ms, timeStep)}</text>`;
    }),
    ...multiplesOf(costStep, top).map(
      (usd) => `<path class="grid" d="M${LEFT} ${oneDecimal(y(usd))}H${RIGHT}"/>${label(dollars(usd), y(usd))}`,
    ),
    `<path class="cost" d="M${LEFT} ${COST_BOTTOM}${steps}H${RIGHT}V${oneDecimal(y(timeline.totalUsd))}"/>`,
    budget === undefined
      ? ''
      : `<path class="budget" d="M${LEFT} ${oneDecimal(y(budget))}H${RIGHT}"/><text x="${LEFT + 6}" y="${oneDecimal(y(budget) - 6)}">budget ${dollars(budget)}</text>`,
    label('calls', callsTop + 5),
    ...calls.map(({ call, lane }) => {
      const title = escapeHtml(
        `${call.model}: ${call.outcome}, ${elapsed(call.end - call.start)}, ${dollars(call.costUsd)}`,
      );
      const box = `x="${oneDecimal(x(call.start))}" y="${callsTop + lane * LANE_HEIGHT}" width="${oneDecimal(Math.max(2, x(call.end) - x(call.start)))}" height="10" rx="2"`;
      return `<rect class="${call.outcome === 'completed' ? 'call' : 'failed'}" ${box}><title>${title}</title></rect>`;
    }),
    label('refusals', refusalsTop + 5),
    ...timeline.refusals.kept.map(
      ({ time, code }) =>
        `<path class="refusal" d="M${oneDecimal(x(time))} ${refusalsTop}l5 10h-10z"><title>${escapeHtml(code)}</title></path>`,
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
  const units = Object.entries({ h: 3_600_000, min: 60_000, s: 1000 });
  const [unit, size] = units.find(([, unitMs]) => step >= unitMs) ?? ['ms', 1];
  return ms === 0 ? '0' : `${ms / size} ${unit}`;
}

/** Calls that overlap go in separate lanes. */
function inLanes(calls: CallMark[]): { call: CallMark; lane: number }[] {
  const busyUntil: number[] = [];
  return calls
    .toSorted((a, b) => a.start - b.start)
    .map((call, index) => {
      let lane = busyUntil.findIndex((end) => end <= call.start);
      if (lane === -1) lane = busyUntil.length < MAX_LANES ? busyUntil.length : index % MAX_LANES;
      busyUntil[lane] = call.end;
      return { call, lane };
    });
}

function elapsed(ms: number): string {
  if (ms < 1000) return `${Math.round(ms)} ms`;
  if (ms < 120_000) return `${oneDecimal(ms / 1000)} s`;
  return ms < 7_200_000 ? `${oneDecimal(ms / 60_000)} min` : `${oneDecimal(ms / 3_600_000)} h`;
}
