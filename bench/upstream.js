// An upstream that does as little as it can, so that the proxies' own cost shows. It prints its port.
// A call whose anthropic-beta header is "stream COUNT GAP_MS" gets that many events, each stamped with the time.
import { once } from 'node:events';
import { createServer } from 'node:net';
import { setTimeout as delay } from 'node:timers/promises';

const usage = { input_tokens: 12, cache_read_input_tokens: 11_000, cache_creation_input_tokens: 0, output_tokens: 9 };
const json = (value, extra = '') => {
  const body = JSON.stringify(value);
  return Buffer.from(
    `HTTP/1.1 200 OK\r\ncontent-type: application/json\r\n${extra}content-length: ${body.length}\r\n\r\n${body}`,
  );
};
const REPLY = json(
  {
    id: 'msg_1',
    type: 'message',
    role: 'assistant',
    content: [{ type: 'text', text: 'Hello.' }],
    stop_reason: 'end_turn',
    usage,
  },
  'x-litellm-response-cost: 0.0034\r\n',
);
const PRICES = json({
  data: [{ model_name: 'bench', model_info: { input_cost_per_token: 3e-6, output_cost_per_token: 15e-6 } }],
});

function event(value) {
  const text = `event: ${value.type}\ndata: ${JSON.stringify(value)}\n\n`;
  return `${text.length.toString(16)}\r\n${text}\r\n`;
}

async function stream(socket, count, gapMs) {
  socket.write(
    `HTTP/1.1 200 OK\r\ncontent-type: text/event-stream\r\ntransfer-encoding: chunked\r\n\r\n${event({ type: 'message_start', message: { usage } })}`,
  );
  for (let sent = 0; sent < count && !socket.destroyed; sent++) {
    if (gapMs > 0) await delay(gapMs * (0.5 + Math.random()));
    const delta = { type: 'text_delta', text: `@${process.hrtime.bigint()}@` };
    if (!socket.write(event({ type: 'content_block_delta', index: 0, delta }))) await once(socket, 'drain');
  }
  socket.write(`${event({ type: 'message_delta', usage })}0\r\n\r\n`);
}

const server = createServer({ noDelay: true }, (socket) => {
  let head;
  let missing = 0;
  socket.on('error', () => {});
  socket.on('data', (bytes) => {
    if (head === undefined) {
      const end = bytes.indexOf('\r\n\r\n') + 4;
      head = bytes.toString('latin1', 0, end);
      missing = Number(/content-length: (\d+)/i.exec(head)?.[1] ?? 0) + end;
    }
    if ((missing -= bytes.length) > 0) return;
    const [, count, gapMs] = /anthropic-beta: stream (\d+) (\d+)/.exec(head) ?? [];
    if (count) stream(socket, Number(count), Number(gapMs)).catch(() => {});
    else socket.write(head.startsWith('GET') ? PRICES : REPLY);
    head = undefined;
  });
});
server.listen({ host: '127.0.0.1', port: 0, backlog: 1024 }, () => console.log(server.address().port));
