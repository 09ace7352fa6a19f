import { resolveStateDir, type Environment } from '@llm-proxy/base';
import { STATE_OPTIONS } from '../options/declared.ts';
import type { ManagerOptions } from '../options/library-types.ts';
import { openSources } from '../options/open-sources.ts';
import type { Sources } from '../options/sources.ts';
import { RunStore } from './run-store.ts';

/** Where one command finds its settings and its runs. */
export interface SourcesAndStore {
  sources: Sources;
  store: RunStore;
}

export async function openSourcesAndStore(
  options: Pick<ManagerOptions, 'config' | 'stateDir'>,
  env: Environment,
): Promise<SourcesAndStore> {
  const sources = await openSources(options.config, env);
  const { stateDir } = sources.read(STATE_OPTIONS, options);
  return { sources, store: new RunStore(resolveStateDir(stateDir, env)) };
}
