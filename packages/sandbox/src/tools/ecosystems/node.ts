import { join } from 'node:path';
import type { Cache, Ecosystem } from './ecosystem.ts';
import { below, exists, filesOf, ifExists, partsOf, type HostLocations } from './host-locations.ts';
import { pairsText, readPairs } from './settings-files.ts';

/** The settings to pass in: registries, by whose address the cache is keyed, and what shapes `node_modules`. */
const SETTINGS =
  /^((@[^:]+:)?registry|legacy-peer-deps|install-strategy|install-links|ignore-scripts|save-exact|omit-lockfile-registry-resolved)$/;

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
      withoutMounts: { env: { npm_config_globalconfig: '/dev/null' } },
    };
  },
  markers: ['package.json'],
  forProject: (host, project) => {
    const settings = npmSettings(host);
    const npm = host.path(settings.get('cache')) ?? host.inHome('.npm');
    const bun = host.folder('BUN_INSTALL_CACHE_DIR') ?? host.inHome('.bun/install/cache');
    const logins = [
      { base: npm, files: ['_cacache/index-v*/*/*/*'], changesWith: ['_cacache/tmp'] },
      { base: npm, files: ['_cacache/content-v*/*/*/*/*'], changesWith: ['_cacache/tmp'], isNpmMetadata: true },
      {
        base: npm,
        files: ['_npx/*/package*.json', '_npx/*/node_modules/.package-lock.json'],
        changesWith: ['_npx', '_cacache/tmp'],
      },
    ];
    const caches: Cache[] = [
      { root: npm, paths: partsOf(npm, '_cacache _npx'), env: { npm_config_cache: npm }, logins },
    ];
    if (project.foldersWith('bun.lock', 'bun.lockb').length > 0)
      caches.push({
        paths: [bun],
        env: { BUN_INSTALL_CACHE_DIR: bun },
        logins: [{ base: bun, files: ['*.npm'], changesWith: ['.'] }],
      });
    // pnpm 10 reads npm's variables, and later ones their own.
    const quiet = { npm_config_audit: 'false', npm_config_update_notifier: 'false' };
    return {
      caches,
      files: { '.npmrc': pairsText([...settings].filter(([name]) => SETTINGS.test(name))) },
      offline: {
        projectFiles: filesOf(project, '.npmrc package.json package-lock.json pnpm-lock.yaml'),
        env: { ...quiet, npm_config_offline: 'true', pnpm_config_offline: 'true' },
        cacheFirst: { ...quiet, npm_config_prefer_offline: 'true', pnpm_config_prefer_offline: 'true' },
      },
    };
  },
};
