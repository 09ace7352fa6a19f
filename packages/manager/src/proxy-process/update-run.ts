// The proxy's side of `update`: checks a change, records it, and only then applies it.
import type { Limits, Recorder, UpdateEntry } from '@llm-proxy/audit';
import { describeError } from '@llm-proxy/base';
import type { Host } from '@llm-proxy/host';
import type { OpenEgress } from '../egress/open-egress.ts';

/** A limit that is missing stays as it is. */
export interface UpdateRequest {
  type: 'update';
  limits: Limits;
  ttlMs?: number;
  allowHosts: { host: string; port: number }[];
}

export type UpdateReply = UpdateEntry | { error: string };

/** The parts of a running run that `update` changes. */
export interface Updatable {
  limits: Limits;
  proxy: Host;
  egress: OpenEgress | undefined;
  log: Recorder;
  setTtl: (ms: number) => void;
  /** A later `exec` reads the allowed hosts from the run's state. */
  saveState: () => void;
}

export function updateRun(
  request: UpdateRequest,
  { limits: old, proxy, egress, log, setTtl, saveState }: Updatable,
): UpdateReply {
  const { ttlMs, allowHosts } = request;
  const endsMs = ttlMs === undefined ? undefined : Date.now() + ttlMs;
  if (allowHosts.length > 0 && !egress)
    return { error: 'The run has no egress. Start it again with --allow-host or --egress.' };
  if (egress && endsMs !== undefined && endsMs > egress.usableUntilMs)
    return { error: 'A run with egress lasts 29 days at most, because its CA then expires. Give a shorter --ttl.' };
  if (request.limits.maxCost !== undefined && old.maxCost === undefined && proxy.hasUnpricedCall)
    return {
      error:
        'The cost of a call so far is not known, so --max-cost cannot hold this run. Use --max-tokens, or start it again with --price.',
    };

  const limits = { ...old, ...request.limits };
  if (old.models) limits.models = [...new Set([...old.models, ...(request.limits.models ?? [])])];
  const entry: UpdateEntry = {
    type: 'update',
    limits,
    endsAt: endsMs === undefined ? undefined : new Date(endsMs).toISOString(),
    allowHosts: allowHosts.map(({ host, port }) => `${host}:${port}`),
  };
  try {
    log.append(entry);
  } catch (error) {
    return { error: `The audit log cannot be written (${describeError(error)}). Free space, or put the file back.` };
  }

  proxy.setLimits(limits);
  if (ttlMs !== undefined) setTtl(ttlMs);
  for (const target of allowHosts) egress?.allowReading(target);
  if (allowHosts.length > 0) saveState();
  return entry;
}
