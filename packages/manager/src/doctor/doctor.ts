import { describeError, homeOf, realPath, type Environment } from '@llm-proxy/base';
import { debugOptions } from '../debug-lines.ts';
import { PROXY_OPTIONS, SANDBOX_OPTIONS } from '../options/declared.ts';
import type { RunOptions } from '../options/library-types.ts';
import { readSandboxOptions, resolveCommand } from '../sandboxing/resolve-command.ts';
import { openSourcesAndStore, type SourcesAndStore } from '../state/sources-and-store.ts';
import { checkCommand } from './check-command.ts';
import { checkSandbox } from './check-sandbox.ts';
import { checkSecrets } from './check-secrets.ts';
import { checkUpstream } from './check-upstream.ts';
import type { CheckResult } from './check-result.ts';

export async function runChecks(
  options: RunOptions,
  env: Environment,
  onProgress: (message: string) => void,
): Promise<CheckResult[]> {
  if (options.command.length > 0) return checkCommand(options, env, onProgress);
  const opened = await openSourcesAndStore(options, env);
  const { sources } = opened;
  debugOptions({ ...PROXY_OPTIONS, ...SANDBOX_OPTIONS }, options, sources);
  const { sandbox, image } = readSandboxOptions(options, sources);
  const upstream = await checkUpstream(options, sources);
  const config: CheckResult[] = sources.file ? [{ check: 'config', status: 'ok', message: sources.file.path }] : [];
  return [
    ...config,
    ...(await checkSandbox({ sandbox, image }, env)),
    ...upstream,
    ...(await checkProject(options, opened)),
  ];
}

async function checkProject(options: RunOptions, opened: SourcesAndStore): Promise<CheckResult[]> {
  // Plain `doctor` is often run in the home, where no agent would be.
  if (options.workdir === undefined && realPath('.') === realPath(homeOf(opened.sources.env))) return [];
  try {
    const { request } = resolveCommand({ ...options, command: ['true'] }, opened.sources, () => {});
    return await checkSecrets(request, opened);
  } catch (error) {
    return [{ check: 'secrets', status: 'warn', message: `This folder was not searched. ${describeError(error)}` }];
  }
}
