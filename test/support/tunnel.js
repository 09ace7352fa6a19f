import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { connect } from 'node:tls';
import { serving } from './network.js';
import { SECRET, startOrigin } from './origin.js';
import { write } from './scratch.js';
import { makeWorld } from './world.js';

/** A world with an origin server, and the words to start gateways and relays in it. */
export async function makeTunnelWorld(options) {
  const world = await makeWorld(options);
  const origin = await startOrigin(world.dir);
  const bin = world.binOf('llm-proxy-tunnel');
  const tokenPath = join(world.dir, 'token');
  const tunnel = (args, more) => world.spawn([...bin, ...args], more);
  const startGateway = async (flags = []) => {
    world.own();
    const { child, said } = await serving(
      tunnel(['gateway', '--rules', origin.rules, '--port', '0', ...flags], { env: { TOKEN: SECRET } }),
      '\n',
      'stdout',
    );
    return { ...JSON.parse(said), child };
  };
  /** Issues a token, and returns the arguments of a relay that uses it. */
  const relayArgs = async (url, flags = []) => {
    write(tokenPath, (await tunnel(['token', '--session-id', 's:1'])).stdout);
    return ['relay', '--base-url', url, '--session-id', 's:1', '--token-path', tokenPath, ...flags, '--'];
  };
  /** A relay that waits, for tests that are its client. */
  const startRelay = async (url, flags, words = bin) => {
    const child = world.spawn([
      ...words,
      ...(await relayArgs(url, flags)),
      'sh',
      '-c',
      'echo "$HTTPS_PROXY"; exec sleep 1000',
    ]);
    const { said } = await serving(child, '\n', 'stdout');
    if (!said.trim()) throw new Error((await (child.kill(), child)).stderr);
    return { child, port: Number(new URL(said).port), ca: readFileSync(join(world.home, '.ccr/ca-bundle.crt')) };
  };
  return { ...world, origin, tokenPath, tunnel, startGateway, relayArgs, startRelay };
}

/** A verified TLS connection through a CONNECT proxy at `{ port }` or `{ socketPath }`. */
export async function connectThrough({ port, socketPath, ca }, target = 'api.test:443') {
  const [response, socket] = await once(
    request({ host: '127.0.0.1', port, socketPath, method: 'CONNECT', path: target }).end(),
    'connect',
  );
  if (response.statusCode !== 200) {
    socket.destroy();
    throw new Error(`${response.statusCode} ${response.headers['x-llm-proxy-error']}`);
  }
  const secure = connect({ socket, ca, servername: target.split(':')[0] });
  await once(secure, 'secureConnect');
  return secure;
}

/** Starts a request on such a connection. The caller ends it. */
export function requestOn(socket, path, { headers, ...options } = {}) {
  const req = request({ createConnection: () => socket, path, headers: { host: 'api.test', ...headers }, ...options });
  return Object.assign(req, { response: once(req, 'response').then(([response]) => response) });
}
