import type { RunIdentity } from '@llm-proxy/audit';
import { parseWhole, quoted, setting, uniqueSuffix, UsageError, type Environment } from '@llm-proxy/base';
import type { RunRef } from '../options/library-types.ts';
import { ciJob } from './ci-run.ts';

export function resolveRun(ref: RunRef, env: Environment): RunIdentity {
  const runId = ref.runId?.trim() ?? setting(env, 'RUN_ID');
  if (runId === undefined) throw new UsageError('No run was named. Pass --run-id, or set RUN_ID.');
  if (!/^[A-Za-z0-9][A-Za-z0-9._:-]{0,127}$/.test(runId)) {
    throw new UsageError(
      `A run id is 1 to 128 of A-Z a-z 0-9 . _ : - and starts with a letter or digit; got ${quoted(runId)}.`,
    );
  }
  return { runId, attempt: parseWhole(ref.attempt ?? setting(env, 'ATTEMPT') ?? 0, '--attempt (or ATTEMPT)') };
}

/** The same, but makes up an id when none is given. Its suffix keeps matrix jobs, and two runs in one job, apart. */
export function resolveOrNameRun(ref: RunRef, env: Environment): RunIdentity {
  if ((ref.runId ?? setting(env, 'RUN_ID')) !== undefined) return resolveRun(ref, env);
  const time = new Date().toISOString().replace(/[-:]/g, '').slice(0, 15);
  const job = ciJob(env);
  const attempt = ref.attempt ?? setting(env, 'ATTEMPT') ?? job?.attempt;
  return resolveRun({ runId: `${job?.name ?? `run-${time}`}-${uniqueSuffix()}`, attempt }, env);
}
