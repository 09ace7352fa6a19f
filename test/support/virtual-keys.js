// LiteLLM's virtual keys need PostgreSQL. This stands before a real LiteLLM, and answers as that set-up does.
import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { onTestFinished } from 'vitest';

export const ALIAS = 'ci-key-of-team-a';

const error = (status, type, message, param = 'None') => [
  status,
  { error: { message, type, param, code: String(status) } },
];
const DENIALS = {
  spent: (key) =>
    error(422, 'budget_exceeded', `Budget has been exceeded! Key=${ALIAS} (sk-...${key.slice(-4)}) Current cost: 0.9`),
  expired: (key) => error(401, 'expired_key', 'Authentication Error - Expired Key.', `sk-...${key.slice(-4)}`),
  deleted: (key) => error(401, 'token_not_found_in_db', `Invalid proxy server token passed: sk-...${key.slice(-4)}`),
  throttled: () => error(429, 'throttling_error', `Rate limit exceeded for ${ALIAS}. Current limit: 1`),
  model: () => error(403, 'key_model_access_denied', `key ${ALIAS} not allowed to access model`),
};
const ADMIN_ROUTES = ['/router/settings', '/health/readiness/details'];

/** `keys` holds each key's `{ state, aliases, deniedModel, deniedRoute }`. The master key mints more. */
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
    const { state, aliases = {}, deniedModel, deniedRoute } = keys.get(key) ?? { state: 'deleted' };
    if (state && (body || ['expired', 'deleted'].includes(state))) return send(...DENIALS[state](key));
    if (body && body.model === deniedModel) return send(...DENIALS.model());
    if ([...ADMIN_ROUTES, deniedRoute].includes(req.url)) return send(403, { detail: 'Route not allowed' });
    if (req.url === '/key/info') return send(200, { info: { key_alias: ALIAS, aliases } });
    const headers = { ...req.headers, authorization: `Bearer ${litellm.key}` };
    delete headers['content-length'];
    request({ host: '127.0.0.1', port: litellm.port, path: req.url, method: req.method, headers }, (reply) =>
      reply.pipe(res.writeHead(reply.statusCode, reply.headers)),
    ).end(body && JSON.stringify({ ...body, model: aliases[body.model] ?? body.model }));
  });
  await once(server.listen({ port: 0, host: '127.0.0.1' }), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return { keys, address: `127.0.0.1:${server.address().port}` };
}
