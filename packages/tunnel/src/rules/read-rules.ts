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
  setting,
  type Environment,
} from '@llm-proxy/base';
import type { Node } from 'yaml';
import { parseAuthority } from '../wire/connect-head.ts';
import type { Rule, RuleSet } from './rule.ts';

const MAX_FILE_BYTES = 1024 * 1024;
const RULE_KEYS = ['host', 'port', 'methods', 'paths', 'inject', 'connectTo', 'caFile'];
const FRAMING_HEADERS =
  /^(host|connection|keep-alive|te|trailer|transfer-encoding|upgrade|expect|content-length|accept-encoding|sec-websocket-.*)$/;
/** Written out in the file, these are no secret, and masking `application/json` would wreck replies. */
const PLAIN_HEADERS = /^(accept.*|content-type|user-agent|.*-version)$/;

export function readRules(path: string, env: Environment): RuleSet {
  const document: SettingsDocument = new SettingsDocument(path, readTextFile(path, 'the rules file', MAX_FILE_BYTES));
  const root = document.root ?? document.fail(undefined, 'The file is empty. It needs a "hosts" list.');
  const hosts =
    document.members(root, 'The file', ['hosts']).get('hosts') ?? document.fail(root, 'The file needs a "hosts" list.');
  const set: RuleSet = { rules: [], files: [resolve(path)] };
  for (const node of document.list(hosts.value)) {
    const rule = readRule(document, node, env, (name) => {
      const file = resolve(dirname(path), name);
      set.files.push(file);
      return readTextFile(file, 'caFile', MAX_FILE_BYTES);
    });
    if (set.rules.some(({ host, port }) => host === rule.host && port === rule.port)) {
      document.fail(node, `${rule.host} has a rule already, and the host alone picks the rule. Merge the two.`);
    }
    set.rules.push(rule);
  }
  return set;
}

function readRule(document: SettingsDocument, node: Node, env: Environment, readFile: (name: string) => string): Rule {
  const members = document.members(node, 'Each entry of "hosts"', RULE_KEYS);
  const value = <T>(at: Node, name: string, expected: string, parse: (text: string) => T | undefined): T =>
    parse(document.text(at, `"${name}"`)) ?? document.fail(at, `"${name}" must be ${expected}.`);
  const one = <T>(name: string, expected: string, parse: (text: string) => T | undefined): T | undefined => {
    const member = members.get(name);
    return member && value(member.value, name, expected, parse);
  };
  const many = (name: string, expected: string, parse: (text: string) => string | undefined): string[] | undefined => {
    const member = members.get(name);
    const values = member && document.list(member.value).map((item) => value(item, name, expected, parse));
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

  const inject = members.get('inject');
  return {
    host:
      one('host', 'a name such as api.example.com or *.example.com, with no scheme, port or path', parseHost) ??
      document.fail(node, 'This entry needs a "host".'),
    port: one('port', 'a number from 1 to 65535', (text) => parseAuthority(`a:${text}`)?.port) ?? 443,
    methods: many('methods', 'a list of HTTP methods, such as [GET, POST]', (text) =>
      METHODS.find((method) => method === text.toUpperCase()),
    ),
    paths: many('paths', 'a list of globs that begin with /, such as ["/v2/**"]', (text) =>
      /^\/[!-~]{0,999}$/.test(text) ? text : undefined,
    ),
    connectTo: one('connectTo', 'HOST:PORT', (text) => parseAuthority(text)),
    ca: one('caFile', 'a file', readCa),
    ...(inject ? readInjections(document, inject.value, env) : { inject: {}, secrets: [] }),
  };
}

function parseHost(text: string): string | undefined {
  const [, star = '', name = ''] = /^(\*\.)?(.*)$/s.exec(text) ?? [];
  if (/[/:@?#\\]/.test(name) && !/^\[[^\]]+\]$/.test(name)) return undefined;
  const host = parseAuthority(domainToASCII(name), 443)?.host;
  return host && star + host;
}

function readInjections(document: SettingsDocument, node: Node, env: Environment): Pick<Rule, 'inject' | 'secrets'> {
  const inject = new Map<string, string>();
  const secrets = new Set<string>();
  for (const [given, member] of document.members(node, '"inject"')) {
    const name = given.toLowerCase();
    if (!/^[a-z][\w.-]*$/.test(name) || FRAMING_HEADERS.test(name) || inject.has(name)) {
      document.fail(
        member.key,
        'This must be the name of a header, given once, and not one that frames or routes the request.',
      );
    }
    const template = document.text(member.value, `The header ${quoted(given)}`);
    const value = template.replace(/\$\$|\$\{([A-Za-z_]\w*)\}|\$[{(A-Za-z_]/g, (mark, variable?: string) => {
      if (mark === '$$') return '$';
      if (!variable) document.fail(member.value, 'Write a variable as ${NAME}, and a plain dollar sign as $$.');
      const secret =
        setting(env, variable) ??
        document.fail(member.value, `The variable ${variable} is not set. Export it on the host.`);
      secrets.add(secret);
      return secret;
    });
    if (!/^[ -~]+$/.test(value))
      document.fail(
        member.value,
        `The header ${quoted(given)} must come to one line of ASCII. Check for curly quotes.`,
      );
    inject.set(name, value);
    if (value !== template || !PLAIN_HEADERS.test(name)) for (const secret of credentialsIn(value)) secrets.add(secret);
  }
  return { inject: Object.fromEntries(inject), secrets: [...secrets] };
}

/** A server may echo the whole value, the token without its scheme, or the password inside Basic. */
function credentialsIn(value: string): string[] {
  const [, scheme, token] = /^(\w+) +(\S+)$/.exec(value) ?? [];
  if (!token) return [value];
  const pair = scheme?.toLowerCase() === 'basic' ? Buffer.from(token, 'base64').toString() : '';
  const [, user, password] = /^([ -9;-~]*):([ -~]*)$/.exec(pair) ?? [];
  // Some services take the token as the user, with a filler for the password.
  return [
    value,
    token,
    ...(user === undefined ? [] : [pair, password && !/^(x|x-oauth-basic)$/.test(password) ? password : user]),
  ];
}
