import { resolveStateDir, type Environment } from '@llm-proxy/base';
import { STATE_OPTIONS } from '../options/declared.ts';
import type { ManagerOptions } from '../options/library-types.ts';
import { openSources } from '../options/open-sources.ts';
import type { Sources } from '../options/sources.ts';
import { RunStore } from './run-store.ts';

/** Where one command finds its settings and its runs. */
export interface Scope {
  sources: Sources;
  store: RunStore;
}

export async function openScope(
  options: Pick<ManagerOptions, 'config' | 'stateDir'>,
  env: Environment,
): Promise<Scope> {
  const sources = await openSources(options.config, env);
  return { sources, store: new RunStore(resolveStateDir(sources.read(STATE_OPTIONS, options).stateDir, env)) };
}
