import { createServer, type Server } from 'node:http';
import { readBody } from '@llm-proxy/host';
import { DEMO_MODEL, demoReplies, type DemoRequest } from './demo-replies.ts';

/** A fake upstream for trying the product out. It is reached through the real proxy, like any other. */
export function createDemoUpstream(): Server {
  return createServer((req, res) => {
    const answer = (bytes: Buffer): void => {
      const request = { model: DEMO_MODEL, ...(JSON.parse(bytes.toString() || '{}') as object) } as DemoRequest;
      // A Gemini route is looked up by the verb after its colon.
      const route = req.url?.split('?')[0]?.split(':').at(-1) ?? '';
      // The demo has no tokeniser: four bytes count as a token.
      const reply = demoReplies[route]?.(request, Math.ceil(bytes.length / 4));
      if (!reply) {
        res.writeHead(501, { 'content-type': 'application/json' });
        res.end(JSON.stringify({ error: { message: 'The demo model does not offer this route.' } }));
      } else if ((request.stream || route === 'streamGenerateContent') && reply.events) {
        res.writeHead(200, { 'content-type': 'text/event-stream' });
        for (const event of reply.events) {
          const name = typeof event === 'object' && 'type' in event ? `event: ${String(event.type)}\n` : '';
          res.write(`${name}data: ${typeof event === 'string' ? event : JSON.stringify(event)}\n\n`);
        }
        res.end();
      } else {
        res.writeHead(200, { 'content-type': 'application/json' }).end(JSON.stringify(reply.whole));
      }
    };
    readBody(req, () => {})
      .then(answer)
      .catch(() => res.destroy());
  });
}
