import { describeError } from '@llm-proxy/base';

export interface CheckResult {
  check: string;
  status: 'ok' | 'warn' | 'fail';
  /** What was seen and, unless all is well, the cure. */
  message: string;
}

/** Runs one check. An error's message is enough for a failure, because our errors name their own cure. */
export async function runCheck(check: string, perform: () => Promise<string> | string): Promise<CheckResult> {
  try {
    return { check, status: 'ok', message: await perform() };
  } catch (error) {
    return { check, status: 'fail', message: describeError(error) };
  }
}
