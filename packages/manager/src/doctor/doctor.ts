import type { Environment } from '@llm-proxy/base';
import { debugOptions } from '../debug-lines.ts';
import { PROXY_OPTIONS, SANDBOX_OPTIONS } from '../options/declared.ts';
import type { RunOptions } from '../options/library-types.ts';
import { openSources } from '../options/open-sources.ts';
import { readSandboxOptions } from '../sandboxing/resolve-command.ts';
import { checkCommand } from './check-command.ts';
import { checkSandbox } from './check-sandbox.ts';
import { checkUpstream } from './check-upstream.ts';
import type { CheckResult } from './check-result.ts';

export async function runChecks(options: RunOptions, env: Environment): Promise<CheckResult[]> {
  if (options.command.length > 0) return checkCommand(options, env);
  const sources = await openSources(options.config, env);
  debugOptions({ ...PROXY_OPTIONS, ...SANDBOX_OPTIONS }, options, sources);
  const { sandbox, image } = readSandboxOptions(options, sources);
  const upstream = await checkUpstream(options, sources);
  const config: CheckResult[] = sources.file ? [{ check: 'config', status: 'ok', message: sources.file.path }] : [];
  return [...config, ...(await checkSandbox({ sandbox, image }, env)), ...upstream];
}
