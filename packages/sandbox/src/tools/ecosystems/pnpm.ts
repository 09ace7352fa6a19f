import { join } from 'node:path';
import { expandGlob, readSmallFile } from '@llm-proxy/base';
import { PNPM_STORE_IN_COPY } from '@llm-proxy/workspace';
import type { Project } from '../../plan/sandbox.ts';
import type { Ecosystem, EcosystemNeeds } from './ecosystem.ts';
import { filesOf, ifExists, partsOf, type HostLocations } from './host-locations.ts';
import { npmSettings } from './node.ts';
import { pairsText, readPairs } from './settings-files.ts';

/** pnpm empties a `node_modules` that was made with other settings than it now has. */
const LAYOUT =
  /^(node-linker|shamefully-hoist|hoist|(public-)?hoist-pattern(\[\])?|virtual-store-dir(-max-length)?|auto-install-peers|strict-peer-dependencies)$/;
const MARKERS = ['pnpm-lock.yaml', 'pnpm-workspace.yaml'];
const LOCKED_OFFLINE =
  'pnpm-lock.yaml changed with no network, where pnpm drops each optional package that it cannot look up. If the diff lost any, revert that file and run pnpm install on the host.';

const pnpmHome = (host: HostLocations): string => host.folder('PNPM_HOME') ?? host.inData('pnpm');

export const pnpm: Ecosystem = {
  name: 'pnpm',
  tools: (host) => ({
    show: partsOf(pnpmHome(host), 'global .tools nodejs nodejs_current'),
    env: { PNPM_HOME: ifExists(pnpmHome(host)) },
  }),
  markers: MARKERS,
  forProject: (host, project) => {
    const own = readPairs(host.readSettings(host.inConfig('pnpm/rc')));
    const settings = new Map([...own, ...npmSettings(host)]);
    const configured = host.folder('pnpm_config_store_dir') ?? host.path(settings.get('store-dir'));
    const hostsStore = configured ?? join(pnpmHome(host), 'store');
    // An agent can write the store's path that the project records. So that path only goes into a setting inside the
    // sandbox, and only the host's own store is ever shown.
    const store = storeUsedBy(project) ?? ifExists(hostsStore);
    const metadata = host.inCache('pnpm');
    const rcWith = (storeFolder: string | undefined): EcosystemNeeds['files'] => ({
      '.config/pnpm/rc': pairsText([
        ...[...settings].filter(([name]) => LAYOUT.test(name)),
        ['store-dir', storeFolder],
        ['cache-dir', ifExists(metadata)],
      ]),
    });
    return {
      caches: [
        // It names a folder after the address of each tarball that is not from a registry.
        { paths: [hostsStore], worksReadOnly: true, leaveOut: expandGlob(hostsStore, 'v*/*http*+++*@*') },
        {
          paths: [metadata],
          env: { pnpm_config_cache_dir: metadata },
          logins: [
            {
              base: metadata,
              files: ['metadata*/*/*.json*', 'metadata*/*/@*/*.json*'],
              changesWith: ['metadata*/*', 'metadata*/*/@*'],
              isNpmMetadata: true,
            },
          ],
        },
      ],
      env: { pnpm_config_store_dir: store },
      withoutMounts: { env: { pnpm_config_store_dir: PNPM_STORE_IN_COPY }, files: rcWith(PNPM_STORE_IN_COPY) },
      offline: {
        projectFiles: filesOf(project, '.npmrc package.json pnpm-lock.yaml'),
        notesOnChange: { 'pnpm-lock.yaml': LOCKED_OFFLINE },
      },
      files: rcWith(store),
    };
  },
};

function storeUsedBy(project: Project): string | undefined {
  const records = project
    .foldersWith(...MARKERS)
    .map((folder) => readSmallFile(join(folder, 'node_modules/.modules.yaml')));
  return /^\s*"?storeDir"?: *["']?(\/[^\n"']+)\/v\d+["']?,?$/m.exec(records.join('\n'))?.[1];
}
