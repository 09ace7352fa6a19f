import { expandGlob, readSmallFile } from '@llm-proxy/base';
import type { Project } from '../../plan/sandbox.ts';
import { hostsAfter } from '../offline.ts';
import type { Ecosystem, EcosystemNeeds } from './ecosystem.ts';
import { exists, filesOf, partsOf, type HostLocations } from './host-locations.ts';

const ROOTS_CACHE = '/usr/local/share/.cache/yarn';
const BERRY_MARKERS = ['.yarnrc.yml', '.pnp.cjs'];

export const yarn: Ecosystem = {
  name: 'Yarn',
  tools: () => ({}),
  markers: ['yarn.lock', ...BERRY_MARKERS],
  forProject: (host, project) =>
    project.foldersWith(...BERRY_MARKERS).length > 0 ? berry(host, project) : classic(host, project),
};

/** Yarn 1. It has no variable for being offline that Yarn 2 would not reject. */
function classic(host: HostLocations, project: Project): EcosystemNeeds {
  const rootsCache = process.getuid?.() === 0 && exists(ROOTS_CACHE) ? ROOTS_CACHE : undefined;
  const cache = host.folder('YARN_CACHE_FOLDER') ?? rootsCache ?? host.inCache('yarn');
  const files = ['v*/*/node_modules/*/.yarn-metadata.json', 'v*/*/node_modules/@*/*/.yarn-metadata.json'];
  return {
    // It leaves its clones there, with their remotes' addresses.
    fresh: expandGlob(cache, 'v*/.tmp'),
    caches: [
      {
        paths: [cache],
        env: { YARN_CACHE_FOLDER: cache },
        logins: [{ base: cache, files, changesWith: ['v*'], entryDepth: 2 }],
      },
    ],
    offline: {
      registries: () => hostsAfter('resolved "', filesOf(project, 'yarn.lock')),
      projectFiles: [...filesOf(project, '.npmrc .yarnrc yarn.lock'), host.inHome('.npmrc')],
      files: { '.yarnrc': '--install.offline true\n--add.offline true' },
    },
  };
}

/** Yarn 2 and later. */
function berry(host: HostLocations, project: Project): EcosystemNeeds {
  const root = host.folder('YARN_GLOBAL_FOLDER') ?? host.inHome('.yarn/berry');
  // Only Yarn 4 caches what `yarn add` needs, and earlier ones reject the setting for that.
  const isYarn4 = filesOf(project, 'package.json').some((path) => /"yarn@([4-9]|\d\d)/.test(readSmallFile(path) ?? ''));
  const logins = [
    { base: root, files: ['metadata/npm/*/*/*.json'], changesWith: ['metadata/npm/*/*'], isNpmMetadata: true },
  ];
  return {
    caches: [
      { root, paths: partsOf(root, 'cache metadata'), env: { YARN_GLOBAL_FOLDER: root }, worksReadOnly: true, logins },
    ],
    offline: {
      projectFiles: filesOf(project, '.yarnrc.yml package.json'),
      env: { YARN_ENABLE_NETWORK: '0', YARN_ENABLE_OFFLINE_MODE: isYarn4 ? '1' : undefined },
    },
  };
}
