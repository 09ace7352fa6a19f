import { parseDuration, quoted, setting, type Environment, type SettingsDocument } from '@llm-proxy/base';
import type { Node } from 'yaml';
import { credentialsIn } from './credentials.ts';
import { OUTPUT_MARK, type Renewal, type Rule } from './rule.ts';

const FRAMING_HEADERS =
  /^(host|connection|keep-alive|te|trailer|transfer-encoding|upgrade|expect|content-length|accept-encoding|sec-websocket-.*)$/;
/** A literal value of these headers is no secret, and masking one such as `application/json` would corrupt replies. */
const PLAIN_HEADERS = /^(accept.*|content-type|user-agent|.*-version)$/;

type Headers = Pick<Rule, 'inject' | 'renewals' | 'set' | 'secrets'>;

/** Reads a rule's "inject" and "set". */
export function readHeaders(
  document: SettingsDocument,
  nodes: { inject?: Node; set?: Node },
  env: Environment,
): Headers {
  const names = new Set<string>();
  const entries = (key: keyof typeof nodes): [name: string, Node, given: string][] =>
    [...(nodes[key] ? document.members(nodes[key], `"${key}"`) : [])].map(([given, member]) => {
      const name = given.toLowerCase();
      if (!/^[a-z][\w.-]*$/.test(name) || FRAMING_HEADERS.test(name) || names.has(name)) {
        const message = 'This must be the name of a header, given once, and not one that frames or routes the request.';
        document.fail(member.key, message);
      }
      names.add(name);
      return [name, member.value, given];
    });

  const inject: Rule['inject'] = {};
  const renewals: Record<string, Renewal> = {};
  const secrets = new Set<string>();
  for (const [name, node, given] of entries('inject')) {
    if (document.isMapping(node)) {
      [inject[name], renewals[name]] = readCommandHeader(document, node, given, env, secrets);
      continue;
    }
    const value = fillVariables(document, node, given, env, secrets);
    inject[name] = value;
    const isLiteral = value === document.text(node, name);
    if (isLiteral && PLAIN_HEADERS.test(name)) continue;
    for (const secret of credentialsIn(value)) secrets.add(secret);
  }
  const set = entries('set').map(([name, node, given]) => [name, fillVariables(document, node, given, env, new Set())]);
  return {
    inject,
    secrets: [...secrets],
    ...(set.length > 0 && { set: Object.fromEntries(set) as Rule['set'] }),
    ...(Object.keys(renewals).length > 0 && { renewals }),
  };
}

/** Reads a header whose value a command prints. Returns the value's template, and the command. */
function readCommandHeader(
  document: SettingsDocument,
  node: Node,
  name: string,
  env: Environment,
  secrets: Set<string>,
): [string, Renewal] {
  const members = document.members(node, `The header ${quoted(name)}`, ['command', 'value', 'ttl']);
  const [command, value, ttl] = ['command', 'value', 'ttl'].map((key) => members.get(key)?.value);
  if (!command) return document.fail(node, 'This header needs a "command" that prints its value, or the value itself.');
  const template = value ? fillVariables(document, value, name, env, secrets, true) : OUTPUT_MARK;
  if (!template.includes(OUTPUT_MARK))
    document.fail(value, '"value" must hold ${OUTPUT}, for what the command prints.');
  const text = ttl && document.text(ttl, '"ttl"');
  let ttlMs: number | undefined;
  try {
    ttlMs = text === undefined ? undefined : parseDuration(text, '"ttl"');
  } catch {
    document.fail(ttl, '"ttl" must be a time, such as 50m.');
  }
  const keyCommand = { command: document.text(command, '"command"'), name: `The command for ${name}`, env: {}, ttlMs };
  return [template, { keyCommand, key: '' }];
}

/** A header's value with its variables filled in. Their values are added to `used`. */
function fillVariables(
  document: SettingsDocument,
  node: Node,
  name: string,
  env: Environment,
  used: Set<string>,
  hasOutput = false,
): string {
  const template = document.text(node, `The header ${quoted(name)}`);
  const value = template.replace(/\$\$|\$\{([A-Za-z_]\w*)\}|\$[{(A-Za-z_]/g, (mark, variable?: string) => {
    if (mark === '$$') return '$';
    if (!variable) document.fail(node, 'Write a variable as ${NAME}, and a plain dollar sign as $$.');
    if (hasOutput && variable === 'OUTPUT') return OUTPUT_MARK;
    const text =
      setting(env, variable) ?? document.fail(node, `The variable ${variable} is not set. Export it on the host.`);
    used.add(text);
    return text;
  });
  if (!/^[ -~]+$/.test(hasOutput ? value.replaceAll(OUTPUT_MARK, 'x') : value))
    document.fail(node, `The header ${quoted(name)} must come to one line of ASCII. Check for curly quotes.`);
  return value;
}
