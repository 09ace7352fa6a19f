// Reads 100 streams at once through the shim, and prints the 99th percentile of their events' delay, in ms.
import { once } from 'node:events';
import { request } from 'node:http';
import { SMALL } from './bodies.js';

const [STREAMS, EVENTS, GAP_MS] = [100, 200, 25];
/** While the streams open, socat is forking. That is the cost of a connection, not of an event. */
const SETTLING_EVENTS = 40;
const delays = [];

async function read() {
  const req = request('http://127.0.0.1:8080/v1/messages', {
    method: 'POST',
    headers: { 'anthropic-beta': `stream ${EVENTS} ${GAP_MS}` },
  });
  const [response] = await once(req.end(SMALL.replace('{', '{"stream":true,')), 'response');
  let seen = 0;
  response.on('data', (chunk) => {
    const now = process.hrtime.bigint();
    for (const [, sent] of chunk.toString().matchAll(/@(\d+)@/g))
      if (++seen > SETTLING_EVENTS) delays.push(Number(now - BigInt(sent)) / 1e6);
  });
  await once(response, 'end');
  if (seen !== EVENTS) throw new Error(`A stream had ${seen} events, with status ${response.statusCode}.`);
}

await Promise.all(Array.from({ length: STREAMS }, read));
console.log(delays.sort((a, b) => a - b)[Math.floor(delays.length * 0.99)]);
