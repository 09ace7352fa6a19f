const SECONDS = [3, 6, 12, 24, 48];

/**
 * For a test of a time limit whose clock also runs during start-up, which takes any time on a busy machine.
 * `attempt` gets a limit such as `3s`. It resolves with nothing if the limit came too early, and then gets a longer one.
 */
export async function withLimitPastStartUp(attempt) {
  for (const seconds of SECONDS) {
    const result = await attempt(`${seconds}s`);
    if (result) return result;
  }
  throw new Error(`Start-up did not end within ${SECONDS.at(-1)} s.`);
}
