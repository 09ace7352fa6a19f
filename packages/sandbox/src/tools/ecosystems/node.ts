import { join } from 'node:path';
import type { Cache, Ecosystem } from './ecosystem.ts';
import { below, exists, partsOf, type Machine } from './machine.ts';
import { pairsText, readPairs } from './settings-files.ts';

/** The cache is keyed by a registry's address, and the rest decide how `node_modules` is laid out. */
const SETTINGS = /^((@[^:]+:)?registry|legacy-peer-deps|install-strategy|install-links|ignore-scripts|save-exact)$/;

const ROOTS_YARN_CACHE = '/usr/local/share/.cache/yarn';

/** npm's settings on the host: its own file, then the user's, then the variables. */
export function npmSettings(machine: Machine): Map<string, string> {
  const variable = (name: string): string | undefined =>
    machine.variable(`npm_config_${name}`) ?? machine.variable(`NPM_CONFIG_${name.toUpperCase()}`);
  const files = [
    ...partsOf(machine.prefixOf('node'), 'etc/npmrc'),
    machine.path(variable('userconfig')) ?? machine.inHome('.npmrc'),
  ];
  const settings = readPairs(...files.map((path) => machine.settings(path)));
  for (const name of ['registry', 'cache', 'store-dir']) {
    const value = variable(name.replace('-', '_'));
    if (value) settings.set(name, value);
  }
  return settings;
}

export const node: Ecosystem = {
  name: 'npm',
  tools: (machine) => {
    const nvm = machine.folder('NVM_DIR') ?? machine.inHome('.nvm');
    const versions = below(join(nvm, 'versions/node'), 1);
    const corepack = machine.folder('COREPACK_HOME') ?? machine.inCache('node/corepack');
    const volta = machine.folder('VOLTA_HOME') ?? machine.inHome('.volta');
    return {
      fresh: [volta],
      show: [
        ...partsOf(nvm, 'nvm.sh nvm-exec alias'),
        ...versions.flatMap((version) => partsOf(version, 'bin lib include')),
        ...partsOf(volta, 'bin tools layout.v3 layout.v4'),
        corepack,
      ],
      installations: [
        ...versions,
        ...below(join(volta, 'tools/image/node'), 1),
        ...[machine.prefixOf('node')].filter(exists),
      ],
      env: {
        NVM_DIR: [nvm].find(exists),
        VOLTA_HOME: [volta].find(exists),
        ...(exists(corepack) && { COREPACK_HOME: corepack, COREPACK_DEFAULT_TO_LATEST: '0' }),
      },
    };
  },
  markers: ['package.json'],
  forProject: (machine, project) => {
    const settings = npmSettings(machine);
    const npm = machine.path(settings.get('cache')) ?? machine.inHome('.npm');
    const berry = machine.folder('YARN_GLOBAL_FOLDER') ?? machine.inHome('.yarn/berry');
    const yarn =
      machine.folder('YARN_CACHE_FOLDER') ??
      [ROOTS_YARN_CACHE].find((path) => process.getuid?.() === 0 && exists(path)) ??
      machine.inCache('yarn');
    const bun = machine.folder('BUN_INSTALL_CACHE_DIR') ?? machine.inHome('.bun/install/cache');
    const has = (...names: string[]): boolean => project.foldersWith(...names).length > 0;

    const caches: Cache[] = [{ root: npm, paths: partsOf(npm, '_cacache _npx'), env: { npm_config_cache: npm } }];
    if (has('.yarnrc.yml', '.pnp.cjs'))
      caches.push({
        root: berry,
        paths: partsOf(berry, 'cache metadata'),
        env: { YARN_GLOBAL_FOLDER: berry },
        worksReadOnly: true,
      });
    else if (has('yarn.lock')) caches.push({ paths: [yarn], env: { YARN_CACHE_FOLDER: yarn } });
    if (has('bun.lock', 'bun.lockb')) caches.push({ paths: [bun], env: { BUN_INSTALL_CACHE_DIR: bun } });
    return { caches, files: { '.npmrc': pairsText([...settings].filter(([name]) => SETTINGS.test(name))) } };
  },
};
