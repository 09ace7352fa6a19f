import { createParser } from 'eventsource-parser';
import type { Billing } from '../apis/api.ts';
import type { Payload, Reading } from '../apis/reading.ts';
import type { Tap } from '../upstream/reply-carrier.ts';

const NOTHING = Buffer.alloc(0);
/** The most that is held of one event, or of a reply that is not streamed. */
export const MAX_METERED_BYTES = 8 * 1024 * 1024;
/** Of a larger reply only this much of the end is kept, which is where the APIs put usage. */
const TAIL_BYTES = 64 * 1024;
const USAGE_NAMES = ['"usage":', '"usageMetadata":'];
const HAS_OUTPUT = /"(delta|text|item|content_block|parts)":/;
/** The strings that a model writes, in any API's events. The rest of an event is many times as long. */
export const OUTPUT_TEXT =
  /"(?:text|content|delta|thinking|reasoning(?:_content)?|refusal|partial_json|arguments|data)":\s*"([^"\\]*(?:\\.[^"\\]*)*)/g;
/** Google ends a stream that fails with plain JSON, in place of an event. */
const BARE_ERROR = /^[\s[{]*"error"\s*:/;

/** Reads usage from a reply as it passes, and changes nothing. */
export function meterReply(billing: Billing, reading: Reading, streamed: boolean, countsOutput = false): Tap {
  // Only numbers and ASCII names are read, so latin1 does, and no character is ever split between chunks.
  const readJson = (text: string): void => {
    try {
      billing.read(reading, JSON.parse(text) as Payload);
    } catch {
      // What is not JSON has no usage in it.
    }
  };
  const sink = streamed ? eventSink(billing, reading, readJson, countsOutput) : wholeSink(readJson);
  return {
    push: (chunk) => {
      sink.feed(chunk.toString('latin1'));
      return chunk;
    },
    end: () => {
      sink.end();
      return NOTHING;
    },
    awaitsUsage: () => streamed && reading.answered && reading.usage.outputTokens === null,
    isUnfinished: () => streamed && !reading.answered,
  };
}

interface Sink {
  feed: (text: string) => void;
  end: () => void;
}

function eventSink(
  { notable }: Billing,
  reading: Reading,
  readJson: (text: string) => void,
  countsOutput: boolean,
): Sink {
  let overflowed = false;
  const parser = createParser({
    maxBufferSize: MAX_METERED_BYTES,
    onEvent: ({ data }) => {
      reading.hasOutput ||= HAS_OUTPUT.test(data);
      if (countsOutput) for (const [, text = ''] of data.matchAll(OUTPUT_TEXT)) reading.outputBytes += text.length;
      if (notable?.test(data) !== false) readJson(data);
    },
    onError: ({ type, line = '' }) => {
      overflowed ||= type === 'max-buffer-size-exceeded';
      // An event that is too large to read is counted as if it were all output.
      if (overflowed) reading.outputBytes += MAX_METERED_BYTES;
      if (BARE_ERROR.test(line)) {
        reading.answered = true;
        reading.failed = true;
      }
    },
  });
  const feed = (text: string): void => {
    if (overflowed) parser.reset();
    overflowed = false;
    parser.feed(text);
  };
  // Some servers leave out the blank line after the last event.
  return { feed, end: () => feed('\n\n') };
}

function wholeSink(readJson: (text: string) => void): Sink {
  let held = '';
  let isTail = false;
  return {
    feed: (text) => {
      held += text;
      if (held.length <= (isTail ? 4 * TAIL_BYTES : MAX_METERED_BYTES)) return;
      held = held.slice(-TAIL_BYTES);
      isTail = true;
    },
    end: () => readJson(isTail ? objectFromUsageOn(held) : held),
  };
}

/** Makes a JSON object of a reply's tail, beginning at its last usage member. */
function objectFromUsageOn(tail: string): string {
  // A quote inside a string is escaped, so a model's text cannot pass for one of these names.
  const usageStart = Math.max(...USAGE_NAMES.map((name) => tail.lastIndexOf(name)));
  return `{${tail.slice(usageStart)}`;
}
