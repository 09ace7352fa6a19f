import { quoted, realPath } from '@llm-proxy/base';
import type { SandboxRequest } from '@llm-proxy/sandbox';
import { findLikelySecrets } from '@llm-proxy/workspace';
import { hiddenFoldersOf } from '../sandboxing/prepare-command.ts';
import type { SourcesAndStore } from '../state/sources-and-store.ts';
import type { CheckResult } from './check-result.ts';

/** Names the project's files that the agent should perhaps not read. */
export async function checkSecrets(
  request: SandboxRequest,
  { store, sources }: SourcesAndStore,
): Promise<CheckResult[]> {
  const hiddenFolders = hiddenFoldersOf(store, sources).map((path) => realPath(path) ?? path);
  const found = await findLikelySecrets(request, hiddenFolders, store.workspacesDir);
  return found.flatMap(({ path, isHidden, isInHistory }): CheckResult[] => {
    // With ./ before it, the name matches at the top only.
    const exposed = `${quoted(path)} may hold a secret, and the agent can read it. Add --hide ${quoted(`./${path}`)}.`;
    const inHistory = `${isHidden ? `${quoted(path)} is hidden, but it` : 'It'} is in git's history too, where the agent can still read it. Rotate those secrets.`;
    const message = [!isHidden && exposed, isInHistory && inHistory].filter(Boolean).join(' ');
    return message ? [{ check: 'secrets', status: 'warn', message }] : [];
  });
}
