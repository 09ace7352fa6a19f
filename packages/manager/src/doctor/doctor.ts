import type { Environment } from '@llm-proxy/base';
import type { ProxyOptions, SandboxOptions } from '../options/library-types.ts';
import { checkSandbox } from './check-sandbox.ts';
import { checkUpstream } from './check-upstream.ts';
import type { Finding } from './finding.ts';

export async function examine(options: ProxyOptions & Partial<SandboxOptions>, env: Environment): Promise<Finding[]> {
  const upstream = await checkUpstream(options, env);
  return [...(await checkSandbox(options, env)), ...upstream];
}
