import type { Reading } from '../apis/reading.ts';
import type { Tap } from '../upstream/reply-carrier.ts';

/** An event with nothing but usage is small. A larger one is passed on without waiting for its end. */
const MAX_HELD_BYTES = 16 * 1024;
/** The length of `\r\n\r\n`. That much stays held, so that an event's end is found even across two chunks. */
const LONGEST_BLANK_LINE = 4;

/** Removes the usage event from a stream whose client did not ask for it. Other events pass unchanged, once whole. */
export function withholdUsage(meter: Tap, reading: Reading): Tap {
  let held = '';
  let isPartlySent = false;
  const metered = (text: string): string => {
    reading.usageOnly = false;
    meter.push(Buffer.from(text, 'latin1'));
    return text;
  };
  const wholeEvent = (text: string): string => {
    metered(text);
    const drop = reading.usageOnly && !isPartlySent && text.length <= MAX_HELD_BYTES;
    isPartlySent = false;
    return drop ? '' : text;
  };
  return {
    ...meter,
    changesLength: true,
    push: (chunk) => {
      const text = held + chunk.toString('latin1');
      let out = '';
      let from = 0;
      for (const blank of text.matchAll(/\r?\n\r?\n/g)) {
        const eventEnd = blank.index + blank[0].length;
        out += wholeEvent(text.slice(from, eventEnd));
        from = eventEnd;
      }
      held = text.slice(from);
      if (held.length > MAX_HELD_BYTES) {
        out += metered(held.slice(0, -LONGEST_BLANK_LINE));
        held = held.slice(-LONGEST_BLANK_LINE);
        isPartlySent = true;
      }
      return Buffer.from(out, 'latin1');
    },
    end: () => {
      const rest = Buffer.from(metered(held), 'latin1');
      meter.end();
      return rest;
    },
  };
}
