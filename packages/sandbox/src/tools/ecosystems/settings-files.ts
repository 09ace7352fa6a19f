// A tool's settings file mixes what locates its cache with its credentials, so the sandbox gets a new file that
// holds only allow-listed settings.

/** The `name=value` lines of some files, a later one winning. */
export function readPairs(...texts: (string | undefined)[]): Map<string, string> {
  const lines = texts.flatMap((text) => [...(text ?? '').matchAll(/^[ \t]*([^\s#;=][^\s=]*)[ \t]*=(.*)$/gm)]);
  return new Map(lines.map(([, name = '', value = '']) => [name, value.trim().replace(/^(["'])(.*)\1$/, '$2')]));
}

export function pairsText(pairs: Iterable<[string, string | undefined]>): string | undefined {
  return [...pairs].flatMap(([name, value]) => (value === undefined ? [] : `${name}=${value}`)).join('\n') || undefined;
}

/** A TOML file with only the values whose dotted names match. An item of a list has the list's name. */
export async function keepOfToml(text: string | undefined, allowed: RegExp): Promise<string | undefined> {
  return text ? (await import('./filter-toml.ts')).filterToml(text, allowed) : undefined;
}
