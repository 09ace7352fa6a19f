// The caller's side of `update`.
import { label } from '@llm-proxy/audit';
import { UsageError, UserError } from '@llm-proxy/base';
import { UPDATE_OPTIONS } from '../options/declared.ts';
import type { UpdateOptions, UpdateResult } from '../options/library-types.ts';
import type { Sources } from '../options/sources.ts';
import { limitsOf } from '../settings/limits.ts';
import type { RunState } from '../state/run-store.ts';
import { connectControl } from './control.ts';
import type { UpdateRequest } from './update-run.ts';

/** The config file is not read. Its limits are for a run's start, and would undo an earlier update. */
export async function readUpdate(options: UpdateOptions, sources: Sources): Promise<UpdateRequest> {
  const values = sources.withoutFile.read(UPDATE_OPTIONS, options);
  if (
    Object.values(values)
      .flat()
      .every((value) => value === undefined)
  )
    throw new UsageError('update needs a limit, --ttl or --allow-host, as in update --max-cost 10.');
  const { readOnlyRule } = await import('@llm-proxy/tunnel');
  const allowHosts = values.allowHosts.map(readOnlyRule).map(({ host, port }) => ({ host, port }));
  return { type: 'update', limits: limitsOf(values), ttlMs: values.ttl, allowHosts };
}

export async function requestUpdate(state: RunState, request: UpdateRequest): Promise<UpdateResult> {
  if (!state.acceptsUpdates)
    throw new UserError('not_updated', `Run ${label(state)} was started by an earlier release. Start it again.`);
  const control = await connectControl(state);
  const reply = await control.update(request).finally(control.close);
  if ('error' in reply) throw new UserError('not_updated', `Nothing was changed. ${reply.error}`);
  const { limits, endsAt, allowHosts } = reply;
  return { runId: state.runId, attempt: state.attempt, limits, ...(endsAt && { endsAt }), allowHosts };
}
