// Loaded only when a tool has a TOML file.
import { parse, stringify } from 'smol-toml';

export function filterToml(text: string, allowed: RegExp): string | undefined {
  try {
    const kept = keep(parse(text), '', allowed);
    return kept === undefined ? undefined : stringify(kept);
  } catch {
    // The tool cannot read it on the host either.
    return undefined;
  }
}

function dottedName(parentName: string, key: string): string {
  // A dot inside one key, as in a target's `cfg(...)`, must not pass for two keys.
  const part = key.replaceAll('.', '_') || '_';
  return parentName ? `${parentName}.${part}` : part;
}

function keep(value: unknown, name: string, allowed: RegExp): unknown {
  if (Array.isArray(value)) {
    const items = value.map((item) => keep(item, name, allowed)).filter((item) => item !== undefined);
    return items.length > 0 ? items : undefined;
  }
  if (typeof value !== 'object' || value === null || value instanceof Date)
    return allowed.test(name) ? value : undefined;
  const members = Object.entries(value)
    .map(([key, member]) => [key, keep(member, dottedName(name, key), allowed)])
    .filter(([, member]) => member !== undefined);
  return members.length > 0 ? Object.fromEntries(members) : undefined;
}
