import { join } from 'node:path';
import { startOrigin } from './origin.js';
import { startOuterProxy } from './outer-proxy.js';
import { scratch, write } from './scratch.js';
import { makeWorld } from './world.js';

/** A world behind a company's proxy, which leads every name to a server on loopback. `--allow-host api.test` reaches it. */
export async function makeWorldWithPublicHost(options) {
  // As behind a real proxy, no name resolves. Nor is any sent to a name server.
  const hostsOnly = write(join(scratch(), 'nsswitch.conf'), 'passwd: files\ngroup: files\nhosts: files\n');
  const enter = ['unshare', '--mount', 'sh', '-c', `mount --bind ${hostsOnly} /etc/nsswitch.conf && exec "$@"`, 'sh'];
  const world = await makeWorld({ ...options, enter });
  const origin = await startOrigin(world.dir);
  const proxy = await startOuterProxy(origin.port);
  Object.assign(world.env, { HTTPS_PROXY: proxy.url, NODE_EXTRA_CA_CERTS: origin.caFile });
  return { ...world, origin, proxy };
}
