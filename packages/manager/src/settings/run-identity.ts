import type { RunIdentity } from '@llm-proxy/audit';
import { uniqueSuffix, UsageError } from '@llm-proxy/base';
import { RUN_OPTIONS } from '../options/declared.ts';
import type { RunRef } from '../options/library-types.ts';
import type { Sources } from '../options/sources.ts';
import { ciJob } from './ci-run.ts';

/** We print a run as RUN_ID/ATTEMPT, so that is taken for an id too. */
export function splitLabel<T extends RunRef>(ref: T): T {
  const [, runId, attempt] = /^(.+)\/(\d+)$/.exec(String(ref.runId).trim()) ?? [];
  if (runId === undefined) return ref;
  if (ref.attempt !== undefined && Number(ref.attempt) !== Number(attempt))
    throw new UsageError('--run-id and --attempt name different attempts. Leave --attempt out.');
  return { ...ref, runId, attempt };
}

export function resolveRun(ref: RunRef, sources: Sources): RunIdentity {
  const { runId, attempt = 0 } = sources.read(RUN_OPTIONS, splitLabel(ref));
  if (runId === undefined) throw new UsageError('No run was named. Pass --run-id, or set RUN_ID.');
  return { runId, attempt };
}

/** Like `resolveRun`, but makes up an id if none is given. A suffix keeps matrix jobs, and two runs in one job, apart. */
export function resolveOrNameRun(ref: RunRef, sources: Sources): RunIdentity {
  const { runId, attempt } = sources.read(RUN_OPTIONS, splitLabel(ref));
  if (runId !== undefined) return resolveRun(ref, sources);
  const time = new Date().toISOString().replace(/[-:]/g, '').slice(0, 15);
  const job = ciJob(sources.env);
  const name = job?.name ?? `run-${time}`;
  return resolveRun({ runId: `${name}-${uniqueSuffix()}`, attempt: attempt ?? job?.attempt }, sources);
}
