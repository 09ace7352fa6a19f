import { expect, test, vi } from 'vitest';
import { digestOf } from '../src/admit/ways-out/stored-responses.ts';
import { responses } from '../src/apis/responses.ts';
import { History } from '../src/spend/history.ts';
import { Ledger } from '../src/spend/ledger.ts';

vi.mock('../src/admit/ways-out/stored-responses.ts', async (importOriginal) => {
  const original = await importOriginal();
  return { ...original, digestOf: vi.fn(original.digestOf) };
});

const event = (data) => Buffer.from(`data: ${JSON.stringify(data)}\n\n`);

test('each id of a reply is hashed once, however many chunks follow its end', async () => {
  const history = new History({});
  const catalogue = { answered: async () => ({}) };
  const ledger = new Ledger({ upstream: { kind: 'openai' }, limits: {} }, catalogue, history);
  const clientNeverCloses = new Promise(() => {});
  const reservation = await ledger.reserve({ model: 'm', stream: true }, responses.billing, 0, clientNeverCloses);
  const tap = reservation.makeTap({ 'content-type': 'text/event-stream' });

  const usage = { input_tokens: 3, output_tokens: 4 };
  tap.push(event({ type: 'response.completed', response: { id: 'first', usage } }));
  expect(history.stored.admit(['first'])).toBe(7);
  for (let i = 0; i < 10; i++) tap.push(Buffer.from(': keep-alive\n\n'));
  tap.push(event({ type: 'response.output_item.done', item: { id: 'late' } }));
  expect(history.stored.admit(['late'])).toBe(7);

  const { stored } = await reservation.settle({ mayBeBilled: true, durationMs: 1 });
  expect(stored).toHaveLength(2);
  expect(digestOf.mock.calls.map(([id]) => id)).toEqual(['first', 'late']);
});
