// Loaded only with --egress or --allow-host.
import { obtainCredentials, readOnlyRule, readRules, type RuleSet } from '@llm-proxy/tunnel';
import type { Sources } from '../options/sources.ts';

export interface Egress extends RuleSet {
  /** The files and folders that the rules' credential commands depend on. */
  commandPaths: string[];
}

export async function resolveEgress(
  path: string | undefined,
  allowHosts: string[],
  { env, file }: Sources,
  writable: string[],
): Promise<Egress> {
  const readable = allowHosts.map(readOnlyRule);
  const inline = file && path === file.path ? { key: 'egress', text: file.text } : undefined;
  const { rules, files } = path === undefined ? { rules: [], files: [] } : readRules(path, env, inline);
  return { rules: [...rules, ...readable], files, commandPaths: await obtainCredentials(rules, env, writable) };
}
