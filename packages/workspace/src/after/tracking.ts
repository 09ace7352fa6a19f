// The few settings that come back: what a branch tracks, and where a submodule is.
import { toRaw } from '../files/raw-path.ts';
import { readSettingsText, type Setting } from '../git/repository.ts';
import { comesBack, remotesIn } from '../git/settings.ts';
import { isSafeWorkTree } from '../guard/pointers.ts';
import type { ReturnContext } from './return-context.ts';
import type { ReturnPlan } from './plan-return.ts';
import type { GitWork } from './read-work.ts';

/** Git and Git LFS write these by themselves. */
const NOT_WORTH_NAMING = /^(core\.(repositoryformatversion|bare|logallrefupdates)|lfs\..*|extensions\.objectformat)$/;
/** The exit code of `git config --unset-all` for a key that is not set. */
const KEY_IS_UNSET = 5;

const valuesOf = (settings: Setting[], key: string): string[] =>
  settings.flatMap((each) => (each.key === key ? each.value : []));

/** Returns the keys of the settings that the agent changed and that stay behind. */
export async function returnSettings(
  work: GitWork,
  { real, settings }: ReturnPlan,
  context: ReturnContext,
): Promise<string[]> {
  const { program, repository, before, after } = work;
  if (before.config === after.config) return [];
  const agreedSettings = await readSettingsText(program, before.config);
  const agentsSettings = await readSettingsText(program, after.config).catch(() => agreedSettings);
  const local = settings.filter(({ scope }) => scope === 'local');
  const allowedTargets = { reach: context.guard.baseline, judged: new Set<string>(), given: [] };
  const isListed = (setting: Setting): boolean =>
    setting.key === 'core.worktree'
      ? repository.parent !== undefined && isSafeWorkTree(toRaw(repository.gitDir), setting.value, allowedTargets)
      : comesBack(setting, remotesIn(settings));

  const leftBehind: string[] = [];
  for (const key of new Set([...agreedSettings, ...agentsSettings].map((setting) => setting.key))) {
    const old = valuesOf(agreedSettings, key).join('\0');
    const wanted = valuesOf(agentsSettings, key).join('\0');
    const onHost = valuesOf(local, key).join('\0');
    if (old === wanted || wanted === onHost) continue;
    const touched = (wanted === '' ? agreedSettings : agentsSettings).filter((setting) => setting.key === key);
    // A submodule's address may be added or removed. Changing it would send the user's next fetch elsewhere, unseen.
    const changesAddress = key.endsWith('.url') && old !== '' && wanted !== '';
    if (touched.every(isListed) && old === onHost && !changesAddress) {
      await real.run(['config', '--local', '--unset-all', '--', key], '', KEY_IS_UNSET);
      for (const value of valuesOf(agentsSettings, key))
        await real.run(['config', '--local', '--add', '--', key, value]);
    } else if (!NOT_WORTH_NAMING.test(key)) leftBehind.push(key);
  }
  return leftBehind;
}
