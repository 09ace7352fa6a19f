import { planKeyCommand, runKeyCommand, type Environment } from '@llm-proxy/base';
import { OUTPUT_MARK, type Rule } from './rule.ts';

export const withOutput = (template: string, output: string): string => template.replaceAll(OUTPUT_MARK, () => output);

/** Runs each rule's commands for their first values. Returns the paths that no sandbox may be able to write. */
export async function obtainCredentials(rules: Rule[], env: Environment, writable: string[]): Promise<string[]> {
  const paths: string[] = [];
  for (const rule of rules) {
    for (const [header, renewal] of Object.entries(rule.renewals ?? {})) {
      const { command, ttlMs, name } = renewal.keyCommand;
      const planned = planKeyCommand(command, ttlMs, env, writable);
      renewal.keyCommand = { ...planned, name, ranAt: Date.now() };
      renewal.key = await runKeyCommand(renewal.keyCommand);
      const headerValue = withOutput(rule.inject[header] ?? '', renewal.key);
      rule.secrets.push(renewal.key, ...credentialsIn(headerValue));
      paths.push(...planned.paths);
    }
  }
  return paths;
}

/**
 * The parts of a header's value to mask. A server may echo all of it, the token alone, or the password inside Basic.
 */
export function credentialsIn(value: string): string[] {
  const [, scheme, token] = /^(\w+) +(\S+)$/.exec(value) ?? [];
  if (!token) return [value];
  const pair = scheme?.toLowerCase() === 'basic' ? Buffer.from(token, 'base64').toString() : '';
  const [, user, password] = /^([ -9;-~]*):([ -~]*)$/.exec(pair) ?? [];
  if (user === undefined) return [value, token];
  // Some services take the token as the user, with a filler for the password.
  const hasRealPassword = password && !/^(x|x-oauth-basic)$/.test(password);
  return [value, token, pair, hasRealPassword ? password : user];
}
