import { readSettingsText, type Setting } from '../git/repository.ts';
import type { Git } from '../git/run-git.ts';
import { comesBack, remotesIn } from '../git/settings.ts';

/** Git and Git LFS write these by themselves. */
const NOT_WORTH_NAMING = /^(core\.(repositoryformatversion|bare|logallrefupdates)|lfs\..*|extensions\.objectformat)$/;

export interface SettingChanges {
  /** The values by key. None removes it. */
  updates: Map<string, string[]>;
  leftBehind: string[];
}

const valuesOf = (settings: Setting[], key: string): string[] =>
  settings.flatMap((each) => (each.key === key ? each.value : []));

export async function planSettings(
  real: Git,
  before: string,
  after: string,
  host: Setting[],
  isNew: boolean,
): Promise<SettingChanges> {
  const changes: SettingChanges = { updates: new Map(), leftBehind: [] };
  if (before === after) return changes;
  const was = await readSettingsText(real.program, before);
  const now = await readSettingsText(real.program, after).catch(() => was);
  const remotes = remotesIn(isNew ? now.filter((setting) => comesBack(setting, [], isNew)) : host);
  const local = host.filter(({ scope }) => scope === 'local');

  for (const key of new Set([...was, ...now].map((setting) => setting.key))) {
    const [old, wanted, hosts] = [was, now, local].map((settings) => valuesOf(settings, key).join('\0'));
    if (old === wanted || wanted === hosts) continue;
    const touched = (wanted === '' ? was : now).filter((setting) => setting.key === key);
    const isListed = touched.every((setting) => comesBack(setting, remotes, isNew));
    if (isListed && (isNew || old === hosts)) changes.updates.set(key, valuesOf(now, key));
    else if (!NOT_WORTH_NAMING.test(key)) changes.leftBehind.push(key);
  }
  return changes;
}

const KEY_IS_UNSET = 5;

export async function writeSettings(real: Git, { updates }: SettingChanges): Promise<void> {
  for (const [key, values] of updates) {
    await real.run(['config', '--local', '--unset-all', '--', key], '', KEY_IS_UNSET);
    for (const value of values) await real.run(['config', '--local', '--add', '--', key, value]);
  }
}
