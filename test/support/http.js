import { request } from 'node:http';
import { connect } from 'node:net';

const hello = [{ role: 'user', content: 'hello' }];

export const GEMINI = '/v1beta/models/gemini-test:generateContent';
export const GEMINI_STREAM = '/v1beta/models/gemini-test:streamGenerateContent';
const contents = [{ role: 'user', parts: [{ text: 'hello' }] }];

/** A smallest valid body for each route that takes one. */
export const BODIES = {
  '/v1/messages': { model: 'claude-test', max_tokens: 100, messages: hello },
  '/v1/messages/count_tokens': { model: 'claude-test', messages: hello },
  '/v1/chat/completions': { model: 'gpt-test', messages: hello },
  '/v1/completions': { model: 'text-test', prompt: 'hello' },
  '/v1/responses': { model: 'gpt-test', input: 'hello' },
  '/v1/responses/compact': { model: 'gpt-test', input: 'hello' },
  '/v1/embeddings': { model: 'embed-test', input: 'hello' },
  '/v1/responses/input_tokens': { model: 'gpt-test', input: 'hello' },
  [GEMINI]: { contents },
  [GEMINI_STREAM]: { contents },
  '/v1beta/models/gemini-test:countTokens': { contents },
};

const addressOf = (target) =>
  typeof target === 'number' ? { host: '127.0.0.1', port: target } : { socketPath: target, path: target };

/** Sends a request to a socket path or a loopback port, and resolves when the headers are in. */
export function open(target, path, body, { method = body === undefined ? 'GET' : 'POST', ...options } = {}) {
  const req = request({ ...addressOf(target), path, method, agent: false, ...options });
  const response = new Promise((resolve, reject) => req.on('response', resolve).on('error', reject));
  response.catch(() => {});
  req.end(body === undefined || typeof body === 'string' || Buffer.isBuffer(body) ? body : JSON.stringify(body));
  return { req, response };
}

export async function call(...args) {
  const response = await open(...args).response;
  const text = Buffer.concat(await response.toArray()).toString();
  const json = response.headers['content-type']?.includes('json') && text ? JSON.parse(text) : undefined;
  return {
    status: response.statusCode,
    headers: response.headers,
    code: response.headers['x-llm-proxy-error'],
    text,
    json,
  };
}

/** Sends bytes that no HTTP client would, and resolves with all that comes back before the connection closes. */
export function raw(target, bytes) {
  return new Promise((resolve) => {
    let text = '';
    const socket = connect(addressOf(target)).on('error', () => {});
    socket.on('data', (chunk) => (text += chunk)).on('close', () => resolve(text));
    socket.write(bytes);
  });
}

export function rawPost(path, body, headers = []) {
  const text = typeof body === 'string' ? body : JSON.stringify(body);
  return [
    `POST ${path} HTTP/1.1`,
    'Host: x',
    'Connection: close',
    ...headers,
    `Content-Length: ${Buffer.byteLength(text)}`,
    '',
    text,
  ].join('\r\n');
}
