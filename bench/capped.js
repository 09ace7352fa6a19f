// Many capped runs start at once against one real LiteLLM, as a CI matrix does.
import { BODIES, call } from '../test/support/http.js';
import { PRICES, startLiteLlm } from '../test/support/litellm.js';
import { median, quantile, round, timed } from './rig.js';

const RUNS = 100;
const CALLS_IN_A_RUN = 3;
const MESSAGES = '/v1/messages';
/** A wildcard makes the list of prices as long as an operator's. */
const MODELS = [
  ['claude-test', 'anthropic/claude-opus-5-5', PRICES],
  ['openai/*', 'openai/*'],
];

export async function capped(rig) {
  const litellm = await startLiteLlm({}, { models: MODELS });
  Object.assign(rig.env, litellm.env);
  const firstCallMs = [];
  const statuses = [];
  const oneRun = async () => {
    const { socketPath } = await rig.startProxy('--max-cost', '5');
    for (let n = 0; n < CALLS_IN_A_RUN; n++) {
      const ms = await timed(async () => statuses.push((await call(socketPath, MESSAGES, BODIES[MESSAGES])).status));
      if (n === 0) firstCallMs.push(ms);
    }
  };
  try {
    const allMs = await timed(() => Promise.all(Array.from({ length: RUNS }, oneRun)));
    const seconds = (ms) => round(ms / 1000);
    return [
      ['Runs', 'Calls', 'Lost', 'First call in s, median', 'Slowest', 'All done in s'],
      [
        RUNS,
        statuses.length,
        statuses.filter((status) => status !== 200).length,
        ...[median(firstCallMs), quantile(firstCallMs, 1), allMs].map(seconds),
      ],
    ];
  } finally {
    await litellm.stop();
  }
}
