// http-proxy with no check, no record and no metering: the floor under our figures. Arguments: socket, upstream.
import { Agent, createServer } from 'node:http';
import httpProxy from 'http-proxy';

const [socketPath, upstream] = process.argv.slice(2);
const [host, port] = upstream.split(':');
const proxy = httpProxy.createProxyServer({ target: { host, port }, agent: new Agent({ keepAlive: true }) });
proxy.on('error', (_error, _req, res) => res.destroy());
createServer((req, res) => proxy.web(req, res)).listen({ path: socketPath, backlog: 1024 }, () => console.log('up'));
