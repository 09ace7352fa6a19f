// LiteLLM's spend rows, as /spend/logs/v2 gives them in 1.108.
import { label } from '@llm-proxy/audit';
import { describeError, UserError } from '@llm-proxy/base';
import { amount, listOf, textOf, type Payload, type UpstreamGet } from '@llm-proxy/host';

/** The most that LiteLLM gives. */
const PAGE_SIZE = 1000;
const RUN_LABEL = /^[\w.:-]{1,128}\/\d+$/;

export interface SpendRow {
  /** The row's own key. It is mostly the provider's id for the reply. */
  requestId: string;
  /** Ours, unless the call went around the proxy. */
  callId: string;
  time: string;
  model: string;
  spendUsd: number;
  endUser: string;
  /** Whether it bears the marks of this product. */
  isOurs: boolean;
  auditHash?: string;
}

export interface RowQuery {
  /** In milliseconds since 1970. */
  from: number;
  to: number;
  endUser?: string;
}

/**
 * The rows of a span of time, oldest first. LiteLLM stops counting at 10,000, and a row that it writes meanwhile moves
 * the later pages. So each page starts at the second where the last one ended, and the rows seen twice are dropped.
 */
export async function readSpendRows(
  get: UpstreamGet,
  query: RowQuery,
  onPage: (newRows: number) => void,
): Promise<SpendRow[]> {
  const rows = new Map<string, SpendRow>();
  let from = query.from;
  let page = 1;
  for (;;) {
    const found = await readPage(get, { ...query, from }, page);
    const before = rows.size;
    for (const row of found) rows.set(row.requestId, row);
    onPage(rows.size - before);
    if (found.length < PAGE_SIZE) return [...rows.values()];
    if (page > 1 && rows.size === before) throw unusable('it gives the same page again and again');
    const last = Date.parse(found.at(-1)?.time ?? '');
    if (dateOf(last) > dateOf(from)) {
      from = last;
      page = 1;
    } else {
      page++;
    }
  }
}

const dateOf = (time: number): string => new Date(time).toISOString().slice(0, 19).replace('T', ' ');

async function readPage(get: UpstreamGet, { from, to, endUser }: RowQuery, page: number): Promise<SpendRow[]> {
  const query = new URLSearchParams({
    start_date: dateOf(from),
    end_date: dateOf(to),
    sort_by: 'startTime',
    sort_order: 'asc',
    page: String(page),
    page_size: String(PAGE_SIZE),
    ...(endUser !== undefined && { end_user: endUser }),
  });
  const { status, json } = await get(`/spend/logs/v2?${query.toString()}`).catch((error: unknown) => {
    const message = `Cannot reach LiteLLM (${describeError(error)}). Check that it runs, and that --upstream names it.`;
    throw new UserError('upstream_unreachable', message);
  });
  if (status !== 200) throw refusalOf(status, json);
  if (!Array.isArray(json?.data)) throw unusable('its answer has no list of rows');
  const rows = listOf(json.data).map(rowOf);
  // A LiteLLM that ignores sort_order gives the newest first, and paging by time would then skip rows.
  if ((rows[0]?.time ?? '') > (rows.at(-1)?.time ?? '')) throw unusable('it does not sort them oldest first');
  return rows;
}

/** LiteLLM's own words are not passed on, since they can quote part of the key. */
function refusalOf(status: number, json: Payload): UserError {
  if (/prisma client|no_db_connection|database/i.test(JSON.stringify(json ?? '')))
    return new UserError(
      'no_spend_rows',
      'LiteLLM has no database, or cannot reach it, so it has no spend rows. Check its DATABASE_URL.',
    );
  if (status === 401 || status === 403) {
    const cure = 'Give the master key, or the key of a user with the role proxy_admin_viewer.';
    return new UserError('key_rejected', `The key may not read LiteLLM's spend rows (${status}). ${cure}`);
  }
  return unusable(`it answered ${status}`);
}

const unusable = (cause: string): UserError =>
  new UserError(
    'no_spend_rows',
    `Cannot read spend rows from the upstream's /spend/logs/v2: ${cause}. Check that --upstream names LiteLLM, and upgrade it.`,
  );

function rowOf(row: Payload): SpendRow {
  const requestId = textOf(row?.request_id);
  const time = Date.parse(textOf(row?.startTime) ?? '');
  const spendUsd = amount(row?.spend);
  if (requestId === undefined || Number.isNaN(time) || spendUsd === null)
    throw unusable('a row has no id, time or spend');
  const marks = row?.metadata?.spend_logs_metadata;
  const endUser = textOf(row?.end_user) ?? '';
  const markedRun = label({ runId: textOf(marks?.run_id) ?? '', attempt: amount(marks?.attempt) ?? -1 });
  // Gemini's route keeps no metadata, so there the form of the end user is all that marks a run.
  const isGemini = textOf(row?.call_type)?.includes('generate_content') ?? false;
  return {
    requestId,
    callId: textOf(row?.litellm_call_id) ?? textOf(row?.metadata?.litellm_call_id) ?? requestId,
    time: new Date(time).toISOString(),
    model: textOf(row?.model_group) || textOf(row?.model) || '',
    spendUsd,
    endUser,
    isOurs: endUser === markedRun || (isGemini && RUN_LABEL.test(endUser)),
    auditHash: textOf(marks?.audit_hash),
  };
}
