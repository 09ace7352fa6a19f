import { getSystemErrorMap } from 'node:util';

/** A failure that the user can cure. Its message is one line: the cause, then the cure. */
export class UserError extends Error {
  override readonly name: string = 'LlmProxyError';

  constructor(
    /** A stable name for the cause, such as `already_running`. */
    readonly code: string,
    message: string,
  ) {
    super(message);
  }
}

/** Runs a step. A failure becomes the `UserError` "Cannot WHAT: CAUSE. CURE", unless it is a `UserError` already. */
export async function attempt<T>(code: string, what: string, cure: string, step: () => Promise<T> | T): Promise<T> {
  try {
    return await step();
  } catch (error) {
    if (error instanceof UserError) throw error;
    throw Object.assign(new UserError(code, `Cannot ${what}: ${describeError(error)}. ${cure}`), { cause: error });
  }
}

/** A setting or argument that can never work, as opposed to a failure on this machine. */
export class UsageError extends UserError {
  constructor(message: string) {
    super('usage', message);
  }
}

export function errorCode(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | undefined)?.code;
  return typeof code === 'string' ? code : undefined;
}

/** The cause in plain words, without the call name and path that Node adds. */
export function describeError(error: unknown): string {
  if (error instanceof AggregateError && error.errors.length > 0) return describeError(error.errors[0]);
  if (!(error instanceof Error)) return String(error);
  const known = getSystemErrorMap().get((error as NodeJS.ErrnoException).errno ?? 0);
  return known && known[0] === errorCode(error) ? known[1] : error.message.trim();
}
