/** Where a value was written. */
export interface Origin {
  /** What an error calls it: the flag, or the key in a config file. */
  name: string;
  /** Fills in `~`, and resolves a config file's relative path against that file's folder. */
  locate: (path: string) => string;
}

/** A kind of value. `Given` is how the library takes it. Reading checks only the text, and looks at no file. */
export interface ValueKind<Given, Value> {
  read: (text: string, origin: Origin) => Value;
  /** In JSON Schema. Default: a string. */
  schema?: object;
  /** Never set. It exists so that TypeScript can infer `Given`. */
  given?: Given;
}

/** All that is known of one option. The flag, the variable, the config key, the help and the type come from it. */
export interface Option<Given = unknown, Value = unknown> extends OptionTraits {
  /** In commander's syntax. */
  flag: string;
  help: string;
  form: 'value' | 'list' | 'switch';
  kind: ValueKind<unknown, unknown>;
  /** Never set. It exists so that TypeScript can infer both types. */
  types?: [Given, Value];
}

interface OptionTraits {
  /** The environment variable that also sets the option. */
  variable?: string;
  /** The default, as text that is parsed like a flag's. */
  byDefault?: string;
  /** An environment variable that replaces the default, and so loses to the config file. */
  defaultVariable?: string;
  /** The help's words for a default that is worked out later. */
  otherwise?: string;
  /** An empty flag counts as none, as an empty variable always does. */
  mayBeEmpty?: boolean;
  /** Of a list whose first match wins: flags then go before the file's entries, not after them. */
  firstWins?: boolean;
  /** Of a path: a config file may hold that file's mapping instead, and the value is then the config file's own path. */
  inline?: boolean;
  /** Of a list of NAME=VALUE, which may be given as values by name. */
  byName?: boolean;
}

export type Options = Record<string, Option>;

/** What the library takes for these options. */
export type Given<T> = { [Name in keyof T]?: T[Name] extends Option<infer G> ? G : never };

/** The options' values, parsed and checked. */
export type Values<T> = { [Name in keyof T]: T[Name] extends Option<unknown, infer V> ? V : never };

export function value<G, V>(
  flag: string,
  kind: ValueKind<G, V>,
  help: string,
  traits: OptionTraits & { byDefault: string },
): Option<G, V>;
export function value<G, V>(
  flag: string,
  kind: ValueKind<G, V>,
  help: string,
  traits?: OptionTraits,
): Option<G, V | undefined>;
export function value(flag: string, kind: ValueKind<unknown, unknown>, help: string, traits?: OptionTraits): Option {
  return { flag, kind, help, form: 'value', ...traits };
}

export function list<G, V>(flag: string, kind: ValueKind<G, V>, help: string, traits?: OptionTraits): Option<G[], V[]> {
  return { flag, kind, help, form: 'list', ...traits };
}

export function pairs<V>(
  flag: string,
  kind: ValueKind<string, V>,
  help: string,
): Option<Record<string, string> | string[], V[]> {
  return { flag, kind, help, form: 'list', byName: true };
}

/** The flag's name without its dashes, which is the option's key in a config file. */
export const keyOf = ({ flag }: Option): string => /--([\w-]+)/.exec(flag)?.[1] ?? flag;

export function helpOf({ help, form, variable, byDefault, otherwise = byDefault }: Option): string {
  const notes = [form === 'list' && 'repeats', variable, otherwise && `default: ${otherwise}`].filter(Boolean);
  return notes.length > 0 ? `${help} (${notes.join('; ')})` : help;
}
