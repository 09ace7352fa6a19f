import { X509Certificate } from 'node:crypto';
import { METHODS } from 'node:http';
import { dirname, resolve } from 'node:path';
import { domainToASCII } from 'node:url';
import {
  describeError,
  errorCode,
  quoted,
  readTextFile,
  SettingsDocument,
  UsageError,
  type Environment,
} from '@llm-proxy/base';
import type { Node } from 'yaml';
import { parseAuthority } from '../wire/connect-head.ts';
import { readHeaders } from './read-headers.ts';
import type { Rule, RuleSet } from './rule.ts';

const MAX_FILE_BYTES = 1024 * 1024;
const RULE_KEYS = ['host', 'port', 'methods', 'paths', 'inject', 'set', 'connectTo', 'caFile'];

/** With `inline`, the rules stand under that key of a file that holds other settings too. */
export function readRules(path: string, env: Environment, inline?: { key: string; text: string }): RuleSet {
  const text = inline?.text ?? readTextFile(path, 'the rules file', MAX_FILE_BYTES);
  const document: SettingsDocument = new SettingsDocument(path, text);
  const top = document.root ?? document.fail(undefined, 'The file is empty. It needs a "hosts" list.');
  const root = (inline && document.members(top, 'The file').get(inline.key)?.value) ?? top;
  const what = inline ? `"${inline.key}"` : 'The file';
  const hosts =
    document.members(root, what, ['hosts']).get('hosts') ?? document.fail(root, `${what} needs a "hosts" list.`);
  const ruleSet: RuleSet = { rules: [], files: inline ? [] : [resolve(path)] };
  for (const node of document.list(hosts.value)) {
    const rule = readRule(document, node, env, (name) => {
      const file = resolve(dirname(path), name);
      ruleSet.files.push(file);
      return readTextFile(file, 'caFile', MAX_FILE_BYTES);
    });
    if (ruleSet.rules.some(({ host, port }) => host === rule.host && port === rule.port)) {
      document.fail(node, `${rule.host} has a rule already, and the host alone picks the rule. Merge the two.`);
    }
    ruleSet.rules.push(rule);
  }
  return ruleSet;
}

function readRule(document: SettingsDocument, node: Node, env: Environment, readFile: (name: string) => string): Rule {
  const members = document.members(node, 'Each entry of "hosts"', RULE_KEYS);
  const parseNode = <T>(at: Node, name: string, expected: string, parse: (text: string) => T | undefined): T =>
    parse(document.text(at, `"${name}"`)) ?? document.fail(at, `"${name}" must be ${expected}.`);
  const readValue = <T>(name: string, expected: string, parse: (text: string) => T | undefined): T | undefined => {
    const member = members.get(name);
    return member && parseNode(member.value, name, expected, parse);
  };
  const readList = (
    name: string,
    expected: string,
    parse: (text: string) => string | undefined,
  ): string[] | undefined => {
    const member = members.get(name);
    const values = member && document.list(member.value).map((item) => parseNode(item, name, expected, parse));
    return member && values?.length === 0
      ? document.fail(member.key, `"${name}" is empty. Leave it out to allow all.`)
      : values;
  };
  const readCa = (name: string): string => {
    try {
      const pem = readFile(name).replace(/[ \t\r]+$/gm, '');
      new X509Certificate(pem);
      return pem;
    } catch (error) {
      const unreadable = errorCode(error) === 'unreadable';
      return document.fail(
        members.get('caFile')?.key ?? node,
        unreadable ? describeError(error) : '"caFile" must name a certificate in PEM.',
      );
    }
  };

  return {
    host:
      readValue('host', 'a name such as api.example.com or *.example.com, with no scheme, port or path', parseHost) ??
      document.fail(node, 'This entry needs a "host".'),
    port: readValue('port', 'a number from 1 to 65535', parsePort) ?? 443,
    methods: readList('methods', 'a list of HTTP methods, such as [GET, POST]', (text) =>
      METHODS.find((method) => method === text.toUpperCase()),
    ),
    paths: readList('paths', 'a list of globs that begin with /, such as ["/v2/**"]', (text) =>
      /^\/[!-~]{0,999}$/.test(text) ? text : undefined,
    ),
    connectTo: readValue('connectTo', 'HOST:PORT', (text) => parseAuthority(text)),
    ca: readValue('caFile', 'a file', readCa),
    ...readHeaders(document, { inject: members.get('inject')?.value, set: members.get('set')?.value }, env),
  };
}

const parsePort = (text: string): number | undefined => parseAuthority(`any-host:${text}`)?.port;

function parseHost(text: string): string | undefined {
  const [, star = '', name = ''] = /^(\*\.)?(.*)$/s.exec(text) ?? [];
  if (/[/:@?#\\]/.test(name) && !/^\[[^\]]+\]$/.test(name)) return undefined;
  const host = parseAuthority(domainToASCII(name), 443)?.host;
  return host && star + host;
}

/** The rule of one `--allow-host`. */
export function readOnlyRule(given: string): Rule {
  const [, name = '', digits = '443'] = /^(?:https:\/\/)?(.*?)(?::(\d+))?\/?$/s.exec(given.trim()) ?? [];
  const host = parseHost(name);
  const port = parsePort(digits);
  if (host && port) return { host, port, readOnly: true, inject: {}, secrets: [] };
  // A value with an @ may hold a password, so it is not repeated.
  const got = given.includes('@') ? '' : `; got ${quoted(given)}`;
  throw new UsageError(
    `--allow-host takes HOST or HOST:PORT, such as example.com or *.example.com, and repeats${got}.`,
  );
}
