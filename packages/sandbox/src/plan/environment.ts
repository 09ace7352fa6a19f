import { quoted, UsageError, type Environment } from '@llm-proxy/base';

const TERMINAL_AND_LOCALE =
  /^(TERM|COLORTERM|NO_COLOR|FORCE_COLOR|COLUMNS|LINES|TZ|LANG|LANGUAGE|LC_(ALL|CTYPE|COLLATE|MESSAGES|MONETARY|NUMERIC|TIME))$/;

export function terminalAndLocale(host: Environment): Record<string, string> {
  return Object.fromEntries(
    Object.entries(host).flatMap(([name, value]) =>
      value !== undefined && TERMINAL_AND_LOCALE.test(name) ? [[name, value]] : [],
    ),
  );
}

export function parseEnvOptions(options: string[], host: Environment): Record<string, string> {
  const entries = options.map((option) => {
    const [, name, given] = /^\s*([A-Za-z_]\w*)(?:=([^\0]*)|\s*)$/.exec(option) ?? [];
    // The text is not repeated, since it may be a secret.
    if (name === undefined)
      throw new UsageError('--env takes NAME or NAME=VALUE, with a name of letters, digits and _.');
    const value = given ?? (Object.hasOwn(host, name) ? host[name] : undefined);
    if (value === undefined)
      throw new UsageError(`--env names ${quoted(name)}, which is not set. Export it, or write NAME=VALUE.`);
    return [name, value] as const;
  });
  return Object.fromEntries(entries);
}
