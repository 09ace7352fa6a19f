import { join } from 'node:path';
import type { Cache, Ecosystem } from './ecosystem.ts';
import { below, exists, ifExists, partsOf, type HostLocations } from './host-locations.ts';
import { pairsText, readPairs } from './settings-files.ts';

/** The settings to pass in: registries, by whose address the cache is keyed, and what shapes `node_modules`. */
const SETTINGS = /^((@[^:]+:)?registry|legacy-peer-deps|install-strategy|install-links|ignore-scripts|save-exact)$/;

const ROOTS_YARN_CACHE = '/usr/local/share/.cache/yarn';

/** npm's settings on the host: its own file, then the user's, then the variables. */
export function npmSettings(host: HostLocations): Map<string, string> {
  const variable = (name: string): string | undefined =>
    host.variable(`npm_config_${name}`) ?? host.variable(`NPM_CONFIG_${name.toUpperCase()}`);
  const files = [
    ...partsOf(host.prefixOf('node'), 'etc/npmrc'),
    host.path(variable('userconfig')) ?? host.inHome('.npmrc'),
  ];
  const settings = readPairs(...files.map((path) => host.readSettings(path)));
  for (const name of ['registry', 'cache', 'store-dir']) {
    const value = variable(name.replace('-', '_'));
    if (value) settings.set(name, value);
  }
  return settings;
}

export const node: Ecosystem = {
  name: 'npm',
  tools: (host) => {
    const nvm = host.folder('NVM_DIR') ?? host.inHome('.nvm');
    const versions = below(join(nvm, 'versions/node'), 1);
    const corepack = host.folder('COREPACK_HOME') ?? host.inCache('node/corepack');
    const volta = host.folder('VOLTA_HOME') ?? host.inHome('.volta');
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
        ...[host.prefixOf('node')].filter(exists),
      ],
      env: {
        NVM_DIR: ifExists(nvm),
        VOLTA_HOME: ifExists(volta),
        ...(exists(corepack) && { COREPACK_HOME: corepack, COREPACK_DEFAULT_TO_LATEST: '0' }),
      },
    };
  },
  markers: ['package.json'],
  forProject: (host, project) => {
    const settings = npmSettings(host);
    const npm = host.path(settings.get('cache')) ?? host.inHome('.npm');
    const berry = host.folder('YARN_GLOBAL_FOLDER') ?? host.inHome('.yarn/berry');
    const yarn =
      host.folder('YARN_CACHE_FOLDER') ??
      [ROOTS_YARN_CACHE].find((path) => process.getuid?.() === 0 && exists(path)) ??
      host.inCache('yarn');
    const bun = host.folder('BUN_INSTALL_CACHE_DIR') ?? host.inHome('.bun/install/cache');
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
