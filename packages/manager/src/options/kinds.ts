// The kinds of value that many options share.
import { durationIn, parseDuration, parseWhole, quoted, UsageError } from '@llm-proxy/base';
import type { ValueKind, Option } from './option.ts';

const NUMBER_OR_TEXT = { type: ['number', 'string'] };

export const TEXT: ValueKind<string, string> = { read: (text) => text };

export const PATH: ValueKind<string, string> = {
  read: (text, { name, locate }) => {
    if (text.trim() === '' || text.includes('\0'))
      throw new UsageError(`${name} is empty. Give a path, or leave it out.`);
    return locate(text);
  },
};

/** Seconds, or text such as `90s`, read as milliseconds. */
export const DURATION = numeric(parseDuration);

const DATE = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+-]\d\d:\d\d)?)?$/;

/** An age, or a date in UTC unless it names its zone, read as milliseconds since 1970. */
export const MOMENT: ValueKind<string, number> = {
  read: (text, { name }) => {
    const moment = momentIn(text);
    if (!Number.isNaN(moment)) return moment;
    throw new UsageError(
      `${name} must be an age such as 2h or 30d, or a date such as 2026-01-31; got ${quoted(text)}.`,
    );
  },
};

/** NaN if the text is neither a date nor an age. */
function momentIn(text: string): number {
  const [, day, time = '00:00', zone = 'Z'] = DATE.exec(text.trim()) ?? [];
  if (day) return Date.parse(`${day}T${time}${zone}`);
  // A bare number is not taken for seconds here: `prune --older-than 30` means days to most people.
  const hasUnit = /[a-z]\s*$/i.test(text);
  return hasUnit ? Date.now() - durationIn(text) : NaN;
}

export function numeric(read: (text: string, name: string) => number): ValueKind<number | string, number> {
  return { read: (text, { name }) => read(text, name), schema: NUMBER_OR_TEXT };
}

export function whole(least = 0, most?: number): ValueKind<number | string, number> {
  return {
    read: (text, { name }) => parseWhole(text, name, least, most),
    schema: { type: ['integer', 'string'], minimum: least, maximum: most, pattern: '^\\s*\\d+\\s*$' },
  };
}

export function oneOf<Word extends string>(words: readonly Word[]): ValueKind<Word, Word> {
  return {
    read: (text, { name }) => {
      const word = words.find((each) => each === text.trim());
      if (word) return word;
      throw new UsageError(`${name} must be one of ${words.join(', ')}; got ${quoted(text)}.`);
    },
    schema: { enum: words },
  };
}

/** Text that matches a pattern. `shape` describes it in the error, after the words "must be". */
export function matching(pattern: RegExp, shape: string): ValueKind<string, string> {
  return {
    read: (text, { name }) => {
      if (pattern.test(text.trim())) return text.trim();
      throw new UsageError(`${name} must be ${shape}; got ${quoted(text)}.`);
    },
  };
}

const BOOLEAN: ValueKind<boolean, boolean> = {
  read: (text, { name }) => {
    if (/^(true|yes|on|1|false|no|off|0)$/i.test(text)) return /^(true|yes|on|1)$/i.test(text);
    throw new UsageError(`${name} must be true or false; got ${quoted(text)}.`);
  },
  schema: { type: 'boolean' },
};

/** A flag that takes no value. */
export function toggle(flag: string, help: string): Option<boolean, boolean> {
  return { flag, kind: BOOLEAN, help, form: 'switch' };
}
