import type { Reading } from '../apis/reading.ts';
import type { Tap } from '../upstream/reply-carrier.ts';

/** An event with nothing but usage is small. A larger one is passed on without waiting for its end. */
const MAX_HELD = 16 * 1024;
const LONGEST_BLANK_LINE = 4;

/** Keeps from the client the usage event that we asked for and it did not. Whole events pass at once, unchanged. */
export function withholdUsage(meter: Tap, reading: Reading): Tap {
  let held = '';
  let begun = false;
  const metered = (text: string): string => {
    reading.usageOnly = false;
    meter.push(Buffer.from(text, 'latin1'));
    return text;
  };
  const wholeEvent = (text: string): string => {
    metered(text);
    const drop = reading.usageOnly && !begun && text.length <= MAX_HELD;
    begun = false;
    return drop ? '' : text;
  };
  return {
    ...meter,
    changesLength: true,
    push: (chunk) => {
      const text = held + chunk.toString('latin1');
      let out = '';
      let from = 0;
      for (const blank of text.matchAll(/\r?\n\r?\n/g))
        out += wholeEvent(text.slice(from, (from = blank.index + blank[0].length)));
      held = text.slice(from);
      if (held.length > MAX_HELD) {
        out += metered(held.slice(0, -LONGEST_BLANK_LINE));
        held = held.slice(-LONGEST_BLANK_LINE);
        begun = true;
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
