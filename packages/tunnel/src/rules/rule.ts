import type { KeyCommand } from '@llm-proxy/base';
import type { Target } from '../wire/connect-head.ts';

/** Marks the place in an injected value where its command's output goes. */
export const OUTPUT_MARK = '\0';

/** The command behind an injected value that expires. */
export interface Renewal {
  keyCommand: KeyCommand;
  /** The command's first output. Empty until `obtainCredentials` has run the command. */
  key: string;
}

/** What may be sent to one host, and with which headers. It is plain data, because it reaches the proxy over a pipe. */
export interface Rule {
  /** A name, an address, or `*.` and a name. */
  host: string;
  port: number;
  /** From `--allow-host`: the rule allows downloads, and nothing else. */
  readOnly?: boolean;
  methods?: string[];
  paths?: string[];
  /** The headers that hold credentials, by lower-case name, with variables filled in. */
  inject: Record<string, string>;
  /** For each header of `inject` whose value a command prints. */
  renewals?: Record<string, Renewal>;
  /** Headers that are no secret. */
  set?: Record<string, string>;
  /** What must not come back in a response. */
  secrets: string[];
  connectTo?: Target;
  /** A CA in PEM, which replaces the system's trust for this host. */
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
