// Makes an agent's settings file for the sandbox: the user's harmless settings, with ours laid over them.
import { parse as parseToml, stringify as stringifyToml } from 'smol-toml';
import { quoted } from '@llm-proxy/base';
import type { SettingsFile } from '../agents/agent.ts';
import { entryForSandbox, isTable, type Table, type WaysOut } from './mcp-servers.ts';
import { looksLikeSecret } from './secret-text.ts';

export interface FilteredSettings {
  settings: Table;
  /** What was left out, where the user would miss it. */
  warnings: string[];
}

/** Comments and trailing commas, which several agents allow in JSON. A string is matched so as to be passed over. */
const NOT_JSON = /("(?:[^"\\]|\\.)*")|\/\/.*|\/\*[^]*?\*\/|,(?=\s*[}\]])/g;

/** Undefined if the text cannot be read. */
export async function parseSettings(text: string, format: SettingsFile['format']): Promise<Table | undefined> {
  try {
    let value: unknown;
    if (format === 'toml') value = parseToml(text);
    else if (format === 'yaml') value = (await import('./parse-yaml.ts')).parseYaml(text);
    else value = text.trim() === '' ? {} : JSON.parse(text.replace(NOT_JSON, '$1').replace(NOT_JSON, '$1'));
    return isTable(value) ? value : undefined;
  } catch {
    return undefined;
  }
}

/** JSON is YAML too. */
export const settingsText = (settings: Table, format: SettingsFile['format']): string =>
  format === 'toml' ? stringifyToml(settings) : JSON.stringify(settings, null, 2);

/** `folder` is the working folder. A table that is named for another folder is another project's, and stays behind. */
export function filterSettings(all: Table, file: SettingsFile, folder: string, waysOut: WaysOut): FilteredSettings {
  const warnings: string[] = [];
  const keepServers = (servers: Table): Table => {
    const entries = Object.entries(servers).flatMap(([name, server]) => {
      if (!isTable(server) || server.enabled === false) return [];
      const entry = entryForSandbox(name, server, waysOut);
      if (typeof entry !== 'string' && Object.keys(server).some((field) => /headers$|token/i.test(field)))
        warnings.push(
          `The MCP server ${quoted(name)} gets none of its headers. Inject its token with a rule of --egress.`,
        );
      if (typeof entry !== 'string') return [[name, entry.command ? { ...entry, ...file.addToLocalServer } : entry]];
      warnings.push(entry);
      return [];
    });
    return Object.fromEntries(entries) as Table;
  };
  const filterValue = (value: unknown, name: string): unknown => {
    if (file.servers?.test(name)) return isTable(value) ? keepServers(value) : undefined;
    if (!file.keep?.test(name)) return isTable(value) ? filterTable(value, `${name}.`) : undefined;
    const { kept, hadSecret } = withoutSecrets(value);
    if (hadSecret) warnings.push(`Part of "${name}" in ~/${file.path} is left out, because it may hold a secret.`);
    return kept;
  };
  const filterTable = (table: Table, prefix: string): Table | undefined => {
    const kept = Object.entries(table)
      .filter(([key]) => !key.startsWith('/') || key === folder)
      // A dot inside one key must not pass for two keys.
      .map(([key, value]) => [key, filterValue(value, prefix + key.replaceAll('.', '_'))])
      .filter(([, value]) => value !== undefined);
    return kept.length > 0 ? (Object.fromEntries(kept) as Table) : undefined;
  };
  return { settings: filterTable(all, '') ?? {}, warnings };
}

/** A list or a table that directly holds a secret goes whole, since a hook or a command without that part is broken. */
function withoutSecrets(value: unknown): { kept: unknown; hadSecret: boolean } {
  if (typeof value === 'string' && looksLikeSecret(value)) return { kept: undefined, hadSecret: true };
  if (!Array.isArray(value) && !isTable(value)) return { kept: value, hadSecret: false };

  const members = Object.entries(value);
  const texts = members.flatMap(([key, member]) => (typeof member === 'string' ? `${key}=${member}` : []));
  const holdsSecret =
    members.some(([key]) => /^(env|environment|\w*headers)$/i.test(key)) || texts.some(looksLikeSecret);
  if (holdsSecret) return { kept: undefined, hadSecret: true };
  const results = members.map(([key, member]) => ({ key, ...withoutSecrets(member) }));
  const left = results.filter(({ kept }) => kept !== undefined);
  return {
    kept: Array.isArray(value)
      ? left.map(({ kept }) => kept)
      : Object.fromEntries(left.map(({ key, kept }) => [key, kept])),
    hadSecret: results.some(({ hadSecret }) => hadSecret),
  };
}

/** Ours win, so that the agent reaches the bridge and can use its tools whatever the user has set. Lists are joined. */
export function mergeSettings(users: Table, ours: Table): Table {
  const merged = new Map(Object.entries(users));
  for (const [key, value] of Object.entries(ours)) {
    const theirs = merged.get(key);
    if (isTable(theirs) && isTable(value)) merged.set(key, mergeSettings(theirs, value));
    else if (Array.isArray(theirs) && Array.isArray(value)) merged.set(key, [...new Set([...theirs, ...value])]);
    else merged.set(key, value);
  }
  return Object.fromEntries(merged);
}
