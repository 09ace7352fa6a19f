import { setting, UsageError, type Environment } from '@llm-proxy/base';
import { canSetHeader, type UpstreamKind } from '@llm-proxy/host';
import type { HeaderOption } from '../options/proxy-values.ts';

const MAX_VALUE_LENGTH = 8192;
/**
 * A literal value counts as a secret only if it is this long, or if the header's name suggests one. Secrets are masked
 * in replies, and masking an ordinary word such as `production` would corrupt them.
 */
const LONG_VALUE = 20;
const SECRET_NAME = /key|token|secret|auth|pass|cookie|sig/;

/** The headers of `--upstream-header` with their variables filled in, and the parts to mask. No error repeats a value. */
export function resolveUpstreamHeaders(
  options: HeaderOption[],
  kind: UpstreamKind,
  env: Environment,
): { headers: Record<string, string>; secrets: string[] } {
  const headers: Record<string, string> = {};
  const secrets: string[] = [];
  for (const { name, template } of options) {
    if (!canSetHeader(name, kind))
      throw new UsageError(
        `--upstream-header cannot set ${name}: it would change the key, the payer or the framing. Leave it out.`,
      );
    const value = template.replace(/\$\{(\w+)\}/g, (_mark, variable: string) => {
      const secret = setting(env, variable)?.replace('\uFEFF', '').trim();
      if (!secret) throw new UsageError(`--upstream-header ${name} needs ${variable}, which is not set. Export it.`);
      secrets.push(secret);
      return secret;
    });
    if (value.length > MAX_VALUE_LENGTH || !/^[\x20-\x7e]+$/.test(value))
      throw new UsageError(
        `The value of --upstream-header ${name} must be one line of at most ${MAX_VALUE_LENGTH} ASCII characters.`,
      );
    if (value === template && (value.length >= LONG_VALUE || SECRET_NAME.test(name)))
      secrets.push(value.replace(/^(Bearer|Basic) +/i, ''));
    headers[name] = value;
  }
  return { headers, secrets };
}
