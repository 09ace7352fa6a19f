// Loaded only when there is a config file.
import { dirname, resolve } from 'node:path';
import { expandHome, homeOf, SettingsDocument, UsageError, type Environment } from '@llm-proxy/base';
import type { Node } from 'yaml';
import { FILE_OPTIONS } from './declared.ts';
import { keyOf, type Option } from './option.ts';

const KEY_ITSELF = /^(litellm|anthropic|openai)?[-_]?(master|api)?[-_]?(key|token|secret)$/i;
const BY_KEY = new Map(Object.entries<Option>(FILE_OPTIONS).map(([name, option]) => [keyOf(option), { name, option }]));

/** The file's values by the library's names. All of it is checked, whichever command reads it. */
export function readConfig(path: string, text: string, env: Environment): Record<string, unknown> {
  const document = new SettingsDocument(path, text);
  if (!document.root) return {};
  for (const [key, member] of document.members(document.root, 'The file')) {
    if (KEY_ITSELF.test(key))
      document.fail(member.key, 'A config file cannot hold the key. Say where it is with key-file or key-env.');
  }

  const locate = (given: string): string => resolve(dirname(path), expandHome(given, homeOf(env)));
  const values: Record<string, unknown> = {};
  for (const [key, { value }] of document.members(document.root, 'The file', [...BY_KEY.keys(), '$schema'])) {
    const { name, option } = BY_KEY.get(key) ?? {};
    if (!name || !option) continue;
    if (option.inline && document.isMapping(value)) {
      values[name] = path;
      continue;
    }
    const read = ([node, given]: Entry): unknown => {
      try {
        return option.kind.read(takesNumber(option) ? inPlainDigits(given) : given, { name: `"${key}"`, locate });
      } catch (error) {
        if (!(error instanceof UsageError)) throw error;
        return document.fail(node, error.message);
      }
    };
    values[name] =
      option.form === 'list'
        ? entriesOf(document, value, option).map(read)
        : read([value, oneValue(document, value, key)]);
  }
  return values;
}

/** A run id may be written as a number too, but it is text: 1.10 is not 1.1. Its schema lists `string` first. */
function takesNumber({ kind }: Option): boolean {
  const [type] = [(kind.schema as { type?: string | string[] } | undefined)?.type].flat();
  return type === 'number' || type === 'integer';
}

/** Programs that write JSON give numbers such as 2.5E+00 and 200000.0. */
const inPlainDigits = (text: string): string =>
  /^\d+(\.\d+)?([eE][+-]?\d+)?$/.test(text) && /[.eE]/.test(text) ? String(Number(text)) : text;

type Entry = [node: Node, text: string];

/** A blank value is refused. If it counted as unset, a forgotten `max-cost` would mean no budget at all. */
function oneValue(document: SettingsDocument, node: Node, key: string): string {
  if (document.isBlank(node)) document.fail(node, `"${key}" has no value. Give one, or remove the line.`);
  const text = document.text(node, `"${key}"`);
  if (key === 'key-file' && /^sk-[\w-]+$/.test(text))
    document.fail(node, '"key-file" takes the path of a file, not the key itself.');
  return text;
}

function entriesOf(document: SettingsDocument, node: Node, option: Option): Entry[] {
  const key = `"${keyOf(option)}"`;
  if (document.isBlank(node)) return [];
  if (!option.byName || !document.isMapping(node))
    return document.list(node).map((item) => [item, document.text(item, `Each entry of ${key}`)]);
  return [...document.members(node, key)].map(([name, { value }]) => {
    const text = document.exactText(value) ?? document.fail(value, `Each value in ${key} must be one piece of text.`);
    if (text === 'null' && document.isBlank(value))
      document.fail(value, `A value in ${key} is null. Give it text, in quotes if you mean that word, or remove it.`);
    return [value, `${name}=${text}`];
  });
}
