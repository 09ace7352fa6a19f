// The kinds of value that only the proxy's options have.
import { parseWhole, quoted, UsageError } from '@llm-proxy/base';
import type { StatedPrice } from '@llm-proxy/host';
import { matching, numeric, PATH } from './kinds.ts';
import type { ValueKind } from './option.ts';

export const DEMO = 'demo';

const DOLLAR_AMOUNT = /^\$?(\d+(\.\d*)?|\.\d+)(e-\d+)?$/;
const dollarsIn = (text: string): number => (DOLLAR_AMOUNT.test(text.trim()) ? Number(text.replace('$', '')) : NaN);

export const RUN_ID: ValueKind<string, string> = {
  read: (text) => {
    if (/^[A-Za-z0-9][A-Za-z0-9._:-]{0,127}$/.test(text.trim())) return text.trim();
    throw new UsageError(
      `A run id is 1 to 128 of A-Z a-z 0-9 . _ : - and starts with a letter or digit; got ${quoted(text)}.`,
    );
  },
  schema: { type: ['string', 'integer'] },
};

// The errors of KEY_FILE and KEY_VARIABLE never quote the value, because the usual mistake is to give the key itself.
export const KEY_FILE: ValueKind<string, string> = {
  read: (text, origin) => (text === '-' ? text : PATH.read(text, origin)),
};
export const KEY_VARIABLE: ValueKind<string, string> = {
  read: (text, { name }) => {
    if (/^[A-Za-z_]\w*$/.test(text)) return text;
    throw new UsageError(`${name} takes the name of a variable, not its value.`);
  },
};

/** An upstream's address, checked but left as written: a missing scheme is chosen later, by the upstream's kind. */
export const ADDRESS: ValueKind<string, string> = {
  read: (text, { name }) => {
    const given = text.trim();
    // This error does not quote the address, which may hold a credential.
    if (/[@?#]/.test(given))
      throw new UsageError(`${name} must have no user, password, query or fragment. Give the key by --key-file.`);
    const url = given.includes('://') ? given : `http://${given}`;
    const misspelt = /\s|^https?:?(\/(?!\/)|\/\/\/|$)|^https?\/\/|^\d+$|^\//.test(given);
    if (URL.canParse(url) && /^https?:/i.test(url) && !misspelt) return given;
    throw new UsageError(`${name} must be host:port, an http(s) URL or ${DEMO}; got ${quoted(given)}.`);
  },
};

export const DOLLARS = numeric((text, name) => {
  if (Number.isFinite(dollarsIn(text))) return dollarsIn(text);
  throw new UsageError(`${name} must be US dollars, such as 5 or 0.25; got ${quoted(text)}.`);
});

export const RATE = numeric((text, name) =>
  parseWhole(text.replace(/\/ ?min\s*$/, ''), `${name}, as in 60/min,`, 1, 1_000_000),
);

export const MODEL_GLOB = matching(
  /^[ -+\--~]{1,256}$/,
  'one model name or glob, such as "claude-*", and repeats for more',
);

export const PRICE: ValueKind<string, StatedPrice> = {
  read: (text, origin) => {
    const [, model, list] = /^(.+)=([^=]+)$/.exec(text) ?? [];
    const numbers = list?.split(',').map(dollarsIn) ?? [];
    const [input, output, cacheRead, cacheWrite, longCacheWrite] = numbers;
    if (
      !model ||
      input === undefined ||
      output === undefined ||
      numbers.length > 5 ||
      !numbers.every(Number.isFinite)
    ) {
      throw new UsageError(
        `${origin.name} takes MODEL=INPUT,OUTPUT[,CACHE_READ[,CACHE_WRITE[,HOUR_CACHE_WRITE]]] in USD per million tokens; got ${quoted(text)}.`,
      );
    }
    return { model: MODEL_GLOB.read(model, origin), input, output, cacheRead, cacheWrite, longCacheWrite };
  },
};

/** The name of something that the proxy would otherwise drop. */
export function allowable(canAllow: (name: string) => boolean = () => true): ValueKind<string, string> {
  return {
    read: (text, origin) => {
      const name = matching(/^[\w.-]+$/, 'one name, and repeats for more').read(text, origin);
      if (canAllow(name)) return name;
      throw new UsageError(
        `${origin.name} cannot let ${quoted(name)} through: it could change the key, the payer or the route.`,
      );
    },
  };
}

/** LiteLLM 1.108 splits its header of tags at commas. */
export const TAG = matching(
  /^[ -+\--~]{1,128}$/,
  'one tag of 1 to 128 ASCII characters with no comma, and repeats for more',
);

export const KEY_COMMAND: ValueKind<string, string> = {
  read: (text, { name }) => {
    if (text.trim() !== '' && !/^sk-[\w-]+$/.test(text.trim())) return text.trim().replaceAll('\r\n', '\n');
    throw new UsageError(`${name} takes a shell command that prints the key.`);
  },
};

export interface HeaderOption {
  name: string;
  /** With `${NAME}` where a variable goes. */
  template: string;
}

export const HEADER: ValueKind<string, HeaderOption> = {
  read: (text, origin) => {
    const [, name, template] = /^([A-Za-z][\w-]*)\s*:\s*(\S.*)$/.exec(text.trim()) ?? [];
    if (name && template && !/\$(?!\{\w+\})[{A-Z]/.test(template)) return { name: name.toLowerCase(), template };
    // The text is not repeated, since it may be a secret.
    throw new UsageError(`${origin.name} takes 'Name: \${VARIABLE}' or 'Name: text', in single quotes.`);
  },
};
