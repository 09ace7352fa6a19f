import type { KeyCommand } from '@llm-proxy/base';
import type { Target } from '../wire/connect-head.ts';

/** Stands in an injected value for what its command printed. */
export const OUTPUT_MARK = '\0';

/** The command behind an injected value that expires. */
export interface Renewal {
  keyCommand: KeyCommand;
  /** What it printed first. Empty until `obtainCredentials` has run it. */
  key: string;
}

/** Plain data, since it reaches a run's host over a pipe. */
export interface Rule {
  /** A name, an address, or `*.` and a name. */
  host: string;
  port: number;
  /** From `--allow-host`: it lets reading through, and nothing else. */
  readOnly?: boolean;
  methods?: string[];
  paths?: string[];
  /** By lower-case name, with variables filled in. */
  inject: Record<string, string>;
  /** By the name of the header in `inject`. */
  renewals?: Record<string, Renewal>;
  /** Headers that are no secret. */
  set?: Record<string, string>;
  /** What must not come back in a response. */
  secrets: string[];
  connectTo?: Target;
  /** PEM. It replaces the system's trust for this host. */
  ca?: string;
}

export interface RuleSet {
  rules: Rule[];
  /** The files that the rules were read from. */
  files: string[];
}

/** The exact name wins, and then the longest wildcard. A wildcard does not cover the bare name. */
export function findRule(rules: Rule[], { host, port }: Target): Rule | undefined {
  const onPort = rules.filter((rule) => rule.port === port);
  const wildcards = onPort.filter((rule) => rule.host.startsWith('*.') && host.endsWith(rule.host.slice(1)));
  return onPort.find((rule) => rule.host === host) ?? wildcards.sort((a, b) => b.host.length - a.host.length)[0];
}
