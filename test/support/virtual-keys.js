// LiteLLM's virtual keys need PostgreSQL. This stands before a real LiteLLM, and answers as that set-up does.
import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { onTestFinished } from 'vitest';
import { call } from './http.js';

export const ALIAS = 'ci-key-of-team-a';

const error = (status, type, message, param = 'None') => [
  status,
  { error: { message, type, param, code: String(status) } },
];
const overBudget = (owner, current) =>
  error(422, 'budget_exceeded', `Budget has been exceeded! ${owner} Current cost: ${current}, Max budget: 5.0`);
const DENIALS = {
  spent: (key) => overBudget(`Key=${ALIAS} (sk-...${key.slice(-4)})`, '6.0012'),
  reserved: () => overBudget(`Key=${'3d45c531'.repeat(8)}`, '7.500135'),
  teamSpent: () => overBudget('Team=68167fe3', '6.0012'),
  tagSpent: () => overBudget('Tag=nightly', '6.0012'),
  tagReserved: () => overBudget('Tag=nightly', '5.0'),
  customerSpent: () =>
    error(422, 'budget_exceeded', 'ExceededBudget: End User=r1/0 over budget. Spend=6.0012, Budget=5.0'),
  blocked: () =>
    error(401, 'auth_error', "Authentication Error, Key is blocked. Update via `/key/unblock` if you're an admin."),
  noDatabase: () => error(503, 'no_db_connection', 'The authentication database is temporarily unreachable.'),
  expired: (key) => error(401, 'expired_key', 'Authentication Error - Expired Key.', `sk-...${key.slice(-4)}`),
  deleted: (key) => error(401, 'token_not_found_in_db', `Invalid proxy server token passed: sk-...${key.slice(-4)}`),
  throttled: () => error(429, 'throttling_error', `Rate limit exceeded for ${ALIAS}. Current limit: 1`),
  model: () => error(403, 'key_model_access_denied', `key ${ALIAS} not allowed to access model`),
};
const ADMIN_ROUTES = ['/router/settings', '/health/readiness/details'];

/** `keys` holds each key's `{ state, aliases, teamAliases, fallbacks, listed, deniedModel, deniedRoute }`. The master key mints more. */
export async function startVirtualKeys(litellm) {
  const keys = new Map();
  const server = createServer(async (req, res) => {
    const send = (status, json) =>
      res.writeHead(status, { 'content-type': 'application/json', 'retry-after': '7' }).end(JSON.stringify(json));
    const key = req.headers.authorization?.replace('Bearer ', '') ?? '';
    const text = Buffer.concat(await req.toArray()).toString();
    const body = text ? JSON.parse(text) : undefined;
    if (req.url === '/key/generate' && key === litellm.key) {
      const minted = `sk-minted-${keys.size}-0123456789`;
      keys.set(minted, { asked: body });
      return send(200, { key: minted });
    }
    const {
      state,
      aliases = {},
      teamAliases,
      fallbacks,
      listed,
      deniedModel,
      deniedRoute,
    } = keys.get(key) ?? { state: 'deleted' };
    if (state && (body || ['expired', 'deleted', 'blocked', 'noDatabase'].includes(state)))
      return send(...DENIALS[state](key));
    if (body && body.model === deniedModel) return send(...DENIALS.model());
    if ([...ADMIN_ROUTES, deniedRoute].includes(req.url)) return send(403, { detail: 'Route not allowed' });
    const info = { key_alias: ALIAS, aliases, spend: state === 'spent' ? 6.0012 : 0.015, max_budget: 5 };
    if (req.url === '/key/info')
      return send(200, { info: { ...info, team_id: teamAliases ? 'a' : null, router_settings: { fallbacks } } });
    if (req.url === '/team/info?team_id=a')
      return send(200, { team_info: { litellm_model_table: { model_aliases: teamAliases } } });
    if (req.url === '/model/info' && listed) {
      const { json } = await call(litellm.port, req.url, undefined, {
        headers: { authorization: `Bearer ${litellm.key}` },
      });
      return send(200, { data: json.data.filter(({ model_name }) => listed.includes(model_name)) });
    }
    const headers = { ...req.headers, authorization: `Bearer ${litellm.key}` };
    delete headers['content-length'];
    request({ host: '127.0.0.1', port: litellm.port, path: req.url, method: req.method, headers }, (reply) =>
      reply.pipe(res.writeHead(reply.statusCode, reply.headers)),
    ).end(body && JSON.stringify({ ...body, model: teamAliases?.[body.model] ?? aliases[body.model] ?? body.model }));
  });
  await once(server.listen({ port: 0, host: '127.0.0.1' }), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return { keys, address: `127.0.0.1:${server.address().port}` };
}
