import { userInfo } from 'node:os';
import { quoted, UsageError, type Environment } from '@llm-proxy/base';

const TERMINAL_AND_LOCALE =
  /^(TERM|COLORTERM|NO_COLOR|FORCE_COLOR|COLUMNS|LINES|EDITOR|VISUAL|TZ|LANG|LANGUAGE|LC_(ALL|CTYPE|COLLATE|MESSAGES|MONETARY|NUMERIC|TIME))$/;

export function terminalAndLocale(host: Environment): Record<string, string> {
  return Object.fromEntries(
    Object.entries(host).flatMap(([name, value]) =>
      value !== undefined && TERMINAL_AND_LOCALE.test(name) ? [[name, value]] : [],
    ),
  );
}

/** One `--env`. Without a `value`, the host's value of the variable is passed on. */
export interface VariableOption {
  name: string;
  value?: string;
}

export function resolveVariables(options: VariableOption[], host: Environment): Record<string, string> {
  const entries = options.map(({ name, value = Object.hasOwn(host, name) ? host[name] : undefined }) => {
    if (value !== undefined) return [name, value] as const;
    throw new UsageError(`--env names ${quoted(name)}, which is not set. Export it, or write NAME=VALUE.`);
  });
  return Object.fromEntries(entries);
}

/** The user's own name, which clients such as psql take for the name of their role. */
export function userName(host: Environment): Record<string, string> {
  const name = accountName() ?? host.USER ?? host.LOGNAME;
  return name ? { USER: name, LOGNAME: name } : {};
}

function accountName(): string | undefined {
  try {
    return userInfo().username;
  } catch {
    // A container's uid often has no account.
    return undefined;
  }
}
