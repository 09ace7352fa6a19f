// LiteLLM's spend rows need PostgreSQL. This gives them as LiteLLM 1.108 with a database does.
import { once } from 'node:events';
import { createServer } from 'node:http';

const COUNT_CAP = 10_000;
const CALL_TYPES = { messages: 'anthropic_messages', completions: 'acompletion', responses: 'aresponses' };

/** The row for a call that reached LiteLLM with these headers. Its `request_id` is the provider's. */
export function rowFor({ path, headers }, { spend, time = Date.now(), failed = false }) {
  const callId = headers['x-litellm-call-id'] ?? crypto.randomUUID();
  const callType = CALL_TYPES[path.split('/').at(-1)] ?? 'agenerate_content';
  const keepsMetadata = callType !== 'agenerate_content' && !(failed && callType === 'anthropic_messages');
  const marks = keepsMetadata ? JSON.parse(headers['x-litellm-spend-logs-metadata'] ?? 'null') : null;
  return {
    request_id: failed ? callId : `msg_${crypto.randomUUID()}`,
    call_type: callType,
    spend,
    startTime: new Date(time).toISOString().replace('Z', '+00:00'),
    model: 'anthropic/claude-haiku-4-5',
    model_group: 'cheap',
    metadata: { litellm_call_id: callId, spend_logs_metadata: marks },
    end_user: headers['x-litellm-customer-id'] ?? '',
    status: failed ? 'failure' : 'success',
    litellm_call_id: callId,
  };
}

/** `rows` are oldest first. `onPage` is called before each answer. */
export async function startSpendRows(key) {
  const database = { rows: [], onPage: () => {} };
  const server = createServer((req, res) => {
    const send = (status, json) =>
      res.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(json));
    const { pathname, searchParams } = new URL(req.url, 'http://litellm');
    if (pathname !== '/spend/logs/v2') return send(404, { detail: 'Not Found' });
    if (req.headers.authorization !== `Bearer ${key}`)
      return send(401, {
        error: { message: 'Authentication Error, Only proxy admin can be used', type: 'auth_error' },
      });
    const { start_date, end_date, end_user, sort_order, page = 1, page_size = 50 } = Object.fromEntries(searchParams);
    if (![start_date, end_date].every((date) => /^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d$/.test(date)) || page_size > 1000)
      return send(400, { error: { message: 'Invalid date format' } });
    database.onPage();
    const [from, to] = [start_date, end_date].map((date) => `${date.replace(' ', 'T')}.000+00:00`);
    const found = database.rows.filter(
      (row) => row.startTime >= from && row.startTime <= to && (end_user === undefined || row.end_user === end_user),
    );
    if (sort_order !== 'asc') found.reverse();
    const total = Math.min(found.length, COUNT_CAP);
    send(200, {
      data: found.slice((page - 1) * page_size, page * page_size),
      total,
      page: Number(page),
      page_size: Number(page_size),
      total_pages: Math.ceil(total / page_size),
      total_is_capped: found.length > COUNT_CAP,
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const close = () => server.close().closeAllConnections();
  return Object.assign(database, { address: `127.0.0.1:${server.address().port}`, close });
}
