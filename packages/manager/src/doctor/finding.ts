import { describeError } from '@llm-proxy/base';

export interface Finding {
  check: string;
  status: 'ok' | 'warn' | 'fail';
  /** What was seen and, unless all is well, the cure. */
  message: string;
}

/** Our errors name their own cure. */
export async function finding(check: string, examine: () => Promise<string> | string): Promise<Finding> {
  try {
    return { check, status: 'ok', message: await examine() };
  } catch (error) {
    return { check, status: 'fail', message: describeError(error) };
  }
}
